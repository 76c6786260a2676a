"""What `minimize` returns."""

import html

import plotly.graph_objects as go
from scipy.optimize import OptimizeResult


class Minimum(OptimizeResult):  # type: ignore[misc]
    """SciPy's `x`, `fun`, `nfev`, `nit`, `success` and `message`, and the name of the `search`.

    `history` has a row for each call: evaluation, generation, fun (infinite where it failed), best so far, x0, x1 ...
    """

    def plot(self) -> go.Figure:
        """Each value tried, and the best so far."""
        history = self.history
        tried = go.Scatter(x=history["evaluation"], y=history["fun"], name="tried", mode="markers", marker_size=4)
        best = go.Scatter(x=history["evaluation"], y=history["best"], name="best so far", line_shape="hv")
        value_axis = {"title": "Value", "type": "log" if self.fun > 0 else "linear", "exponentformat": "power"}
        return go.Figure([tried, best]).update_layout(
            title=f"Search by {self.search}", xaxis_title="Evaluation", yaxis=value_axis, template="plotly_white"
        )

    def __repr__(self) -> str:
        return "\n".join(f"{name:>7}: {text}" for name, text in self._summary().items())

    def _repr_html_(self) -> str:
        row = '<tr><th>{}</th><td style="text-align: left">{}</td></tr>'
        return (
            f"<table>{''.join(row.format(name, html.escape(text)) for name, text in self._summary().items())}</table>"
        )

    def _summary(self) -> dict[str, str]:
        return {
            "search": self.search,
            "x": f"[{', '.join(f'{value:.6g}' if isinstance(value, float) else str(value) for value in self.x)}]",
            "fun": f"{self.fun:.6g}",
            "nfev": str(self.nfev),
            "message": self.message,
            "history": "a data frame with a row for each evaluation; plot() draws it",
        }
