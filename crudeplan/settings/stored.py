"""The settings of a stored run, with the rules that it was planned under."""

import json

from crudeplan.settings import Settings


def stored_settings(text: str) -> Settings:
    """Read the JSON of `runs.settings`. One with no `planning` is from 0.1, and gets its rules."""
    stored = json.loads(text)
    if "planning" not in stored:
        stored["planning"] = {
            "annual_prices": "as-of",
            "cargo_tolerance": 0,
            "default_closing_stock": "opening",
            "new_quotes": "stand-alone",
            "flat_rate_currency": stored["currency"],
        }
        stored["solver"]["level"] = False
    return Settings.model_validate(stored)
