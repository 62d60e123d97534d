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
from ..prm.settings import AnalysisType, ModelType

_MODELS: dict[type, ModelType] = {
    Poisson: ModelType.POISSON,
    DatedPoisson: ModelType.POISSON,
    Bernoulli: ModelType.BERNOULLI,
    SpaceTimePermutation: ModelType.PERMUTATION,
    Normal: ModelType.NORMAL,
    Ordinal: ModelType.ORDINAL,
    Exponential: ModelType.EXPONENTIAL,
    Multinomial: ModelType.MULTINOMIAL,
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
    def model_type(self) -> ModelType:
        return _MODELS[type(getattr(self.parts[0], "spatial", self.parts[0]))]

    @property
    def kind(self) -> AnalysisType:
        if self.periods is None:
            return AnalysisType.SPATIAL
        if isinstance(self.windows, WholeMap):
            return (
                AnalysisType.PROSPECTIVE_TEMPORAL
                if self.periods.prospective
                else AnalysisType.TEMPORAL
            )
        return (
            AnalysisType.PROSPECTIVE_SPACE_TIME
            if self.periods.prospective
            else AnalysisType.SPACE_TIME
        )

    @property
    def elliptic(self) -> bool:
        return isinstance(self.windows, Elliptic)

    @property
    def degrees(self) -> bool:
        """SaTScan has no ellipses in degrees, so those are given the plane that we scan them on."""
        return self.areas.degrees and not self.elliptic
