"""`crudeplan offer`."""

from typing import Any

from crudeplan.analysis.values.offer import Offer, terms_of, value_offer
from crudeplan.pipelines.cli.question import Question, about_a_case, show_base, shown
from crudeplan.pipelines.cli.terminal import say, show_json, show_table


def command(month: str | None, monthly: bool, **options: Any) -> None:
    _answer(month=month, monthly=monthly or month is not None, **options)


@about_a_case
def _answer(question: Question, budget: float | None, as_json: bool, **offered: Any) -> None:
    terms = terms_of(question.case, question.horizon, **offered)
    baseline = question.with_analysis(time_limit=budget).baseline()
    offer = value_offer(baseline, terms)
    if as_json:
        show_json(vars(offer) | {"displaced": offer.displaced.to_dicts()})
        return
    show_base(baseline)
    say()
    _show_verdict(offer, baseline.network.currency)
    _show_displaced(offer)


def _show_verdict(offer: Offer, currency: str) -> None:
    when = f" in {offer.month:%b %Y}" if offer.month else ""
    say(f"One {offer.vessel_class} of {offer.grade} from {offer.source}{when}, to {offer.port}")
    verdict = "Take it" if offer.take else "Leave it"
    effect = f"{'gains' if offer.take else 'loses'} {abs(offer.gain):,.0f} {currency}"
    say(f"{verdict}: at {offer.premium:+,.2f} a barrel it {effect}.", "bold")
    say(f"It breaks even at {shown(offer.break_even_premium, '+,.2f')} a barrel.")
    if offer.uncertainty is None or offer.uncertainty >= 0.005:
        off = "" if offer.uncertainty is None else f" by up to {offer.uncertainty:,.2f} a barrel"
        say(f"That is against the best plans found. The best there are could move it{off}.", "dim")


def _show_displaced(offer: Offer) -> None:
    rows = [
        (
            row["source"],
            ", ".join(filter(None, (row["grade"], row["contract"]))),
            row["vessel_class"] or "overland",
            shown(row["voyages"], "+,.0f"),
            shown(row["kt"], "+,.1f"),
        )
        for row in offer.displaced.to_dicts()
    ]
    if rows:
        columns = ["Source", "Grade", "By", "Voyages", "kt"]
        show_table("What it displaces", columns, rows, text_columns=3)
    else:
        say("It displaces nothing.")
    say(f"The crude run changes by {shown(offer.run_change_kt, '+,.1f')} kt.")
