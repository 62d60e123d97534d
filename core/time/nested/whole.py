"""The whole map as the only window, for clusters in time alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...areas import Areas
from ...errors import InputError
from ...models.model import Model
from ...run import Run
from ...windows.cluster_limits import limits_of
from ...windows.family import Family, Search, Window
from ...windows.nested.window_rows import Key, Part, WindowRows


@dataclass(frozen=True)
class WholeMap(Family):
    """All areas as one window, to find clusters in time alone. The scan needs `periods`.

    Args:
        min_cases: The fewest cases in a high cluster.
        min_risk: The least relative risk of a high cluster of counts. A low cluster may have
            at most its inverse.
        max_risk: The greatest relative risk of a low cluster, in place of that inverse.
        min_low_cases: The fewest cases in a low cluster.

    Example:
        >>> steps = Steps("2024-01-01", "2024-01-04", "day")
        >>> cases, people = DatedRows([0], ["2024-01-04"], [9]), DatedRows([0, 1], None)
        >>> areas, model = Areas([0, 1], [0, 0]), DatedPoisson(steps, cases, people)
        >>> scan(areas, model, WholeMap(), periods=Periods()).clusters[0].period
        (3, 3)
    """

    min_cases: float = 2
    min_risk: float = 1.0
    max_risk: float | None = None
    min_low_cases: float = 0
    secondary: ClassVar[str] = "centres"

    def __post_init__(self) -> None:
        limits_of(self)

    def search(
        self, areas: Areas, order: np.ndarray, model: Model, direction: int, run: Run
    ) -> Search:
        raise InputError("The whole map can stand out only in time. Give `periods`.")


class OneRow:
    """What a `RowMaker` does, for the whole map."""

    def __init__(self, n_areas: int) -> None:
        self.parts, self.weights, self.centres = [Part(0, range(1))], [1.0], np.zeros(1, int)
        order = np.arange(n_areas, dtype=np.uint32)[None]
        self._rows = WindowRows(order, order == n_areas - 1, np.array([n_areas], np.int64))

    def rows(self, part: Part) -> WindowRows:
        return self._rows

    fresh_rows = rows

    def window(self, key: Key, statistic: float, sign: int) -> Window:
        return Window(np.arange(key.length), statistic, sign, 0)
