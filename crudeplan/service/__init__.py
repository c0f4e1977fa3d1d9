"""The rules of running unattended, apart from Dagster."""
