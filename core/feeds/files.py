"""Files on disk and files at a web address. Each is read once, and again whenever it changes."""

import glob
import logging
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from ..errors import InputError
from ..prices.reading import Download, Reading, read_tables
from ..settings.read import ReadSettings
from ..settings.sources import FilesSource, UrlSource
from ..store.files import digest, file_digest
from ..store.progress import Progress
from .batch import Batch, Failure, FetchContext, SourceError
from .web import Web

log = logging.getLogger(__name__)
_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".tmp")


def read_noted(files: list[Path] | list[Download], settings: ReadSettings, drivers: tuple[str, ...]) -> Reading:
    reading = read_tables(files, settings, drivers)
    for note in reading.notes:
        log.info("%s", note)
    if reading.prices.empty:
        raise InputError("No prices were found. Check the file with `staplecast read`.")
    return reading


def fetch_files(source: FilesSource, context: FetchContext) -> Iterator[Batch | Failure]:
    """The oldest first, so that a later file revises an earlier one. One bad file does not stop the rest."""
    settings, known = context.reading(source.read), context.progress.files
    elsewhere = {(Path(path).name, mark) for path, mark in known.items()}
    for file in sorted(files_at(source.path), key=lambda file: (file.stat().st_mtime, file)):
        try:
            mark = _mark(file_digest(file), settings, context)
            moved = str(file) not in known and (file.name, mark) in elsewhere  # it must not overrule newer prices
            if known.get(str(file)) != mark and not moved:
                yield Batch.of(
                    file.name, read_noted([file], settings, context.drivers), Progress(files={str(file): mark})
                )
        except (InputError, OSError) as error:
            yield Failure.of(file, error)


def fetch_url(source: UrlSource, context: FetchContext) -> Iterator[Batch]:
    name, settings = download_name(source), context.reading(source.read)
    with Web(source) as web:
        content = web.fetch("GET", source.url)
    key = f"{name} {digest(source.url, settings.model_dump(exclude_defaults=True))}"
    mark = _mark(content, settings, context)
    if context.progress.files.get(key) == mark:
        return
    reading = read_noted([Download(name, content)], settings, context.drivers)
    first, last = reading.prices["ds"].min().date(), reading.prices["ds"].max().date()
    if (before := context.progress.span(key)) and last < before[1] <= context.today:
        raise SourceError(f"The file ends on {last}, but it used to reach {before[1]}. It looks cut short or outdated.")
    yield Batch.of(name, reading, Progress(files={key: mark}, spans={key: [str(first), str(last)]}))


def download_name(source: UrlSource) -> str:
    address = urlsplit(source.url)
    return source.name or PurePosixPath(unquote(address.path)).name or str(address.hostname)


def _mark(content: bytes | str, settings: ReadSettings, context: FetchContext) -> str:
    """Changes with the file, and with the way that it is to be read."""
    return digest(content, settings.model_dump(exclude_defaults=True), context.drivers)


def files_at(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    if not path.is_dir() and "*" not in str(path):
        raise SourceError(f"There is no file or folder at {path}. Create it, or correct the path.")
    pattern = glob.escape(str(path)).replace("[*]", "*")
    found = path.iterdir() if path.is_dir() else map(Path, glob.glob(pattern, recursive=True))  # noqa: PTH207
    return [file for file in found if file.is_file() and not _is_litter(file.name)]


def _is_litter(name: str) -> bool:
    """Hidden files, office programs' locks, unfinished downloads and what Windows leaves in folders."""
    return name.startswith((".", "~")) or name.lower().endswith((*_UNFINISHED, "thumbs.db", "desktop.ini"))
