"""A small network that was trained on other markets, and ships with its weights."""

from .model import Pretrained
from .weights import shipped

__all__ = ["Pretrained", "shipped"]
