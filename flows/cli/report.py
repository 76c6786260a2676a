"""`staplecast report`, and the flag that chooses the report's language."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from staplecast.flows.cli.console import say
from staplecast.flows.cli.options import Options, Overrides, given, with_options, workspace_flags

if TYPE_CHECKING:
    from staplecast.core.settings import Settings


def report_flags(
    lang: Annotated[str | None, typer.Option(help="The report's language: en, or id for Bahasa Indonesia.")] = None,
) -> Overrides:
    return {"report": given(lang=lang)}


@with_options(workspace_flags, report_flags)
def report(options: Options) -> None:
    """Write report.html, the spreadsheets and the brief again, from a workspace's latest forecasts."""
    settings = options.load()

    from staplecast.core.pipeline.rebuild import rebuild_reports
    from staplecast.core.store.workspace import BRIEFS
    from staplecast.core.text import printable

    lang = settings.report.lang if "lang" in settings.report.model_fields_set else None
    for file in rebuild_reports(root := _workspace(settings), lang):
        print(printable(str(file)))
    say(f"The brief: {' and '.join(str(root / name) for name in BRIEFS)}")


def _workspace(settings: "Settings") -> Path:
    """Someone who has only tried the sample means its workspace."""
    from staplecast.core.store.workspace import is_synthetic

    root = settings.workspace
    if "workspace" in settings.model_fields_set or root.exists():
        return root
    sample = root.with_name(f"{root.name}-sample")
    return sample if is_synthetic(sample) else root
