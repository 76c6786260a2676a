"""forecasts.csv: the columns of forecasts.parquet, the same in every language."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...store.published import Published
from ...text import spreadsheet_safe
from ..outlook import price_columns, rounded


def write_csv(path: Path, published: Published, outlook: pd.DataFrame) -> None:
    # Without the byte order mark, Excel takes UTF-8 for the computer's own code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        for number, forecasts in enumerate(published.batches("forecasts")):
            if not number:
                csv.writer(file).writerow(forecasts.columns)
            prices = price_columns(forecasts)
            table = rounded(forecasts, prices, outlook).assign(ds=forecasts["ds"].dt.date)
            columns = [_numbers(table[name].to_numpy()) if name in prices else _texts(table[name]) for name in table]
            # Text is always quoted: where the semicolon separates fields, a bare name could hide a formula behind one.
            csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(zip(*columns, strict=True))


def _numbers(values: Floats) -> list[float | None]:
    """Whole numbers without a fraction, and None for what is not finite."""
    whole = (values == np.rint(values)) & (np.abs(values) < 2**53)
    plain = np.where(whole, values, 0).astype(np.int64).astype(object)
    plain[~whole] = values[~whole]
    plain[~np.isfinite(values)] = None
    return list(plain)


def _texts(values: pd.Series) -> list[object]:
    """Text that a spreadsheet would not take as text gets an apostrophe before it."""
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    return list(np.array([spreadsheet_safe(text) for text in distinct], dtype=object)[codes])
