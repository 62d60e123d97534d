"""Rankings that find each centre's distance to every area, and then sort those distances."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..areas import Areas
from ..run import Run, spans
from .interface import CELLS_AT_ONCE, Ranker, Ranking


class RowRanker(Ranker):
    """A ranker that needs only `centres`, `n_areas` and `distances`."""

    n_areas: int

    @abstractmethod
    def distances(self, centres: np.ndarray, count: int) -> np.ndarray:
        """Centres by areas. Those beyond a centre's `count` nearest may be given as infinite."""

    def rank(self, centres: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        near, ranked = np.empty((len(centres), count), np.int32), np.empty((len(centres), count))
        for span in spans(len(centres), max(1, CELLS_AT_ONCE // self.n_areas)):
            for place, row in zip(span, self.distances(centres[span.start : span.stop], count)):
                within = np.flatnonzero(row <= np.partition(row, count - 1)[count - 1])
                near[place] = within[np.argsort(row[within], kind="stable")[:count]]
                ranked[place] = row[near[place]]
        return near, ranked

    def sorts_all(self, count: int) -> bool:
        return 12 * count >= self.n_areas


class Listed(Ranking):
    """Each centre lists the areas in the order in which they enter its windows.

    An entry of a list is a group of areas that enter together. Its place in the list, from 0, is
    its distance. The first area of a list is its centre.
    """

    def __init__(self, lists: Sequence[Sequence[Sequence[int]]]) -> None:
        self.areas = [np.concatenate(groups).astype(np.int64) for groups in lists]
        self.places = [np.repeat(range(len(groups)), list(map(len, groups))) for groups in lists]

    def ranker(self, areas: Areas, order: np.ndarray, run: Run) -> Ranker:
        return ListRanker(self, np.argsort(order))


class ListRanker(RowRanker):
    def __init__(self, lists: Listed, number: np.ndarray) -> None:
        self._areas, self._places = [number[own] for own in lists.areas], lists.places
        self.centres, self.n_areas = np.array([own[0] for own in self._areas]), len(number)

    def distances(self, centres: np.ndarray, count: int) -> np.ndarray:
        rows = np.full((len(centres), self.n_areas), np.inf)
        for row, centre in zip(rows, centres):
            row[self._areas[centre][::-1]] = self._places[centre][::-1]
        return rows


class OneCentre(Ranking):
    """Another ranking with only one of its centres."""

    def __init__(self, ranking: Ranking, centre: int) -> None:
        self._ranking, self._centre = ranking, centre

    def ranker(self, areas: Areas, order: np.ndarray, run: Run) -> Ranker:
        return OneCentreRanker(self._ranking.ranker(areas, order, run), self._centre)


class OneCentreRanker(Ranker):
    def __init__(self, whole: Ranker, centre: int) -> None:
        self._whole, self._centre = whole, centre
        self.centres, self.rounding = whole.centres[centre : centre + 1], whole.rounding

    def rank(self, centres: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        return self._whole.rank(centres + self._centre, count)

    def within(self, centres: Any, near: Any, distances: Any, radius: float | None) -> np.ndarray:
        return self._whole.within(centres + self._centre, near, distances, radius)

    def length(self, distance: float) -> float:
        return self._whole.length(distance)

    def stretched(self, matrix: np.ndarray) -> Ranker:
        return OneCentreRanker(self._whole.stretched(matrix), self._centre)

    def site_figures(self, centre: int) -> dict[str, float]:
        return self._whole.site_figures(centre + self._centre)
