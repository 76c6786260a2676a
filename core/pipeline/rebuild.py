"""The report, the spreadsheets and the brief again, from what a workspace has published."""

from pathlib import Path

from ..brief import write_brief
from ..report import write_reports
from ..settings.report import Lang
from ..store.published import RECORD, load_published
from ..store.workspace import REPORT_PARTS, REPORTS, open_workspace


def rebuild_reports(root: Path, lang: Lang | None) -> list[Path]:
    """Without `lang`, they keep the language that they had."""
    with open_workspace(root) as workspace:
        published, record = load_published(workspace), workspace.json(RECORD, {})
        record["lang"] = lang or record["lang"]
        with workspace.transaction() as transaction:
            transaction.put_json(RECORD, record)
            transaction.removals.append(REPORT_PARTS)
            write_reports(transaction.folder, published, record["lang"])
            write_brief(transaction.folder, published, record["lang"])
    return [root / name for name in REPORTS]
