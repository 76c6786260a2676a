"""What every format yields."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from ..cells.grid import Grid


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, a table of a page, or a file in an archive. A format with only one leaves it unnamed."""

    name: str
    load: Callable[[], Grid | pd.DataFrame]
    hidden: bool = False
