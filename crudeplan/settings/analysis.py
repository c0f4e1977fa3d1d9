"""`[analysis]` and `[sweeps.NAME]`: the questions that are answered by solving again."""

from crudeplan.settings.section import Section


class AnalysisSettings(Section):
    pass


class SweepSettings(Section):
    pass
