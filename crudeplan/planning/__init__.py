"""The steps from a case to a verified plan."""
