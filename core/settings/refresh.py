"""The [refresh] table."""

from .section import Section


class RefreshSettings(Section):
    pass
