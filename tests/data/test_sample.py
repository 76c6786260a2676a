import pandas as pd

from staplecast.data.sample import IDUL_FITRI, synthetic_prices


def wide(seed=0):
    return synthetic_prices(seed).pivot(index="ds", columns="unique_id", values="y")


def test_the_sample_is_eleven_positive_series_over_three_years_and_each_is_called_synthetic():
    prices = wide()
    assert prices.shape == (1096, 11)
    assert (prices > 0).all(axis=None)
    assert all(name.endswith("(synthetic)") for name in prices)


def test_the_seed_decides_the_sample():
    pd.testing.assert_frame_equal(wide(), wide())
    assert not wide().equals(wide(seed=1))


def test_rice_is_sticky_and_chilli_spikes():
    prices = wide()
    assert (prices["Rice (synthetic)"].diff() == 0).mean() > 0.8
    assert prices["Red chilli (synthetic)"].pct_change(14).max() > 0.4


def test_beef_runs_up_before_each_idul_fitri():
    beef = wide()["Beef (synthetic)"]
    for feast in IDUL_FITRI:
        assert beef[feast - pd.Timedelta(days=5) : feast + pd.Timedelta(days=5)].max() > 1.04 * beef.shift(45)[feast]
