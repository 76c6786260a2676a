"""The orders of a seasonal ARIMA model."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints


class Order(NamedTuple):
    """ARIMA(p, d, q)(P, D, Q) with `season` steps a cycle. `constant` is the mean or, after a difference, the drift."""

    p: int
    d: int
    q: int
    constant: bool = False
    P: int = 0
    D: int = 0
    Q: int = 0
    season: int = 1

    @classmethod
    def classic(cls, p: int, d: int, q: int) -> "Order":
        """As R and statsmodels read (p, d, q): with a mean only where nothing is differenced."""
        return cls(p, d, q, constant=d == 0)

    def __str__(self) -> str:
        seasonal = f"({self.P},{self.D},{self.Q})[{self.season}]" if self.P or self.D or self.Q else ""
        return f"({self.p},{self.d},{self.q}){seasonal}"

    @property
    def seasonal(self) -> tuple[int, int, int, int]:
        """As statsmodels' `seasonal_order`: all zeros where there is no seasonal part."""
        return (self.P, self.D, self.Q, self.season if self.P or self.D or self.Q else 0)

    @property
    def terms(self) -> int:
        """The number of AR and MA coefficients."""
        return self.p + self.q + self.P + self.Q

    @property
    def shape(self) -> Ints:
        """As the kernels take it."""
        return np.array([self.p, self.q, self.P, self.Q, self.season], dtype=np.int64)

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return self.terms + self.constant

    @property
    def lost(self) -> int:
        """The number of values that differencing uses up."""
        return self.d + self.D * self.season

    def difference(self, y: Floats) -> Floats:
        for _ in range(self.D):
            y = y[self.season :] - y[: -self.season]
        for _ in range(self.d):
            y = y[1:] - y[:-1]
        return np.array(y, dtype=float)

    def differencing(self) -> Floats:
        """The lag polynomial that `difference` applies, from lag 0."""
        padding = np.zeros(self.lost)
        return self.difference(np.concatenate([padding, [1.0], padding]))

    def blocks(self, coefficients: Floats) -> list[list[float]]:
        """The AR, MA, seasonal AR and seasonal MA factors, each as the c of 1 - c[0] B - c[1] B^2 ..."""
        values = iter(coefficients.tolist())
        sides = ((self.p, 1), (self.q, -1), (self.P, 1), (self.Q, -1))
        return [[sign * next(values) for _ in range(count)] for count, sign in sides]
