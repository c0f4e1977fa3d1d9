"""Which run this is, and the exchange rates that priced it."""

from crudeplan.reports.blocks import Block, Paragraph, Table
from crudeplan.reports.period import day
from crudeplan.reports.wording import number, short_number
from crudeplan.warehouse.record import Record


def blocks(record: Record) -> list[Block]:
    summary, run = record.summary, record.run
    started = run["started_at"]
    made = Paragraph(
        f"Run {record.run_id}, started {day(started)} at {started:%H:%M} UTC ({run['trigger']}). "
        f"Solved by {summary['solver']} in {number(summary['solve_seconds'], 1)} s, and checked "
        f"against the input files by crudeplan {run['version']}."
    )
    quotes = [
        (
            f"1 {row['base']} = {short_number(row['rate'], 6)} {row['quote']}",
            day(row["date"]) if row["date"] else "standing budget rate",
            row["input_file"],
        )
        for row in record.tables["exchange_rates_used"].to_dicts()
    ]
    if not quotes:
        return [made]
    rows = list(dict.fromkeys(quotes))
    return [made, Table("Exchange rates", [(h, "text") for h in ("Quote", "Date", "File")], rows)]
