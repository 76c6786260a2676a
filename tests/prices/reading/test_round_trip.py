"""Random synthetic tables, written in random layouts and locales, must read back as they were."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from .tables import read, workbook

NAMES = ["Beras Medium I", "Rice, Thai 5%", "Cabai (merah)", 'Gula "pasir"', "Café", "小麦", "=SUM(A1)", "Oil; palm"]
BULAN = "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember".split()  # noqa: SIM905
DAY_SPELLINGS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d/ %m/ %Y", "%d.%m.%y", "%d {} %Y", "%b %d, %Y", "%d-%b-%y"]
MONTH_SPELLINGS = ["%Y-%m", "%m/%Y", "%YM%m", "{} %Y", "%b %Y", "%b-%y", "%Y-%m-%dT00:00:00+07:00"]
HEADINGS = [("date", "commodity", "price"), ("Tanggal", "Komoditas", "Harga"), ("PERIODE", "NAMA", "NILAI")]


def pick(random, options):
    return options[random.integers(len(options))]


def random_prices(random):
    step = pick(random, ["D", "B", "W-MON", "MS"])
    start = pd.Timestamp("1995-01-01") + pd.Timedelta(days=int(random.integers(10_000)))
    dates = pd.date_range(start, periods=random.integers(20, 40), freq=step)
    names = random.choice(NAMES, random.integers(1, 5), replace=False)
    level = pick(random, [2, 900, 2000, 45_000, 1_200_000])
    prices = pd.DataFrame(level * random.uniform(1, 1.2, (len(dates), len(names))), dates, names)
    prices = prices.round(2 if level == 2 else pick(random, [0, 2]))
    return prices.mask((random.random(prices.shape) < 0.1) & (np.arange(len(dates)) % 3 > 0)[:, None]), step


def spelled(random, prices, step, typed):
    """The prices with their cells and dates as a file would hold them."""
    spelling = pick(random, MONTH_SPELLINGS if step == "MS" else DAY_SPELLINGS)
    whole = (prices.fillna(0) % 1 == 0).all(axis=None)
    marks = str.maketrans(
        pick(random, [{}, {",": ""}, {",": ".", ".": ","}, {",": " ", ".": ","}, {",": "", ".": ","}])
    )
    form = pick(random, ["Rp{}", "Rp {},-"] if whole else ["{}", "{}", "$ {}"])
    missing = pick(random, ["", "-", "…", "n/a", "#N/A", "0"])

    def cell(value):
        if np.isnan(value):
            return missing
        return value if typed else form.format(f"{value:,.{0 if whole else 2}f}".translate(marks))

    dates = [day.strftime(spelling).format(BULAN[day.month - 1]) for day in prices.index]
    cells = prices.map(cell).set_axis(prices.index.date if typed and random.random() < 0.5 else dates)
    return cells[::-1] if random.random() < 0.3 else cells


def laid_out(random, cells):
    when, what, price = pick(random, HEADINGS)
    layout = pick(random, ["long", "down", "across"])
    if layout == "long":
        rows = [[when, what, price], *([*index, cell] for index, cell in cells.stack().items())]
        order = random.permutation(3)
        rows = [[row[column] for column in order] for row in rows]
    else:
        table = cells if layout == "down" else cells.T
        rows = [[when if layout == "down" else what, *table.columns], *map(list, table.itertuples())]
    if random.random() < 0.4:
        rows = [["No", *rows[0]], *([number, *row] for number, row in enumerate(rows[1:], 1))]
    if random.random() < 0.3:
        rows.insert(random.integers(1, len(rows)), [])
    titles = pick(random, [[], [["Synthetic prices, 2020 edition"], []], [["Source:", "a test"], ["Staples"]]])
    return titles + rows + pick(random, [[], [[], ["Note: synthetic"]]])


def saved(random, rows, typed):
    if typed:
        return workbook(prices=rows)
    text = io.StringIO()
    quoting = pick(random, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = pick(random, ["\n", "\r\n"])
    csv.writer(text, delimiter=pick(random, ",;\t|"), lineterminator=ending, quoting=quoting).writerows(rows)
    return text.getvalue().encode(pick(random, ["utf-8", "utf-8-sig", "utf-16"]))


@pytest.mark.parametrize("seed", range(80))
def test_a_random_table_reads_back_as_it_was_written(seed):
    random = np.random.default_rng(seed)
    prices, step = random_prices(random)
    typed = random.random() < 0.2
    if typed:
        prices = prices.rename(columns={"=SUM(A1)": "Salt"})  # a workbook would hold it as a formula
    content = saved(random, laid_out(random, spelled(random, prices, step, typed)), typed)
    expected = {name: [(f"{day:%Y-%m-%d}", y) for day, y in prices[name].dropna().items()] for name in prices}
    assert read(content) == expected
