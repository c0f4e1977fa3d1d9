"""People's own plans, priced beside this one."""

from crudeplan.decisions import PARTS
from crudeplan.reports.blocks import Block, Table
from crudeplan.reports.wording import OBJECTIVE_NAME, give_or_take, number, parts_shown
from crudeplan.results.comparison import uncertainty_between
from crudeplan.warehouse.record import Record


def blocks(record: Record) -> list[Block]:
    audits, summary = record.tables["audits"].to_dicts(), record.summary
    parts, uncertainty = parts_shown(summary, *audits), give_or_take(uncertainty_between(summary))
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
                number(audit["objective"]),
                number(audit["left_on_table"]) + uncertainty,
                number(audit["breach_count"]),
            )
            for audit in audits
        ],
    )
    split = Table(
        f"What each gains on this plan, by part ({summary['currency']})",
        [("File", "text"), *((name, "number") for name in parts.values())],
        [
            (a["file"], *(number(PARTS[p] * (a[p] - summary[p]), signed=True) for p in parts))
            for a in audits
            if a["margin"] is not None
        ],
    )
    breaches = Table(
        "What they break",
        [("File", "text"), ("Breach", "text")],
        [(a["file"], breach) for a in audits for breach in (a["breaches"] or "").splitlines()],
    )
    return [table for table in (priced, split, breaches) if table.rows]
