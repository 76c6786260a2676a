"""One series as the models see it."""

from dataclasses import dataclass, field, replace

from ..arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Series:
    """Arrays with a row for each step of the calendar, from the first price on. No row depends on a later one."""

    z: Floats
    """The log price, or the rescaled price where it is not always positive. It starts at 0; gaps hold the last."""
    observed: Bools
    """False where `z` is filled in. Such steps are never a target or a score."""
    scale: Floats
    """The recent size of one step's change in `z`. Always positive."""
    season: int = 1
    """Steps in the calendar's short cycle: the week of daily data, the year of monthly or quarterly data; else 1."""
    features: dict[str, Floats] = field(default_factory=dict)
    """The lag window: recent changes, deviations from rolling medians and more, in units of `scale`."""
    curves: dict[str, tuple[Floats, Ints]] = field(default_factory=dict)
    """What the calendar leads one to expect: a curve that runs past the end, and where to read it by step ahead."""

    def __len__(self) -> int:
        return len(self.z)

    def first(self, steps: int) -> "Series":
        """The past as it was when the series had this many steps."""
        features = {name: values[:steps] for name, values in self.features.items()}
        return replace(
            self, z=self.z[:steps], observed=self.observed[:steps], scale=self.scale[:steps], features=features
        )
