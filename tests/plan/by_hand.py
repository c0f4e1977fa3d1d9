"""Plans for the small case that are written by hand, for the verifier to judge."""

from datetime import date

from crudeplan.decisions import FlowKey, SiteKey, VoyageKey
from crudeplan.horizon import Horizon

SITES = "site,kind,storage_kt,min_stock_kt,closing_stock_kt\nField,source,,,\nWorks,refinery,,,\n"
STOCKS = "site,grade,month,opening_kt\n"
LIFTINGS = "source,port,vessel_class,grade,loaded,arrives,cargo_kt,freight\n"
CARGO = "Field,Harbour,Tanker,light,"


def period(month):
    """From a text such as 2027-11. None is the year 2027."""
    day = month and date.fromisoformat(f"{month}-01")
    return Horizon(date(2027, 1, 1), 2027).period_of(day)


def shipped(counts, grade="light", contract=None):
    """So many voyages in each month, all piped to the refinery and run in that month."""
    counts = {period(month): count for month, count in counts.items()}
    sea, land = ("Field", "Harbour", "Tanker"), ("Harbour", "Works", "pipeline", None)
    return {
        "voyages": {VoyageKey(*sea, grade, contract, at): n for at, n in counts.items()},
        "flows": {FlowKey(*land, grade, None, at): 100 * n for at, n in counts.items()},
        "runs": {SiteKey("Works", grade, at): 100 * n for at, n in counts.items()},
    }


def planning(**rules):
    return "\n".join(["[planning]", *(f"{name} = {value!r}" for name, value in rules.items())])


def at_sea(days):
    return f"source,port,vessel_class,rate,per,voyage_days\nField,Harbour,Tanker,1e6,voyage,{days}"


def part(plan, name):
    return plan.plan_summary[name].item()


def warned(plan, text):
    return any(text in str(fault) for fault in plan.warnings)


def loadings(plan):
    """The new voyages that load in each month."""
    rows = plan.shipping_requirements.filter(fixed=False)["load_month", "voyages"].rows()
    months = sorted({month for month, _ in rows})
    return {f"{month:%Y-%m}": sum(n for at, n in rows if at == month) for month in months}
