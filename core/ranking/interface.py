"""What a window family may ask about distance. A new kind of distance implements two classes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..areas import Areas
from ..errors import InputError
from ..models.model import TIE
from ..run import Run

SITE = -1
"""Stands in `Ranker.centres` for a centre that is not an area."""

CELLS_AT_ONCE = 400_000
"""The distances that one task holds. This bounds memory, and the wait for a cancelled task."""


class Ranking(ABC):
    """A choice of centres and of how distance is measured, which a family takes as `ranking`."""

    @abstractmethod
    def ranker(self, areas: Areas, order: np.ndarray, run: Run) -> Ranker:
        """Prepare for one map. `areas` are sorted: area i was the caller's area `order[i]`."""


class Ranker(ABC):
    """Lists the areas of one map by their distance from each centre. Only `rank` must be written.

    Attributes:
        centres: For each centre, the area that it is, or SITE. An area is at distance 0 from
            itself. A cluster around a site has that centre's number as its figure `site`.
        rounding: Distances that differ by no more than this are equal.
        ids: The areas' ids, if they have any. The scan sets them.
    """

    centres: np.ndarray
    rounding = 0.0
    ids: tuple[str, ...] | None = None

    @abstractmethod
    def rank(self, centres: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The `count` nearest areas and their distances, nearest first, with a row for each centre.

        `count` is at most the number of areas. A row that runs out of reachable areas is filled
        with any areas, at infinite distance. Several threads may call this at once.
        """

    def within(self, centres: Any, near: Any, distances: Any, radius: float | None) -> np.ndarray:
        """How many areas of each ranked row come before the first that is out of reach."""
        reach = np.finfo(float).max if radius is None else self.widened(radius)
        return np.count_nonzero(distances <= reach, axis=1)

    def apart(self, centre: int, other: int) -> float:
        """How far another centre is from this one, as `rank` measures. Only sites need it."""
        raise InputError("This ranking has no distances between its sites. Allow no overlap.")

    def length(self, distance: float) -> float:
        """A distance from `rank`, in the units of a radius."""
        return distance

    def stretched(self, matrix: np.ndarray) -> Ranker:
        """The ranker for an ellipse, where offsets on the plane are multiplied by `matrix`."""
        raise InputError("Ellipses need straight-line distances. Choose circular windows.")

    def sorts_all(self, count: int) -> bool:
        """Whether listing `count` areas costs about as much as listing them all."""
        return False

    def compact_order(self) -> np.ndarray:
        """The centres in any order. A scan is quicker if neighbours stand together in it."""
        return np.arange(len(self.centres))

    def widened(self, distance: Any) -> Any:
        """The largest distance that counts as equal to this one."""
        return distance * (1 + TIE) + self.rounding

    def site_figures(self, centre: int) -> dict[str, float]:
        """What a cluster's figures say of its centre, if that is not an area."""
        return {"site": centre} if self.centres[centre] == SITE else {}
