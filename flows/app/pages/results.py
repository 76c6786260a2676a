"""The published files. Their pages hold users' text, so they may run their own scripts but cannot call the app."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

from staplecast.core.store.workspace import BRIEFS, REPORT_PARTS, REPORTS
from staplecast.flows.app.visit import Visiting

router = APIRouter(prefix="/results")
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".txt": "text/plain",
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# No form, fetch, frame, worker or new window. The origin stays, or links and parts would go without the cookie.
_CONFINED = (
    "sandbox allow-scripts allow-same-origin allow-downloads allow-modals; default-src 'none'; worker-src 'none'; "
    "script-src 'unsafe-inline' 'self'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; "
    "base-uri 'none'; frame-ancestors 'none'"
)


@router.get("/{name}")
def result(visit: Visiting, name: str, download: bool = False) -> Response:
    root = visit.desk.workspace().root
    response = _one_of([root / each for each in (*REPORTS, *BRIEFS)], name)
    if download or not name.endswith(".html"):
        response.headers["Content-Disposition"] = f'attachment; filename="{name}"'
    return response


@router.get(f"/{REPORT_PARTS}/{{name}}")
def part(visit: Visiting, name: str) -> Response:
    return _one_of(list((visit.desk.workspace().root / REPORT_PARTS).glob("*.js")), name)


def _one_of(files: list[Path], name: str) -> Response:
    """Read at once, since a run may replace the file."""
    for file in files:
        if file.name == name and file.is_file():
            return Response(file.read_bytes(), 200, {"Content-Security-Policy": _CONFINED}, _TYPES[file.suffix])
    raise HTTPException(404)
