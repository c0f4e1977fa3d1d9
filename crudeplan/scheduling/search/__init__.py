"""The search for the days on which the ships berth."""
