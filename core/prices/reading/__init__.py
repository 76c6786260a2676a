"""One general reader: bytes, a grid of cells, its layout, parsed columns, the long table."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ...settings.read import ReadSettings
from .selection import select

__all__ = ["Download", "Reading", "read_prices", "read_tables", "select"]


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes


@dataclass(frozen=True)
class Reading:
    prices: pd.DataFrame
    notes: list[str]


def read_prices(source: Any, *, drivers: Sequence[str] = (), **overrides: Any) -> pd.DataFrame:
    return read_tables(source, ReadSettings.checked(overrides, "read_prices"), drivers).prices


def read_tables(sources: Any, settings: ReadSettings, drivers: Sequence[str] = ()) -> Reading:
    sources = sources if isinstance(sources, list | tuple) else [sources]
    prices = pd.concat([_long(_frame(source), list(drivers)) for source in sources])
    return Reading(select(prices.sort_values(["unique_id", "ds"], kind="stable"), settings), [])


def _frame(source: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source.reset_index() if isinstance(source.index, pd.DatetimeIndex) else source
    if not isinstance(source, Download) and not Path(source).is_file():
        raise InputError(f"There is no file at {source}. Check the path.")
    content = source.content if isinstance(source, Download) else Path(source).read_bytes()
    if content.startswith(b"PAR1"):
        return _frame(pd.read_parquet(io.BytesIO(content)))
    return pd.read_csv(io.BytesIO(content), converters={"unique_id": str})


def _long(frame: pd.DataFrame, drivers: list[str]) -> pd.DataFrame:
    if not {"unique_id", "ds", "y"} <= set(frame):
        frame = frame.rename(columns={frame.columns[0]: "ds"}).melt(["ds", *drivers], None, "unique_id", "y")
    frame = frame.assign(ds=pd.to_datetime(frame["ds"]).dt.tz_localize(None).dt.normalize())
    types = {"unique_id": str, "ds": "datetime64[ns]", "y": float} | dict.fromkeys(drivers, float)
    return frame[list(types)].astype(types).dropna(subset="y")
