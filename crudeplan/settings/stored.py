"""The settings of a stored run, with the rules that it was planned under."""

import json

from crudeplan.settings import Settings


def is_from_first_release(text: str) -> bool:
    """Whether the JSON of `runs.settings` was stored by release 0.1, which had no `planning`."""
    return "planning" not in json.loads(text)


def stored_settings(text: str) -> Settings:
    """Read the JSON of `runs.settings`. One from release 0.1 gets that release's rules."""
    stored = json.loads(text)
    if is_from_first_release(text):
        stored["planning"] = {
            "annual_prices": "as-of",
            "cargo_tolerance": 0,
            "default_closing_stock": "opening",
            "new_quotes": "stand-alone",
            "flat_rate_currency": stored["currency"],
        }
        stored["solver"]["level"] = False
    return Settings.model_validate(stored)
