"""Files on disk and files at a web address. Each is read once, and again whenever it changes."""

import glob
import logging
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from ..errors import InputError
from ..prices.reading import Download, Reading, read_tables
from ..prices.reading.findings import Undecided
from ..settings.read import ReadSettings
from ..settings.sources import FilesSource, UrlSource
from ..store.files import digest, file_digest
from ..store.progress import Progress
from .batch import Batch, Failure, FetchContext, SourceError
from .uploads import as_given, given_name, identity_of
from .web import Web

log = logging.getLogger(__name__)
_WITNESSES = 20  # files of a day each, among which some are dated after a 12th
_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".tmp")


def read_noted(
    files: list[Path | Download],
    settings: ReadSettings,
    drivers: tuple[str, ...],
    usual_dayfirst: bool | None = None,
) -> Reading:
    reading = read_tables(files, settings, drivers, usual_dayfirst)
    for note in reading.notes:
        log.info("%s", note)
    if reading.prices.empty:
        raise InputError("No prices were found. Check the file with `staplecast read`.")
    return reading


def read_named(files: list[Path], context: FetchContext) -> Batch:
    """The files that a run was given. Dates that leave their order open take that of the workspace's other files."""
    reading = read_noted(list(map(as_given, files)), context.read, context.drivers, context.progress.usual_dayfirst())
    return _batch(files, reading, context.read, "", Progress())


def fetch_files(source: FilesSource, context: FetchContext) -> Iterator[Batch | Failure]:
    """The oldest first, so that a later file revises an earlier one. One bad file does not stop the rest."""
    settings, progress, inbox = context.reading(source.read), context.progress, str(source.path)
    known, files = progress.files, sorted(files_at(source.path), key=lambda file: (file.stat().st_mtime, file))
    elsewhere = {(Path(path).name, mark) for path, mark in known.items()}
    shown = cache(lambda: Progress(dayfirst={inbox: _orders_shown(files, settings, context.drivers)}))
    for file in files:
        try:
            mark = _mark(file_digest(file), settings, context)
            moved = str(file) not in known and (file.name, mark) in elsewhere  # it must not overrule newer prices
            if known.get(str(file)) == mark or moved:
                continue
            done = Progress(files={str(file): mark})
            try:
                reading = read_noted([file], settings, context.drivers, progress.usual_dayfirst(inbox))
            except Undecided:
                if progress.dayfirst.get(inbox) or shown().usual_dayfirst() is None:
                    raise
                reading, done = read_noted([file], settings, context.drivers, shown().usual_dayfirst()), done | shown()
            batch = _batch([file], reading, settings, inbox, done)
            progress |= Progress(dayfirst=batch.progress.dayfirst)
            yield batch
        except (InputError, OSError) as error:
            yield Failure.of(file, error)


def _batch(files: list[Path], reading: Reading, settings: ReadSettings, inbox: str, progress: Progress) -> Batch:
    if reading.dayfirst is not None:
        progress |= Progress(dayfirst={inbox: [reading.dayfirst]})
    label = given_name(files[0]) + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    chosen = settings.model_dump(include={"sheet", "series", "start", "end"})  # another selection drops no row
    return replace(Batch.of(label, reading, progress), identity=digest(list(map(identity_of, files)), chosen))


def _orders_shown(files: list[Path], settings: ReadSettings, drivers: tuple[str, ...]) -> list[bool]:
    """For an inbox whose order is not on record: that of its latest files."""
    orders = set()
    for file in files[-_WITNESSES:]:
        # Each file's own faults are reported when it is imported.
        with suppress(InputError, OSError), warnings.catch_warnings(action="ignore"):
            orders.add(read_tables([file], settings, drivers).dayfirst)
    return sorted(order for order in orders if order is not None)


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
