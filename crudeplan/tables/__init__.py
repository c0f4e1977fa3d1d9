"""Every input and published table, declared once.

The readers, the pandera schemas, the Excel template, the warehouse and the reference pages all
come from these declarations.
"""

from crudeplan.tables import analyses, inputs, issues, plan, projects, quality, runs, schedule
from crudeplan.tables.columns import PublishedTable, Table

TABLES: dict[str, Table] = {
    table.name: table
    for table in (
        inputs.SITES,
        inputs.GRADES,
        inputs.MARGINS,
        inputs.SUPPLY,
        inputs.CAPACITIES,
        inputs.VESSELS,
        inputs.FREIGHT_RATES,
        inputs.INLAND_RATES,
        inputs.EXCHANGE_RATES,
        inputs.STOCKS,
        inputs.LIFTINGS,
        inputs.RECEIPTS,
        inputs.TANKS,
        inputs.OUTAGES,
        quality.ASSAYS,
        quality.QUALITY_LIMITS,
        projects.PROJECTS,
    )
}

#: The tables of the warehouse's schemas `main` and `history`.
PUBLISHED: dict[str, PublishedTable] = {
    table.name: table
    for table in (
        plan.PLAN_SUMMARY,
        plan.SHIPPING_REQUIREMENTS,
        plan.INLAND_FLOWS,
        plan.PRODUCT_MIX,
        plan.STOCK_LEVELS,
        plan.UTILIZATION,
        plan.CONTRACT_STATUS,
        quality.BLEND_QUALITY,
        projects.PROJECT_CHOICES,
        plan.EXCHANGE_RATES_USED,
        analyses.SENSITIVITY,
        analyses.TORNADO,
        analyses.MARGINAL_VALUES,
        analyses.BREAK_EVEN_RATES,
        analyses.CRUDE_VALUES,
        analyses.DELIVERED_COSTS,
        analyses.SCENARIO_COMPARISON,
        analyses.AUDITS,
        *schedule.SCHEDULE_TABLES.values(),
        runs.RUNS,
        runs.WARNINGS,
        runs.PLAN_CHANGES,
        runs.CHANGE_CAUSES,
        *issues.ISSUE_TABLES.values(),
    )
}
