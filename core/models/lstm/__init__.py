"""A small LSTM, with no deep-learning framework."""

from .model import Lstm

__all__ = ["Lstm"]
