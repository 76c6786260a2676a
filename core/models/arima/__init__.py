"""ARIMA by exact maximum likelihood."""

from .model import Arima

__all__ = ["Arima"]
