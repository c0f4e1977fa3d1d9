"""`[reading]` and `[warnings]`: how to read ambiguous files, and when a figure looks wrong."""

from crudeplan.settings.section import Section


class ReadingSettings(Section):
    pass


class WarningSettings(Section):
    pass
