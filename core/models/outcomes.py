"""What really happened after an origin."""

import numpy as np

from ..arrays import Floats, Ints
from ..features.series import Series


def changes_after(past: Series, origins: Ints, steps: Ints) -> Floats:
    """The change in `z`, as origins x steps. NaN where the price is filled in, or yet to come."""
    truth = np.append(np.where(past.observed, past.z, np.nan), np.full(steps[-1], np.nan))
    return np.asarray(truth[origins[:, None] + steps] - past.z[origins, None])
