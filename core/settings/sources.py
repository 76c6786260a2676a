"""The [[sources]] tables."""

from .section import Section


class Source(Section):
    pass
