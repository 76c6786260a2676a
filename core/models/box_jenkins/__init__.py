"""The Box-Jenkins procedure, as a model and as a report."""

from .model import BoxJenkins

__all__ = ["BoxJenkins"]
