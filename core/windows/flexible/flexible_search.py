"""Flexibly shaped windows (Tango and Takahashi 2005, doi:10.1186/1476-072X-4-11)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...areas import Areas, adjacency
from ...draws import BLOCK, Draws
from ...errors import require
from ...jit import Interpreter
from ...jit.masks import WIDEST, width_for
from ...models.model import TIE, Model, signs_of
from ...ranking.interface import CELLS_AT_ONCE, Ranker, Ranking
from ...ranking.straight import ranker_of
from ...run import Run, spans
from ..disjoint import Candidate, disjoint, rounded
from ..family import Family, Restriction, Search, Wanted, Window, check_limits
from .best_remaining import best_remaining
from .bounds import Gains, Neighbourhoods, path_bounds
from .centres import OUTSIDE, TOO_WIDE, Workspace, name_window, search_bounded, search_map
from .heaviest import new_graph
from .hull import new_reached

MOST_UNRESTRICTED = 128
MOST_NEAR_AREAS = 100_000_000


@dataclass(frozen=True, eq=False)
class Flexible(Family):
    """Every connected set of areas that holds a centre and lies among its nearest areas.

    Args:
        links: Pairs of positions of adjacent areas.
        max_areas: How many of a centre's nearest areas, itself included, its windows may use.
        max_radius: How far an area may be from the centre, or None for no limit. It is in the
            units of the coordinates, or in metres if these are degrees.
        restrict_alpha: If set, a window holds only areas whose own mid-p is below this level.
        ranking: A `Network` to measure along, or `Sites` to centre the windows on. By default
            each area is a centre, and distance is straight. Around a site, every window holds
            the nearest area.

    Example:
        >>> areas, model = Areas([0, 1, 3, 7], [0] * 4), Poisson([30, 28, 5, 6], [900] * 4)
        >>> scan(areas, model, Flexible([(0, 1), (1, 2)], 3), MonteCarlo(99)).clusters[0].areas
        (0, 1)
    """

    links: ArrayLike
    max_areas: int = 15
    max_radius: float | None = None
    restrict_alpha: float | None = None
    ranking: Ranking | None = None

    def __post_init__(self) -> None:
        check_limits(self.max_areas or 0, self.max_radius, self.restrict_alpha)
        require(
            self.max_areas <= MOST_UNRESTRICTED or self.restrict_alpha is not None,
            f"The flexible scan takes at most {MOST_UNRESTRICTED} areas a cluster, not "
            f"{self.max_areas}. Lower that, or set a restriction level (0.2 is usual).",
        )

    def search(
        self, areas: Areas, order: np.ndarray, model: Model, direction: int, run: Run
    ) -> Search:
        model.two_sums(model.observed())  # Refuses a model that has none.
        ranker = ranker_of(self.ranking, areas, order, run)
        most, n_centres = min(self.max_areas, len(areas)), len(ranker.centres)
        require(
            most * n_centres <= MOST_NEAR_AREAS,
            f"{most:,} areas around each of {n_centres:,} centres are too many to hold. "
            f"Lower the maximum number of areas to {MOST_NEAR_AREAS // n_centres:,}.",
        )
        links = adjacency(self.links, order)
        near = _nearest_areas(ranker, len(areas), most, self.max_radius, run)
        rows = *near, links.indptr, links.indices
        return FlexibleSearch(ranker, rows, most, direction, self.restrict_alpha, run)


def _nearest_areas(
    ranker: Ranker, n_areas: int, most: int, radius: float | None, run: Run
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The `anchor`, `near_start` and `near` of `Neighbourhoods`. Rows are in the fixed order."""

    def rows(span: range) -> np.ndarray:
        centres, count = np.array(span), most + 8
        while True:
            near, distances = ranker.rank(centres, min(count, n_areas))
            reached = ranker.within(centres, near, distances, radius)
            gaps = distances[:, 1:] > ranker.widened(distances[:, :-1])
            if count >= n_areas or np.all(gaps[:, most - 1 :].any(axis=1) | (reached < count)):
                break
            count *= 2  # More areas may tie for the last place.
        near = np.where(np.arange(near.shape[1]) < reached[:, None], near, n_areas)
        # The centre's own area goes first, and equally distant areas go in the fixed order.
        ring = np.cumsum(np.insert(gaps, 0, False, axis=1), axis=1, dtype=np.int64)
        ring[near == ranker.centres[centres, None]] = -1
        return np.take_along_axis(near, np.argsort(ring * (n_areas + 1) + near)[:, :most], axis=1)

    step = max(1, CELLS_AT_ONCE // (n_areas if ranker.sorts_all(most + 8) else most + 8))
    with run.part(0, 0):
        near = np.concatenate(run.map(rows, spans(len(ranker.centres), step)))
    anchor = near[:, 0] % n_areas  # A centre that reaches no area is never searched.
    near.sort(axis=1)
    used = near < n_areas
    return anchor, np.append(0, np.cumsum(used.sum(axis=1))), near[used]


def _columns(anchor: np.ndarray, near_start: np.ndarray, near: Any, n_areas: int) -> np.ndarray:
    counts = np.diff(near_start.astype(np.int64))
    rows = np.full((len(counts), max(1, counts.max())), n_areas)
    rows[np.arange(rows.shape[1]) < counts[:, None]] = near
    anchor_first = np.argsort(rows != anchor[:, None], axis=1, kind="stable")
    return np.ascontiguousarray(np.take_along_axis(rows, anchor_first, axis=1).T)


class FlexibleSearch(Search):
    advice = (
        "To shorten it, lower the maximum number of areas (MAX_AREAS), or set the restriction "
        "level (RESTRICT_ALPHA) to 0.2 or less."
    )
    observed_cost = 20

    def __init__(
        self,
        ranker: Ranker,
        rows: tuple[np.ndarray, ...],
        most: int,
        direction: int,
        restrict_alpha: float | None,
        run: Run,
    ) -> None:
        self._rows = [row.astype(np.uint32) for row in rows]
        self._signs = signs_of(direction)
        self._restrict_alpha = restrict_alpha
        self.ranker, self.most, self.run = ranker, most, run
        # Under a restriction few areas connect as a rule, so masks are widened only at need.
        self.bits = width_for(most if restrict_alpha is None else 1, run.engine)
        self._compiled = self._neighbourhoods(run.engine) if run.engine.compiles else None

    def _neighbourhoods(self, engine: Interpreter) -> Neighbourhoods:
        anchor, near_start, near, link_start, _ = self._rows
        columns = np.empty((0, 0), np.int32)
        if not engine.compiles:
            columns = _columns(anchor, near_start, near, len(link_start) - 1)
        return Neighbourhoods._make([*map(engine.array, self._rows), engine.mask_bits, columns])

    @cached_property
    def _interpreted(self) -> Neighbourhoods:
        return self._neighbourhoods(Interpreter())

    def engine_and_rows(self) -> tuple[Interpreter, Neighbourhoods]:
        """Where sets outgrow the widest compiled bit masks, the interpreter takes over."""
        if self._compiled is None or self.bits > WIDEST:
            return Interpreter(), self._interpreted
        return self.run.engine, self._compiled._replace(mask_bits=self.bits)

    def maxima(self, model: Model, draws: Draws) -> np.ndarray:
        restrictions = self._restrictions(model)

        def block_maxima(block: range) -> list[float]:
            return Searcher(self, model, restrictions, naming=False).maxima(draws.block(block))

        return np.concatenate(self.run.map(block_maxima, draws.blocks()))

    def winners(self, model: Model, draws: Draws, floor: float) -> list[Window | None]:
        restrictions = self._restrictions(model)

        def block_winners(block: range) -> list[Window | None]:
            searcher = Searcher(self, model, restrictions)
            found: list[Window | None] = []
            for data in draws.block(block):
                best = searcher.load(data, floor)
                found.append(next(searcher.windows(best * (1 - TIE))) if best > floor else None)
            return found

        return [window for part in self.run.map(block_winners, draws.blocks()) for window in part]

    def best_clusters(
        self, model: Model, data: np.ndarray, wanted: Wanted, run: Run
    ) -> list[list[np.ndarray]]:
        restrictions = self._restrictions(model)

        def block_clusters(block: range) -> list[list[np.ndarray]]:
            searchers = [Searcher(self, model, [one]) for one in restrictions]
            found: list[list[np.ndarray]] = [[] for _ in block]
            for number, own in zip(block, found):
                while not own or wanted(number, own):
                    each = (one.best_remaining(data[number], own) for one in searchers)
                    llr, members = min(each, key=lambda one: (-rounded(one[0]), one[1]))
                    if not llr:
                        break
                    own.append(np.array(members))
            return found

        return [own for part in run.map(block_clusters, spans(len(data), BLOCK)) for own in part]

    def clusters(self, model: Model) -> Iterator[Window]:
        searcher = Searcher(self, model, self._restrictions(model))
        searcher.load(model.observed(), 0.0)
        yield from searcher.windows(0.0)

    def _restrictions(self, model: Model) -> list[Restriction]:
        return [Restriction(model, sign, self._restrict_alpha) for sign in self._signs]


class Searcher:
    """One thread's search of one data set at a time. Without `naming` it finds LLRs only."""

    def __init__(
        self,
        search: FlexibleSearch,
        model: Model,
        restrictions: list[Restriction],
        naming: bool = True,
    ) -> None:
        self._search, self._naming = search, naming
        self._model = model
        self._restrictions = restrictions
        self._engine, self._work = self._new_workspace()
        self._expected = np.empty(0)
        self._gains: dict[int, np.ndarray] = {}
        self._bounds: dict[int, Any] = {}

    def _new_workspace(self) -> tuple[Interpreter, Workspace]:
        engine, nearby = self._search.engine_and_rows()
        count, most = len(self._model.sizes), self._search.most
        gains = Gains(
            expected=engine.array(np.zeros(count)),
            gain=engine.array(np.zeros(count)),
            own=engine.array(np.zeros(count)),
            bound=engine.array(np.zeros(len(nearby.anchor))),
            queue=engine.array(np.zeros(len(nearby.anchor), np.uint32)),
            slot=engine.array(np.full(count, OUTSIDE, np.int32)),
        )
        graph = new_graph(most, engine, self._search.run.stop, nearby.mask_bits)
        return engine, Workspace(nearby, gains, new_reached(most, engine), graph, self._naming)

    def _widen(self) -> None:
        self._search.bits = max(self._search.bits, 2 * self._work.nearby.mask_bits)
        self._engine, self._work = self._new_workspace()

    def maxima(self, data_sets: np.ndarray) -> list[float]:
        if self._engine.compiles:
            return [self.load(data, 0.0) for data in data_sets]
        # The interpreter does best with the bounds of all the data sets at once.
        terms, work, bests = self._model.terms, self._work, [0.0] * len(data_sets)
        for restriction in self._restrictions:
            sign = restriction.sign
            expected, excess = self._model.two_sums(restriction.apply(data_sets))
            expected, gain = np.broadcast_arrays(expected, sign * excess)
            for number, bounds in enumerate(path_bounds(terms, sign, work.nearby, expected, gain)):
                own = work.gains._replace(
                    expected=expected[number].tolist(), gain=gain[number].tolist(), bound=bounds
                )
                bests[number], _ = search_bounded(
                    terms, sign, work._replace(gains=own), bests[number]
                )
                self._search.run.check()
        return bests

    def load(self, data: np.ndarray, best: float) -> float:
        """Take a data set. Returns its largest LLR, or `best` if none is larger."""
        for restriction in self._restrictions:
            sign = restriction.sign
            self._expected, excess = self._model.two_sums(restriction.apply(data))
            self._gains[sign] = sign * excess
            best = self._search_map(sign, best)
        return best

    def _search_map(self, sign: int, best: float) -> float:
        engine, gains = self._engine, self._work.gains
        gains.expected[:] = engine.array(self._expected)
        gains.gain[:] = engine.array(self._gains[sign])
        best, too_wide = engine.entry(search_map)(self._model.terms, sign, self._work, best)
        self._search.run.check()
        if too_wide:
            self._widen()
            return self._search_map(sign, best)
        self._bounds[sign] = gains.bound.copy()
        return best

    def best_remaining(
        self, data: np.ndarray, taken: list[np.ndarray], anew: bool = False
    ) -> tuple[float, list[int]]:
        """The best LLR without the clusters `taken`, and its areas in falling order.

        This is called for one cluster after another, so only the last has to be barred, unless the
        data are loaded `anew`.
        """
        (restriction,) = self._restrictions
        engine, work, most = self._engine, self._work, self._search.most
        if anew or not taken:
            expected, excess = self._model.two_sums(restriction.apply(data))
            work.gains.expected[:] = engine.array(expected)
            work.gains.gain[:] = engine.array(restriction.sign * excess)
        barred = np.concatenate([np.empty(0, np.int64), *(taken if anew else taken[-1:])])
        members, rival, spare = (
            engine.array(np.zeros(most, one)) for one in (np.int64, np.int64, float)
        )
        llr = engine.entry(best_remaining)(
            self._model.terms, restriction.sign, work, barred, members, rival, spare
        )
        self._search.run.check()
        if llr == TOO_WIDE:
            self._widen()
            return self.best_remaining(data, taken, anew=True)
        return llr, [area for area in np.asarray(members).tolist() if area >= 0] if llr else []

    def windows(self, floor: float) -> Iterator[Window]:
        """The loaded data set's clusters above `floor`, best first."""

        def follow(candidate: Candidate, taken: np.ndarray) -> Candidate | None:
            centre, sign, members = candidate.detail
            anchor = int(self._work.nearby.anchor[centre])
            if taken[anchor]:
                return None
            # Ties are settled only for a candidate that comes back to the top as it was.
            settle = floor > 0 or (members is not None and not taken[members].any())
            llr, members = self._best_of(centre, sign, floor, settle, taken)
            if not llr:
                return None
            if not settle:
                return Candidate(llr, (), (centre, sign, members))
            window = Window(members, llr, sign, anchor, self._search.ranker.site_figures(centre))
            return Candidate(llr, tuple(members[::-1].tolist()), (centre, sign, members), window)

        candidates = [
            Candidate(bounds[centre], (), (centre, sign, None))
            for sign, bounds in self._bounds.items()
            for centre in np.flatnonzero(np.greater(bounds, floor)).tolist()
        ]
        return disjoint(candidates, follow, len(self._model.sizes), self._search.run)

    def _best_of(
        self, centre: int, sign: int, floor: float, settle: bool, taken: np.ndarray
    ) -> tuple[float, np.ndarray]:
        nearby = self._work.nearby
        near = np.asarray(nearby.near[nearby.near_start[centre] : nearby.near_start[centre + 1]])
        own = self._gains[sign][near]
        own[taken[near]] = np.nan
        engine, work = self._engine, self._work
        for area, expected, gain in zip(near.tolist(), self._expected[near].tolist(), own.tolist()):
            work.gains.expected[area], work.gains.gain[area] = expected, gain
        chosen = engine.array(np.full(len(near), -1))
        llr = engine.entry(name_window)(
            self._model.terms, sign, work, centre, floor, settle, chosen
        )
        self._search.run.check()
        if llr == TOO_WIDE:
            self._widen()
            return self._best_of(centre, sign, floor, settle, taken)
        members = np.sort(chosen)
        return llr, members[members >= 0]
