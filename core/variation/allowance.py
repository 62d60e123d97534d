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
from .checks import LASTING, ONE_AT_A_TIME, SEASONS, VARIES, Checks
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
        parts = getattr(model, "models", [model])
        parts = parts.values() if isinstance(parts, dict) else parts
        self._each = [CellCounts(one) for one in parts if has_cells(one)]
        self.spread: float | None = None
        if has_cells(model):
            dispersion = dispersion_of(self._each[0])
            self.spread = math.sqrt(dispersion)
            if allowed and dispersion:
                dated = self._each[0].dated
                self.model = (WeightedCells if dated else WeightedAreas)(model, dispersion)
                counts = model.cell_cases.data if dated else model.cases
                self.windows = windows if np.any(counts % 1) else for_weighted_cases(windows)

    def warnings(self, significant: Sequence[Window]) -> list[str]:
        """Each of several outcomes or series is checked by itself."""
        whole_map, found = isinstance(self.windows, WholeMap), {}
        for cells in self._each:
            seasons, variation = not (cells.by_step or whole_map), significant and not self._allowed
            if not (seasons or variation):
                continue
            checks = Checks(cells, significant)
            if seasons and checks.have_seasons():
                found["seasons"] = SEASONS
            if variation and checks.vary_beyond_chance():
                lasting = LASTING * (cells.dated and cells.groups is None)
                found["variation"] = VARIES + ONE_AT_A_TIME * (self.spread is None) + lasting
        return list(found.values())


def for_weighted_cases(windows: Any) -> Any:
    """The family with its least number of cases lowered by half a case.

    Two cases weigh a little less than 2, and should still make a cluster. No weight is above 1, so
    a window that weighs 1.5 does have two whole cases.
    """
    if not getattr(windows, "min_cases", 0):
        return windows
    return replace(windows, min_cases=math.ceil(windows.min_cases) - 0.5)
