"""When a grid of commodity by place is worth showing. assets/heat.js draws the page's."""

import pandas as pd

_FEWEST_PLACES = 3  # two are compared as easily in the list
_MOST_COMMODITIES = 200  # columns that a reader will still scroll through
_LEAST_FILLED = 0.1  # of the cells: below it, goods and places hardly cross


def has_heat_map(outlook: pd.DataFrame) -> bool:
    cells = outlook.loc[outlook["place"] != "", ["commodity", "place"]].drop_duplicates()
    goods, places = cells.nunique()
    return bool(
        places >= _FEWEST_PLACES and goods <= _MOST_COMMODITIES and len(cells) >= _LEAST_FILLED * goods * places
    )


def heat_grid(outlook: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row a place and a column a commodity, for prices. Where several series share a cell, it has their median."""
    prices = outlook[(outlook["place"] != "") & ~outlook["rate"]]
    return prices.groupby(["place", "commodity"])[column].median().unstack()
