from dataclasses import replace

import numpy as np
import pytest

from staplecast.core.report import sentences
from staplecast.core.report.language import language
from staplecast.core.report.notices import notices
from staplecast.core.report.outlook import outlook_of

from ..pipeline.runs import market, published
from .conftest import RISING, doubt

KINDS = ("doubt", "ahead", "slip", "leap", "unit", "held", "released", "withdrawn", "blocked", "lookalike")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("lang", "value", "day"), [("en", "41,600", "9\xa0June 2025"), ("id", "41.600", "9\xa0Juni 2025")]
)
def test_every_kind_of_alert_is_worded_with_its_name_date_value_and_remedy(publication, kind, lang, value, day):
    for before in (14_600, np.nan) if kind in ("withdrawn", "blocked") else (14_600,):
        first = notices(replace(publication, alerts=doubt(kind=kind, before=before)), language(lang))[0]
        (line,) = first.lines
        assert all(fact in line.text for fact in (RISING, value, day))
        assert "–" not in line.text
        assert len(line.remedies) == 2


def test_an_alert_of_a_kind_that_has_no_words_is_shown_as_it_was_raised(publication):
    found = notices(replace(publication, alerts=doubt(kind="later")), language("id"))
    assert [line.text for line in found[-1].lines] == ["English"]


def test_a_series_whose_latest_price_is_doubted_does_not_lead_the_page(publication):
    believed, doubted = outlook_of(publication), outlook_of(replace(publication, alerts=doubt()))
    others = ~believed["unique_id"].isin(["Inflation"])
    assert sentences.lead(believed[others], language("id")).startswith("Cabé di Kediri diperkirakan naik")
    assert "Cabé di Kediri" not in sentences.lead(doubted[others], language("id"))


def test_a_mistyped_price_comes_before_the_headline_with_both_prices_and_moves_nothing(tmp_path):
    prices = market(100, ["Rice"])
    good = prices["y"].iloc[-2]
    prices.loc[99, "y"] = 41_600
    workspace = published(tmp_path, prices, report={"lang": "id"})
    top = (workspace.root / "report.html").read_text(encoding="utf-8").partition("<h1>")[0]
    assert f"tercatat 41.600 pada 10\xa0April 2025, sebelumnya {good / 1000:.3f} pada 9\xa0April 2025" in top
    assert "Jika benar: <code>staplecast confirm Rice 2025-04-10" in top
    assert "Jika keliru: <code>staplecast correct Rice 2025-04-10 HARGA" in top
    assert set(workspace.table("results/moves.parquet")["y"]) == {good}
