"""The pretrained network: its inputs, its training, and the weights that ship."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import mean_pinball_loss

from staplecast.core.models.pretrained import holidays, network, shipped
from staplecast.core.models.pretrained.inputs import inputs_at
from staplecast.core.models.pretrained.training import descent
from staplecast.core.models.pretrained.training.__main__ import main
from staplecast.core.models.pretrained.weights import SHIPPED, Weights

from ..synthetic import table, walk


def seen(z, per_year=365.25, row=None, start=0):
    row = len(z) - 1 if row is None else row
    return inputs_at(z[:, None], ~np.isnan(z[:, None]), per_year, np.array([row]), np.array([0]), np.array([start]))


def quantiles(z, horizon=14, per_year=365.25):
    return network.predict(shipped().layers, seen(z, per_year), np.arange(1, horizon + 1))[:, 0]


def sticky(steps, seed):
    rng = np.random.default_rng(seed)
    return np.cumsum(0.02 * rng.standard_normal(steps) * (rng.random(steps) < 0.4))


@pytest.mark.parametrize("per_year", [365.25, 52.18, 12, 1, 0.5])
@pytest.mark.parametrize("length", [1, 2, 9, 100, 800])
def test_inputs_rest_on_nothing_before_the_start_or_after_the_origin(per_year, length):
    z = sticky(1000, length)
    within, alone = seen(z, per_year, 49 + length, 50), seen(z[50 : 50 + length] - z[50], per_year)
    for name, values in vars(alone).items():
        assert np.isfinite(values).all()
        np.testing.assert_allclose(getattr(within, name), values, atol=1e-6)


def test_a_mirror_turns_the_signed_inputs_over_and_leaves_the_rest():
    plain, mirrored = seen(sticky(900, 0)), seen(-sticky(900, 0))
    np.testing.assert_allclose(mirrored.signed, -plain.signed)
    np.testing.assert_allclose(mirrored.state, plain.state)


def test_the_gradients_are_those_of_scikit_learns_pinball_loss():
    rng = np.random.default_rng(0)
    layers = [rng.normal(0, 0.5, shape) for shape in [(5, 6), (7, 5), (6, network.OUTPUTS)]]
    design, targets = rng.standard_normal((30, 4)), rng.standard_normal((30, len(network.KNOTS)))
    targets[rng.random(targets.shape) < 0.2] = np.nan
    known, ways = ~np.isnan(targets), [rng.standard_normal(layer.shape) for layer in layers]

    def loss(moved, by):
        changed = [layer + by * ways[i] * (i == moved) for i, layer in enumerate(layers)]
        made = network.quantiles_of(network.activations(changed, design)[-1])
        each = [mean_pinball_loss(targets[known], made[i][known], alpha=q) for i, q in enumerate(network.QUANTILES)]
        return descent.LOSS_WEIGHTS @ each * known.sum() / len(design)

    for i, slope in enumerate(descent.gradients(layers, design, targets)):
        assert (slope * ways[i]).sum() == pytest.approx((loss(i, 1e-7) - loss(i, -1e-7)) / 2e-7, rel=1e-4)


def test_the_shipped_weights_are_small_and_say_when_their_prices_end():
    assert SHIPPED.stat().st_size < 2_000_000
    assert shipped().until == np.datetime64("2024-10-29")


@pytest.mark.parametrize("per_year", [365.25, 52.18, 12])
def test_the_range_holds_about_four_fifths_of_a_random_walk(per_year):
    z = np.cumsum(np.random.default_rng(1).laplace(0, 0.02, (96, 1000)), axis=0)
    inputs = inputs_at(z, z == z, per_year, np.full(1000, 89), np.arange(1000), np.zeros(1000, dtype=int))
    (median, low, high), truth = network.predict(shipped().layers, inputs, np.arange(1, 7)), (z[90:] - z[89]).T
    assert 0.74 < ((low < truth) & (truth < high)).mean() < 0.9
    assert np.abs(truth - median).mean() < 1.04 * np.abs(truth).mean()


def test_quantiles_stay_in_order_and_a_trend_goes_on_past_the_last_knot():
    median, low, high = quantiles(0.002 * np.arange(400), horizon=1000)
    assert (low < median).all()
    assert (median < high).all()
    assert 3 * median[89] < median[-1] <= 1000 / 90 * median[89] + 1e-9
    assert np.abs(np.diff(median)).max() < 0.004


def test_a_kind_is_read_from_the_commodity_and_not_from_the_place():
    names = {
        "Telur Ayam Ras | Aceh": "eggs",
        "Ayam Potong": "chicken",
        "birds_eye_chili": "chili",
        "CABE RAWIT": "chili",
        "Bawang Merah": "shallots",
        "Daging Sapi Kualitas 1": "beef",
        "Eggplants": None,
        "Bawang Putih": None,
        "Indomie Rasa Kari Ayam": None,
        "Beras | Pasar Cabe": None,
    }
    assert [[*holidays.KINDS, None][kind] for kind in holidays.kinds_of(list(names))] == list(names.values())


def test_training_is_seeded_and_sees_no_price_after_its_last_date(tmp_path):
    prices = pd.concat([table(walk(260, seed), f"Cabai | Place {seed}") for seed in range(2)])

    def trained(name, rows):
        (tmp_path / name).mkdir()
        rows.to_csv(tmp_path / name / "prices.csv", index=False)
        main([str(tmp_path / name), "--until", "2022-08-01", "--updates", "5", "--out", str(tmp_path / f"{name}.npz")])
        return Weights.load(tmp_path / f"{name}.npz")

    whole, cut = trained("whole", prices), trained("cut", prices[prices["ds"] <= "2022-08-01"])
    assert whole.until == np.datetime64("2022-08-01")
    for ours, theirs in zip([*whole.layers, whole.holiday_curves], [*cut.layers, cut.holiday_curves], strict=True):
        np.testing.assert_array_equal(ours, theirs)
    assert [layer.shape for layer in whole.layers] == [layer.shape for layer in shipped().layers]
    assert whole.holiday_curves.any(axis=1).tolist() == [kind == "chili" for kind in holidays.KINDS]


def test_training_on_too_little_says_so(tmp_path, capsys):
    table(walk(30)).to_csv(tmp_path / "prices.csv", index=False)
    with pytest.raises(SystemExit, match="2"):
        main([str(tmp_path), "--out", str(tmp_path / "weights.npz")])
    assert "too few moving prices" in capsys.readouterr().err
