"""A column of ceiling prices, such as HET, belongs to the series beside it and is none itself."""

import numpy as np

from ....arrays import Bools, Floats
from ....text import listed
from ..findings import Findings
from ..words import CEILING, plain_words
from .body import Body, picked
from .columns import Column


def ceilings_of(body: Body, wanted: Bools, prices: Floats, findings: Findings) -> Floats:
    """For each price its ceiling, or NaN. Of a cell's readings, that nearest to the price is the right one."""
    codes = np.zeros(wanted.shape, body.codes.dtype)
    for ceiling in body.columns.ceilings:
        cells = body.layout.body[:, ceiling.at, None]
        capped = np.array([_caps(ceiling, column, body) for column in body.columns.values])
        codes = np.where((codes == 0) & capped, cells, codes)
        said = "Ceilings: in {}" if capped.any() else "Not read: the ceilings in {}, which name no column of prices"
        findings.notes.append(said.format(listed([ceiling.heading])))
    numerals, codes = body.layout.grid.cells.numerals, picked(codes, wanted)
    readings = np.stack(
        [numerals.by_point[codes], numerals.by_comma[codes], (1000 * numerals.by_point[codes]).round(6)]
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.nan_to_num(np.abs(np.log(readings / prices)), nan=np.inf)
    nearest = np.take_along_axis(readings, gaps.argmin(axis=0)[None], axis=0)[0]
    return np.where(nearest > 0, nearest, np.nan)


def _caps(ceiling: Column, column: Column, body: Body) -> bool:
    """Where the commodities are columns, 'HET Beras' holds for 'Beras' alone."""
    in_rows = body.layout.date_rows or any(other.names_goods for other in body.columns.others)
    own, other = (set(CEILING.sub("", plain_words(c.heading)).split()) - {"harga", "price"} for c in (ceiling, column))
    return bool(in_rows or len(body.at) == 1 or (own and own == other))
