"""The published forecast: the models' forecasts, weighted by the errors known at each origin."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .hindsight import Hindsight, pooled
from .ledger import Ledger
from .schedule import Schedule


@dataclass(frozen=True)
class Blend:
    changes: Floats
    """Origins x series x steps."""
    weights: dict[str, Floats]
    """Today's, as series x steps. They sum to 1."""


def alone(ledger: Ledger, model: str) -> Blend:
    """One model as it is, and naive where it gave no forecast."""
    made = ledger.changes.get(model, np.nan * ledger.changes["naive"])
    missing = np.isnan(made)
    weights = {"naive": missing[-1].astype(float)} | {model: 1.0 - missing[-1]}
    return Blend(np.where(missing, ledger.changes["naive"], made).astype(float), weights)


def blend(ledger: Ledger) -> Blend:
    hindsight = Hindsight(ledger.origins, ledger.panel.horizon, Schedule.of(ledger.panel).window / 3)
    members = np.stack([ledger.changes[m] for m in ledger.models])
    gains = []
    for made in members:
        naive = hindsight.total(np.abs(ledger.truth) + 0 * made)
        gain = naive - hindsight.total(np.abs(ledger.truth - made))
        gains.append(0.3 * gain / (naive + 1e-9) + 0.7 * pooled(gain) / (pooled(naive) + 1e-9))
    scores = np.where(np.isnan(members), -1e9, 40 * np.clip(np.stack(gains), -5, 1))
    weights = np.exp(scores - scores.max(axis=0))
    weights /= weights.sum(axis=0)
    changes = np.nansum(weights * members, axis=0) + ledger.changes["naive"]
    return Blend(changes, dict(zip(ledger.models, weights[:, -1], strict=True)))
