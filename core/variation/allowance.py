"""What a scan does about extra variation: it measures it, and allows for it or warns of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import require
from ..time.nested.whole import WholeMap
from ..windows.family import Window
from .cell_counts import CellCounts, has_cells
from .checks import Checks
from .dispersion import dispersion_of
from .weighted_areas import WeightedAreas
from .weighted_cells import WeightedCells


class Allowance:
    """For a model with its areas in their fixed order, the `model` and the `windows` to search.

    They are the given ones, unless extra variation is to be `allowed` for and there is some.
    `spread` is √φ, or None for a model that has no such thing.
    """

    def __init__(self, model: Any, windows: Any, allowed: bool) -> None:
        require(
            has_cells(model) or not allowed,
            "Extra variation (VARIATION) can be allowed for in one series of counts, under the "
            "Poisson or the permutation model.",
        )
        self.model, self.windows, self._allowed = model, windows, allowed
        self._cells = CellCounts(model) if has_cells(model) else None
        self.spread: float | None = None
        if self._cells:
            dispersion = dispersion_of(self._cells)
            self.spread = math.sqrt(dispersion)
            if allowed and dispersion:
                dated = self._cells.dated
                self.model = (WeightedCells if dated else WeightedAreas)(model, dispersion)
                counts = model.cell_cases.data if dated else model.cases
                self.windows = windows if np.any(counts % 1) else for_weighted_cases(windows)

    def warnings(self, significant: Sequence[Window]) -> list[str]:
        cells, whole_map = self._cells, isinstance(self.windows, WholeMap)
        if cells is None:
            return []
        seasons, variation = not (cells.by_step or whole_map), significant and not self._allowed
        if not (seasons or variation):
            return []
        checks = Checks(cells, significant)
        return [*(checks.seasons() if seasons else ()), *(checks.variation() if variation else ())]


def for_weighted_cases(windows: Any) -> Any:
    """The family with its least number of cases lowered by half a case.

    Two cases weigh a little less than 2, and should still make a cluster. No weight is above 1, so
    a window that weighs 1.5 does have two whole cases.
    """
    if not getattr(windows, "min_cases", 0):
        return windows
    return replace(windows, min_cases=math.ceil(windows.min_cases) - 0.5)
