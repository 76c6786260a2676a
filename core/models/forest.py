"""scikit-learn's boosted trees as plain data, and predictions from that data."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..compute.kernels import kernel
from .base import Params

_BLOCK = 512  # rows whose inputs fit the processor's nearest cache


def plain_forest(regressor: Any) -> Params:
    """A fitted HistGradientBoostingRegressor as lists over all its nodes. A leaf has feature -1."""
    trees = [predictors[0].nodes for predictors in regressor._predictors]
    roots = np.cumsum([0, *map(len, trees)])[:-1]
    nodes, offsets = np.concatenate(trees), np.repeat(roots, [len(tree) for tree in trees])
    leaf = nodes["is_leaf"] == 1
    return {
        "baseline": float(regressor._baseline_prediction.item()),
        "roots": roots.tolist(),
        "feature": np.where(leaf, -1, nodes["feature_idx"]).tolist(),
        "value": np.where(leaf, nodes["value"], nodes["num_threshold"]).tolist(),
        "left": (nodes["left"] + offsets).tolist(),
        "right": (nodes["right"] + offsets).tolist(),
    }


class Forest:
    def __init__(self, plain: Params) -> None:
        self._baseline, value = plain["baseline"], np.array(plain["value"])
        roots, feature, left, right = (np.array(plain[key], np.int32) for key in ("roots", "feature", "left", "right"))
        rounded = value.astype(np.float32)
        thresholds = np.where(rounded > value, np.nextafter(rounded, -np.inf), rounded)  # splits float32 as `value`
        self._nodes = np.append(roots, len(value)), feature, thresholds, value, left, right

    def predict(self, design: Floats) -> Floats:
        return np.asarray(self._baseline + _leaf_sums(np.ascontiguousarray(design.T, np.float32), *self._nodes))


@kernel
def _leaf_sums(
    columns: Floats, bounds: Ints, feature: Ints, threshold: Floats, value: Floats, left: Ints, right: Ints
) -> Floats:
    """Each split, parents first, moves on the rows that stand at it. That is more work than walking each row down
    each tree, and several times quicker: it has no branch to mispredict, and takes eight rows at a time."""
    total, nodes = np.zeros(columns.shape[1]), np.empty(_BLOCK, np.int32)
    for first in range(0, len(total), _BLOCK):
        sums = total[first : first + _BLOCK]
        for tree in range(len(bounds) - 1):
            for row in range(len(sums)):
                nodes[row] = bounds[tree]
            for node in range(bounds[tree], bounds[tree + 1]):
                if feature[node] >= 0:
                    inputs, here = columns[feature[node], first:], np.int32(node)
                    limit, low, high = threshold[node], left[node], right[node]
                    for row in range(len(sums)):
                        child, now = low if inputs[row] <= limit else high, nodes[row]
                        nodes[row] = np.int32(now + (child - now) * (now == here))
            for row in range(len(sums)):
                sums[row] += value[np.uint32(nodes[row])]
    return total
