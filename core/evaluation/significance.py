"""Could a gain over naive be luck?"""

import numpy as np
from scipy.special import stdtr

from ..arrays import Floats, known_mean, ratio

SIGNIFICANT = 0.05


def diebold_mariano(gains: Floats, overlap: int) -> Floats:
    """One-sided p-values that the mean of each column of `gains` (origins x series; NaN is skipped) is above 0.

    The errors of `overlap` successive origins share days, so the variance sums their autocovariances, and the
    statistic has Harvey, Leybourne and Newbold's correction for small samples. Where that sum comes out smaller
    than under Bartlett's weights, which cannot go negative, theirs is used. NaN if there are too few origins.
    """
    count, mean = (~np.isnan(gains)).sum(axis=0), known_mean(gains, 0)
    centred = np.nan_to_num(gains - mean)
    lags = np.arange(min(overlap, len(gains)))
    products = np.stack([(centred[lag:] * centred[: len(gains) - lag]).sum(axis=0) for lag in lags])
    flat = np.where(lags == 0, 1.0, 2.0)
    variance = ratio(np.maximum(flat @ products, (flat * (1 - lags / overlap)) @ products), count)
    correction = ratio(count + 1 - 2 * overlap + ratio(overlap * (overlap - 1), count), count)
    with np.errstate(divide="ignore", invalid="ignore"):
        statistic = np.where(mean == 0, 0, mean * np.sqrt(correction * count / variance))
    return np.where(count >= max(2 * overlap, 6), stdtr(np.maximum(count - 1, 1), -statistic), np.nan)


def verdicts(error: Floats, naive_error: Floats, p_value: Floats) -> np.ndarray:
    cases = [np.isnan(error), error >= naive_error, p_value < SIGNIFICANT]
    return np.select(cases, ["not tested", "no better than naive", "beats naive"], "could be luck")
