"""The models by name. A new one is a file and a line here."""

from dataclasses import dataclass

from ..errors import InputError
from ..search.registry import search_named
from ..settings.forecast import ForecastSettings
from .arima import Arima
from .arima_lstm import ArimaLstm
from .base import Model, PooledModel
from .boosted import Boosted
from .box_jenkins import BoxJenkins
from .linear import Drivers, Linear
from .lstm import Lstm
from .naive import Naive, SeasonalNaive
from .network import Network
from .pooled_linear import PooledLinear
from .pretrained import Pretrained
from .smoothing import Smoothing
from .svr import Svr
from .theta import Theta

MODELS: dict[str, type[Model] | type[PooledModel]] = {
    "naive": Naive,
    "seasonal_naive": SeasonalNaive,
    "theta": Theta,
    "smoothing": Smoothing,
    "arima": Arima,
    "box_jenkins": BoxJenkins,
    "svr": Svr,
    "lstm": Lstm,
    "arima_lstm": ArimaLstm,
    "linear": Linear,
    "drivers": Drivers,
    "pooled_linear": PooledLinear,
    "boosted": Boosted,
    "network": Network,
    "pretrained": Pretrained,
}
_NOT_QUICK = ("box_jenkins", "lstm", "arima_lstm", "svr")
EFFORTS = {"quick": 0.3, "normal": 1.0, "thorough": 4.0}


@dataclass(frozen=True)
class ModelSpec:
    """A model and the search that tunes it."""

    name: str
    """As the user wrote it, such as `arima` or `arima:ants`."""
    search: str
    effort: float

    @property
    def kind(self) -> type[Model] | type[PooledModel]:
        return MODELS[self.name.partition(":")[0]]

    @property
    def pooled(self) -> bool:
        return issubclass(self.kind, PooledModel)

    def build(self, horizon: int) -> Model | PooledModel:
        return self.kind(self.effort) if issubclass(self.kind, PooledModel) else self.kind(horizon, self.effort)


def model_specs(settings: ForecastSettings) -> list[ModelSpec]:
    """The models asked for, in a fixed order. Naive is always among them, as the yardstick and the fallback."""
    names = settings.models or [name for name in MODELS if _by_default(name, settings)]
    chosen = [_spec(name, EFFORTS[settings.effort]) for name in {"naive", *names}]
    return sorted(chosen, key=lambda spec: (list(MODELS.values()).index(spec.kind), spec.name))


def sole_model(settings: ForecastSettings) -> str | None:
    """A model that is asked for alone is published as it is, with no ensemble."""
    return settings.models[0] if settings.models and len(set(settings.models)) == 1 else None


def _by_default(name: str, settings: ForecastSettings) -> bool:
    if name == "drivers":
        return bool(settings.drivers or settings.driver_files)
    return settings.effort != "quick" or name not in _NOT_QUICK


def _spec(name: str, effort: float) -> ModelSpec:
    model, _, search = name.partition(":")
    if model not in MODELS:
        raise InputError(f"There is no model called {model!r}. Choose from {', '.join(MODELS)}.")
    default = getattr(MODELS[model], "default_search", None)
    if search and not default:
        raise InputError(f"{name!r} makes no sense: {model} has no settings to search. Ask for {model!r} alone.")
    if search:
        search_named(search)
    return ModelSpec(name, search or default or "", effort)
