"""The [report] table."""

from typing import Literal

from .section import Section

Lang = Literal["en", "id"]


class ReportSettings(Section):
    lang: Lang = "en"
