"""People's own plans, priced beside this one."""

from crudeplan.reports.blocks import Block, Table
from crudeplan.reports.wording import OBJECTIVE_NAME, number
from crudeplan.warehouse.record import Record


def blocks(record: Record) -> list[Block]:
    audits = record.tables["audits"].to_dicts()
    priced = Table(
        f"Other people's plans ({record.summary['currency']})",
        [
            ("File", "text"),
            ("Inland flows", "text"),
            (OBJECTIVE_NAME, "number"),
            ("Less than this plan by", "number"),
            ("Breaches", "number"),
        ],
        [
            (
                audit["file"],
                "as given" if audit["flows_given"] else "the best for its voyages",
                *(number(audit[c]) for c in ("objective", "left_on_table", "breach_count")),
            )
            for audit in audits
        ],
    )
    breaches = Table(
        "What they break",
        [("File", "text"), ("Breach", "text")],
        [(a["file"], breach) for a in audits for breach in (a["breaches"] or "").splitlines()],
    )
    return [table for table in (priced, breaches) if table.rows]
