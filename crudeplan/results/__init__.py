"""A solution as the tables that planners and BI tools read."""
