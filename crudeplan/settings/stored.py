"""The settings of a stored run, with the rules that it was planned under."""

import json
from typing import Any

from crudeplan.settings import Settings


def earlier_release(text: str) -> str | None:
    """The release that stored the JSON of `runs.settings`, if it had rules since corrected."""
    planning = json.loads(text).get("planning")
    if planning is None:
        return "0.1"
    return None if "monthly_prices" in planning else "0.2"


def stored_settings(text: str) -> Settings:
    """Read the JSON of `runs.settings`. One from an earlier release gets that release's rules."""
    stored: dict[str, Any] = json.loads(text)
    release = earlier_release(text)
    if release == "0.1":
        stored["planning"] = {
            "annual_prices": "as-of",
            "cargo_tolerance": 0,
            "default_closing_stock": "opening",
            "new_quotes": "stand-alone",
            "flat_rate_currency": stored["currency"],
        }
        stored["solver"]["level"] = False
    if release:
        stored["planning"] |= {
            "monthly_prices": "first-day",
            "outages": "capacities-only",
            "contract_maximums": "firm",
        }
    return Settings.model_validate(stored)
