"""The sections of report.html, each a function from a published plan to charts and tables."""
