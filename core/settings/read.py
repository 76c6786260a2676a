"""The [read] table: overrides for the reader's guesses, and the selection of series and dates."""

from .section import Section


class ReadSettings(Section):
    pass
