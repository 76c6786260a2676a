"""The [report] table."""

from typing import Literal

from .section import Section


class ReportSettings(Section):
    lang: Literal["en", "id"] = "en"
