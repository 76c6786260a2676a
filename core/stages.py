"""A `Forecaster` that was pickled under format version 1 looks for this class here."""

from .pipeline.stages import Normalized

__all__ = ["Normalized"]
