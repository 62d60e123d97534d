"""Time as a choice of a scan: the periods that make cylinders of any windows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..areas import Areas
from ..errors import InputError, is_whole, require
from ..models.model import Model
from ..ranking.straight import ranker_of
from ..run import Run
from ..windows.family import Family, Search, Time
from ..windows.nested.nested_search import Nested
from ..windows.nested.window_rows import RowMaker
from .durations import Durations
from .flexible_cylinders import FlexibleCylinders
from .models.dated_model import DatedModel
from .nested.cylinder_search import NestedCylinders
from .nested.whole import OneRow, WholeMap
from .nested.with_whole_map import WithWholeMap

__all__ = ["Periods", "WholeMap"]


@dataclass(frozen=True)
class Periods(Time):
    """The runs of time steps over which each window is tried.

    Args:
        min_steps: The shortest period, in steps.
        max_steps: The longest period. By default it is half of the study period.
        prospective: Whether to try only the periods that reach the last step.
        whole_period: Whether circles and ellipses are also tried over the whole study period, for
            purely spatial clusters.
        whole_map: Whether the whole map is tried beside circles or ellipses, for a purely temporal
            cluster. That cluster may overlap the others.

    Example:
        >>> steps = Steps("2024-01-01", "2024-01-04", "day")
        >>> cases, people = DatedRows([0], ["2024-01-04"], [9]), DatedRows([0, 1], None)
        >>> areas, model = Areas([0, 1], [0, 0]), DatedPoisson(steps, cases, people)
        >>> scan(areas, model, Circular(), periods=Periods()).clusters[0].period
        (3, 3)
    """

    min_steps: int = 1
    max_steps: int | None = None
    prospective: bool = False
    whole_period: bool = False
    whole_map: bool = False

    def __post_init__(self) -> None:
        require(
            is_whole(self.min_steps, 1),
            "The minimum duration must be a whole number of steps, from 1.",
        )
        require(
            self.max_steps is None or is_whole(self.max_steps, self.min_steps),
            "The maximum duration must be a whole number of steps, and at least the minimum "
            f"duration of {self.min_steps}.",
        )

    def over(self, windows: Family) -> Family:
        return Cylinders(windows, self)

    def durations(self, steps: int) -> Durations:
        least = int(self.min_steps)
        require(
            least <= steps,
            f"The minimum duration is {least:,} steps, and the study period has {steps:,}. "
            "Lower it, or take shorter steps.",
        )
        most = min(steps, int(self.max_steps or max(least, steps // 2)))
        whole = bool(self.whole_period)
        if self.prospective:
            return Durations(steps, steps if whole else most, 1, least, most, whole)
        return Durations(steps, steps, steps - least + 1, least, most, whole)


@dataclass(frozen=True, eq=False)
class Cylinders(Family):
    windows: Family
    periods: Periods

    def search(
        self, areas: Areas, order: np.ndarray, model: Model, direction: int, run: Run
    ) -> Search:
        if not isinstance(model, DatedModel):
            raise InputError("`periods` need a model of dated data, such as `DatedPoisson`.")
        durations = self.periods.durations(len(model.steps))
        model.check_memory(durations)
        if isinstance(self.windows, Nested):
            family = self.windows.in_order(order)
            ranker = ranker_of(family.ranking, areas, order, run)
            maker = RowMaker(family, ranker, model.size_model(), run)
            search = NestedCylinders(family, maker, model, durations, direction, run)
            if not self.periods.whole_map:
                return search
            limits = family.min_cases, family.min_risk, family.max_risk, family.min_low_cases
            whole, row = WholeMap(*limits), OneRow(len(areas))
            return WithWholeMap(
                search, NestedCylinders(whole, row, model, durations, direction, run), run
            )
        require(
            not (self.periods.whole_map or self.periods.whole_period),
            "Purely spatial and purely temporal clusters need circles or ellipses.",
        )
        if isinstance(self.windows, WholeMap):
            row = OneRow(len(areas))
            return NestedCylinders(self.windows, row, model, durations, direction, run)
        spatial = self.windows.search(areas, order, model.size_model(), direction, run)
        return FlexibleCylinders(spatial, durations, direction, run)
