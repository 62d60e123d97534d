"""What a scan is about to use, and which of SaTScan's analyses that is."""

from __future__ import annotations

from typing import Any, NamedTuple

from ....core import Areas, Bernoulli, Elliptic, Normal, Ordinal, Poisson
from ....core.models.exponential import Exponential
from ....core.models.multinomial import Multinomial
from ....core.models.outcomes import Outcomes
from ....core.time.models.dated_poisson import DatedPoisson
from ....core.time.models.permutation import SpaceTimePermutation
from ....core.time.models.series import Series
from ....core.time.periods import Periods, WholeMap
from ..prm.settings import Kind, Model

_MODELS: dict[type, Model] = {
    Poisson: Model.POISSON,
    DatedPoisson: Model.POISSON,
    Bernoulli: Model.BERNOULLI,
    SpaceTimePermutation: Model.PERMUTATION,
    Normal: Model.NORMAL,
    Ordinal: Model.ORDINAL,
    Exponential: Model.EXPONENTIAL,
    Multinomial: Model.MULTINOMIAL,
}


class Scanned(NamedTuple):
    """The arguments of `core.scan`, with the areas' ids, and TREND and WEEKDAYS as chosen."""

    ids: list[str]
    areas: Areas
    model: Any
    windows: Any
    inference: Any
    periods: Periods | None
    trend: int
    weekdays: bool
    direction: str
    alpha: float
    reporting: str
    border: int
    joint_test: bool

    @property
    def parts(self) -> list[Any]:
        """The model of each data set."""
        if isinstance(self.model, Series):
            return list(self.model.models.values())
        return list(self.model.models) if isinstance(self.model, Outcomes) else [self.model]

    @property
    def model_type(self) -> Model:
        return _MODELS[type(getattr(self.parts[0], "_spatial", self.parts[0]))]

    @property
    def kind(self) -> Kind:
        if self.periods is None:
            return Kind.SPATIAL
        if isinstance(self.windows, WholeMap):
            return Kind.PROSPECTIVE_TEMPORAL if self.periods.prospective else Kind.TEMPORAL
        return Kind.PROSPECTIVE_SPACE_TIME if self.periods.prospective else Kind.SPACE_TIME

    @property
    def elliptic(self) -> bool:
        return isinstance(self.windows, Elliptic)

    @property
    def degrees(self) -> bool:
        """SaTScan has no ellipses in degrees, so those are given the plane that we scan them on."""
        return self.areas.degrees and not self.elliptic
