"""Jobs, schedules, sensors, resources and the command line."""
