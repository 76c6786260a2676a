"""How what an earlier release stored becomes today's format. To add a step, write a function and list it below.

A step spells out the names of its files and columns, since it must go on meaning what they were at its version.
"""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .files import FORMAT
from .transaction import Transaction, transaction

log = logging.getLogger(__name__)
Parts = dict[str, Any]
"""A saved forecaster's tables and values by their fields' names, such as "prices" or "results/summary"."""

WORKSPACE_STEPS: dict[int, list[Callable[[Transaction], None]]] = {2: []}
"""By the version that they lead to. `Transaction.current` finds a file as earlier steps left it. A workspace may hold
no publication yet, or no prices."""

FORECASTER_STEPS: dict[int, list[Callable[[Parts], None]]] = {2: []}
"""By the version that they lead to. A new field that has a default needs no step."""


def upgrade_workspace(root: Path, marker: dict[str, Any]) -> None:
    """All steps are one commit, so a workspace is never between two versions. The caller holds its lock."""
    if marker["format"] == FORMAT:
        return
    with transaction(root) as change:
        for version in range(marker["format"] + 1, FORMAT + 1):
            for step in WORKSPACE_STEPS[version]:
                step(change)
        change.put_json("workspace.json", marker | {"format": FORMAT})
    log.info("%s now has format version %d, which earlier releases do not read.", root, FORMAT)


def upgrade_forecaster(parts: Parts, saved_version: int) -> None:
    for version in range(saved_version + 1, FORMAT + 1):
        for step in FORECASTER_STEPS[version]:
            step(parts)
