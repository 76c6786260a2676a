"""The tables that pass between the last stages, and that the report is made from."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Tuned:
    """All that an update needs besides the prices. The tables are plain data, and Parquet holds them exactly."""

    models: pd.DataFrame
    """A row for each series and model.

    unique_id (empty for a model pooled over a calendar), calendar, model, search, basis (the scaling that it
    rests on), searched_on (the data's date at the search), tested_from (the series' first origin), since (the
    first origin that this tuning serves), fitted_until, params (JSON), failure (why it is not used; else empty),
    refit_failure (why its latest refit left the parameters as they were), and the earlier parameters that a revision
    may go back to: first_params, previous_params, previous_until.
    """
    ledger: pd.DataFrame
    """The scaled changes that models forecast at each origin: unique_id, calendar, model, origin, step_1, ..."""
    shards: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Each series' place: unique_id, calendar, short, group, shard."""
    digests: pd.DataFrame = field(default_factory=pd.DataFrame)
    """What the ledger was made from: calendar, group, step, digest, origins, weight."""


@dataclass(frozen=True)
class Results:
    """`{level}` stands for each interval level. Errors are in price units, and NaN where a series is not tested."""

    forecasts: pd.DataFrame
    """unique_id, ds, yhat, lo_{level}, hi_{level}, model, note."""
    summary: pd.DataFrame
    """A row a series, at the horizon.

    unique_id, calendar (a code for `Calendar.parse`), origin (the latest date on that calendar), last_ds, last_y,
    behind (steps), ds, yhat, lo_{level}, hi_{level}, change (a share of last_y), spike_threshold, spike_chance,
    model, mae, naive_mae, skill (1 - mae / naive_mae), p_value, verdict, brier, base_brier, drifted, note.
    The verdict is one of "beats naive", "could be luck", "no better than naive" and "not tested".
    """
    leaderboard: pd.DataFrame
    """A row for each series and model, the published forecast among them as "ensemble".

    unique_id, model, points, mae, rmse, mape, smape, nrmse, mase, naive_mae, skill, p_value, verdict, note.
    """
    backtest: pd.DataFrame
    """Replayed forecasts and the truth: unique_id, origin, step, ds, y, naive, yhat, lo_{level}, hi_{level}."""
    by_step: pd.DataFrame
    """unique_id, step, points, mae, naive_mae, cover_{level}."""
    weights: pd.DataFrame
    """Today's ensemble: unique_id, step, model, weight."""
