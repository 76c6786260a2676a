"""A known synthetic table, under headings that say nothing and among columns that distract, comes back or is spoken
of. It never gives other numbers in silence."""

import warnings

import numpy as np
import pandas as pd
import pytest

from staplecast.core import InputError, StaplecastWarning, read_prices

from .tables import download

GOODS, PLACES = ["Arroz", "Kunde", "Oignon", "Tempe"], ["Norte", "Kisii", "Ouest"]
FOREIGN = ["fecha", "päivä", "Ware", "soko", "hinta", "thamani", "列", "Spalte", "значение", "kiasi", "ölçü", "mahali"]


def known_table(random):
    step = random.choice(["D", "W-MON", "MS"])
    start = pd.Timestamp("2005-01-01") + pd.Timedelta(days=int(random.integers(5000)))
    dates = pd.date_range(start, periods=random.integers(20, 60), freq=step)
    index = [GOODS[: random.integers(1, 5)], PLACES[: random.integers(1, 4)], dates]
    table = pd.MultiIndex.from_product(index, names=["good", "place", "ds"]).to_frame(index=False)
    level, series = random.choice([3, 60, 2000, 30_000]), len(table) // len(dates)
    walks = random.normal(0, random.choice([0.005, 0.02, 0.06]), (series, len(dates))).cumsum(axis=1)
    prices = level * random.uniform(0.5, 3, (series, 1)) * np.exp(walks)
    return table.assign(y=prices.ravel().round(2 if level < 100 else 0)), step


def distractions(random, rows):
    days, places, count = rows["ds"].dt, pd.factorize(rows["place"])[0], len(rows)
    return {
        "row number": np.arange(count) + 1,
        "code of the place": 3201 + 17 * places,
        "latitude": (-6.21437 - 0.73119 * places).round(5),
        "year": days.year,
        "code of the month": 7000 + days.month,
        "fiscal year": "FY" + (days.year + (days.month > 6)).astype(str) + "/B",
        "volume": random.lognormal(6, 0.9, count).round().astype(int) + 1,
        "score": random.uniform(0, 1, count).round(2),
        "stars": random.integers(1, 6, count),
        "change": random.normal(0, 2, count).round(1),
        "note": random.choice(["checked", "by phone", "late", ""], count),
    }


def written(random, table, step):
    wide = random.random() < 0.4
    rows = table.pivot(index=["place", "ds"], columns="good", values="y").reset_index() if wide else table
    rows = rows.sort_values("ds", kind="stable", ascending=random.random() < 0.7) if random.random() < 0.5 else rows
    rows = rows.reset_index(drop=True)
    columns = {name: rows[name] for name in rows if name not in ("ds", "place") or rows["place"].nunique() > 1}
    columns.pop("ds", None)
    if step == "MS" and random.random() < 0.5:
        columns |= {"year": rows["ds"].dt.year, "month": rows["ds"].dt.month}
    else:
        columns["ds"] = rows["ds"].dt.strftime(str(random.choice(["%Y-%m-%d", "%d %b %Y", "%Y%m%d"])))
    extra = distractions(random, rows)
    columns |= {name: extra[name] for name in random.choice(list(extra), random.integers(0, 4), replace=False)}
    order = random.permutation(list(columns))
    nonsense = ["".join(random.choice(list("bzqxkwv"), 5)) for _ in order]
    headings = random.permutation(FOREIGN) if random.random() < 0.5 else nonsense
    header = [name if name in GOODS else heading for name, heading in zip(order, headings, strict=False)]
    return pd.DataFrame(columns)[order].to_csv(index=False, header=header, sep=random.choice([",", ";", "\t"])), order


def as_series(prices, by):
    return sorted((list(rows["y"]), list(rows["ds"])) for _, rows in prices.groupby(by))


def outcome(seed):
    """Whether the table came back, and whether the reader had anything to say."""
    random = np.random.default_rng(seed)
    table, step = known_table(random)
    text, _ = written(random, table, step)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", StaplecastWarning)
        try:
            prices = read_prices(download(text.encode()))
        except InputError:
            return False, True
    return as_series(prices, "unique_id") == as_series(table, ["good", "place"]), bool(said)


@pytest.fixture(scope="module")
def outcomes():
    return {seed: outcome(seed) for seed in range(40)}


def test_other_numbers_never_come_in_silence(outcomes):
    assert [seed for seed, (right, spoke) in outcomes.items() if not right and not spoke] == []


def test_nine_tables_in_ten_come_back_with_no_flag(outcomes):
    assert np.mean([right for right, _ in outcomes.values()]) >= 0.9
