"""scikit-learn's boosted trees as plain data, and predictions from that data."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..compute.kernels import kernel
from .base import Params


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


def predict_forest(forest: Params, design: Floats) -> Floats:
    roots, feature, left, right = (np.array(forest[key], np.int64) for key in ("roots", "feature", "left", "right"))
    rows = np.ascontiguousarray(design, dtype=np.float32)
    return np.asarray(forest["baseline"] + _walk(rows, roots, feature, np.array(forest["value"]), left, right))


@kernel
def _walk(design: Floats, roots: Ints, feature: Ints, value: Floats, left: Ints, right: Ints) -> Floats:
    total = np.zeros(len(design))
    for row in range(len(design)):
        for node in roots:
            while feature[node] >= 0:
                node = left[node] if design[row, feature[node]] <= value[node] else right[node]
            total[row] += value[node]
    return total
