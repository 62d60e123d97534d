"""The connected methods as one window family, and their search."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...areas import Areas, adjacency, points_of
from ...draws import Draws
from ...errors import require
from ...models.model import TIE, Model, signs_of
from ...run import Run
from ..disjoint import Candidate, disjoint
from ..family import Family, Search, Window, check_limits, size_limit
from .annealing import Annealing, schedules
from .circles import connected_circles
from .levels import Levels
from .listing import Listing
from .patch import Graph, drop_empty, new_patch
from .trees import RULES, Trees

T = TypeVar("T")
Loaded = list[tuple[Listing, np.ndarray]]
"""Each direction's listing of one data set, with the LLRs of its sources."""

METHODS = ("upper_level_sets", *RULES, "annealing")


@dataclass(frozen=True, eq=False)
class Connected(Family):
    """Connected sets of any shape and reach, which a method builds from the data.

    Args:
        links: Pairs of positions of adjacent areas.
        method: 'upper_level_sets', 'dynamic_tree', 'early_stopping', 'double_connection',
            'maximum_linkage' or 'annealing'.
        max_share: The largest window, as a percentage of the population or expected cases.
        max_areas: The most areas in a window, or None for no limit.

    Example:
        >>> areas, model = Areas([0, 1, 3, 7], [0] * 4), Poisson([30, 28, 5, 6], [900] * 4)
        >>> scan(areas, model, Connected([(0, 1), (1, 2)]), MonteCarlo(99)).clusters[0].areas
        (0, 1)
    """

    links: ArrayLike
    method: str = "upper_level_sets"
    max_share: float = 50.0
    max_areas: int | None = None

    def __post_init__(self) -> None:
        require(self.method in METHODS, f"`method` must be one of {', '.join(map(repr, METHODS))}.")
        check_limits(self.max_areas, None, None, self.max_share)

    def search(
        self, areas: Areas, order: np.ndarray, model: Model, direction: int, run: Run
    ) -> Search:
        sizes, engine = model.size_model().sizes, run.engine
        links = adjacency(self.links, order)
        links.sort_indices()
        graph = Graph(
            engine.array(sizes),
            engine.array(sizes),
            engine.array(links.indptr.astype(np.uint32)),
            engine.array(links.indices.astype(np.uint32)),
            size_limit(sizes, self.max_share),
            int(min(self.max_areas or len(areas), len(areas))),
            run.stop,
        )
        listing: Callable[..., Listing] = Levels
        if self.method in RULES:
            listing = partial(Trees, RULES[self.method])
        elif self.method == "annealing":
            circles = connected_circles(graph, points_of(areas), run)
            listing = partial(Annealing, circles, schedules(len(areas), engine))
        return ConnectedSearch(listing, graph, direction, run)


class ConnectedSearch(Search):
    observed_cost = 5

    def __init__(
        self, listing: Callable[..., Listing], graph: Graph, direction: int, run: Run
    ) -> None:
        self._listing, self._graph, self._run = listing, graph, run
        self._signs = signs_of(direction)
        self._empty = np.asarray(graph.sizes) == 0

    def maxima(self, model: Model, draws: Draws) -> np.ndarray:
        return np.array(self._each(model, draws, _largest))

    def winners(self, model: Model, draws: Draws, floor: float) -> list[Window | None]:
        def winner(loaded: Loaded) -> Window | None:
            best = _largest(loaded)
            return next(self._windows(loaded, best * (1 - TIE))) if best > floor else None

        return self._each(model, draws, winner)

    def clusters(self, model: Model) -> Iterator[Window]:
        yield from self._windows(self._load(self._listings(model), model.observed()), 0.0)

    def _each(self, model: Model, draws: Draws, read: Callable[[Loaded], T]) -> list[T]:
        def of_block(block: range) -> list[T]:
            listings = self._listings(model)
            return [read(self._load(listings, data)) for data in draws.block(block)]

        return [one for part in self._run.map(of_block, draws.blocks()) for one in part]

    def _listings(self, model: Model) -> list[Listing]:
        engine = self._run.engine
        graph = self._graph._replace(sizes=engine.array(model.sizes))
        return [self._listing(graph, engine, model, sign) for sign in self._signs]

    def _load(self, listings: list[Listing], data: np.ndarray) -> Loaded:
        loaded = [(listing, listing.load(data[:, 0])) for listing in listings]
        self._run.check()
        return loaded

    def _windows(self, loaded: Loaded, floor: float) -> Iterator[Window]:
        """Best first. Ties go to the fewest areas, then to the first source, then to high."""

        def follow(candidate: Candidate, taken: np.ndarray) -> Candidate | None:
            listing, source = candidate.detail
            llr, members = listing.best(source, taken)
            self._run.check()
            if not llr:
                return None
            window = Window(members, float(llr), listing.sign, int(members[0]))
            return Candidate(llr, (len(members), source, -listing.sign), candidate.detail, window)

        candidates = [
            Candidate(llrs[source], (), (listing, source))
            for listing, llrs in loaded
            for source in np.flatnonzero(llrs > floor).tolist()
        ]
        return map(self._tidied, disjoint(candidates, follow, len(self._empty), self._run))

    def _tidied(self, window: Window) -> Window:
        """With its members in order, and without the empty areas that it does not need."""
        members, engine = np.sort(window.members), self._run.engine
        if self._empty[members].any():
            patch = new_patch(len(self._empty), engine)
            engine.entry(drop_empty)(self._graph, patch, engine.array(members))
            self._run.check()
            members = np.flatnonzero(patch.inside)
        centre = window.centre if window.centre in members else int(members[0])
        return replace(window, members=members, centre=centre)


def _largest(loaded: Loaded) -> float:
    return max(float(llrs.max()) for _, llrs in loaded)
