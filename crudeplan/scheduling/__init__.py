"""The cargo schedule: the monthly plan's first months, day by day."""
