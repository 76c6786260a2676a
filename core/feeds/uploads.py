"""Files that came through a browser. Each lies under a number, and its own name is only text beside it."""

import shutil
from pathlib import Path
from typing import IO

from ..prices.reading import Download
from ..prices.reading.findings import located
from ..prices.reading.limits import check_bytes
from ..store.files import read_json, write_json

_CONTENT, _ABOUT = ".upload", ".about"


def keep_upload(folder: Path, name: str, content: IO[bytes], *, pasted: bool = False) -> None:
    file = folder / f"{len(uploads_in(folder)):04}{_CONTENT}"
    with located(name):
        check_bytes(content.seek(0, 2))
    content.seek(0)
    folder.mkdir(parents=True, exist_ok=True)
    write_json(file.with_suffix(_ABOUT), {"name": name, "pasted": pasted})
    with file.open("wb") as target:
        shutil.copyfileobj(content, target)


def uploads_in(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"*{_CONTENT}"))


def given_name(file: Path) -> str:
    return str(_about(file).get("name", file.name))


def as_given(file: Path) -> Path | Download:
    """What to hand to the reader, which may name a series after its file."""
    return Download(given_name(file), file.read_bytes()) if _about(file) else file


def identity_of(file: Path) -> str:
    """An upload is a new version of the last one with its name. Pasted cells are a version of nothing."""
    about = _about(file)
    return f"upload {about['name']}" if about and not about["pasted"] else str(file.resolve())


def _about(file: Path) -> dict[str, object]:
    uploaded = file.suffix == _CONTENT and file.with_suffix(_ABOUT).is_file()
    return dict(read_json(file.with_suffix(_ABOUT))) if uploaded else {}
