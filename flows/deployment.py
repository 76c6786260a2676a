"""A step of prefect.yaml."""

from pathlib import Path


def locate_settings(file: str) -> dict[str, str]:
    """A worker runs in a folder of its own, so a deployment names its settings by their absolute path."""
    return {"path": str(Path(file).expanduser().resolve())}
