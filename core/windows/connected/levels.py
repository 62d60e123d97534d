"""Upper level sets (Patil and Taillie 2004, doi:10.1023/B:EEST.0000027208.48919.7e)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...jit import kernel
from .listing import Listing
from .patch import Graph, llr_of, root_of

NOT_ENTERED = -1


class Components(NamedTuple):
    """For each area, the component that its entry made.

    The members are a chain: the area itself, then along `following` to `last`. Chains are only
    ever joined end to end, so each stays whole. `absorbed_by` leads to the latest component.
    """

    absorbed_by: Any
    following: Any
    last: Any
    count: Any
    cases: Any
    size: Any
    full_size: Any
    llr: Any


class Levels(Listing):
    """Each area is the source of one window: its component at the moment when it enters."""

    def _list(self) -> np.ndarray:
        array, count = self._engine.array, len(self._sizes)
        # An empty area has no rate, and enters last.
        rates, inhabited = np.full(count, np.inf), self._sizes > 0
        np.divide(-self.sign * np.asarray(self._cases), self._sizes, out=rates, where=inhabited)
        self._made = Components(
            *(array(np.full(count, NOT_ENTERED, np.int64)) for _ in range(4)),
            *(array(np.zeros(count)) for _ in range(4)),
        )
        order = array(np.argsort(rates, kind="stable"))
        self._engine.entry(enter)(
            self._terms, self.sign, self._graph, self._cases, order, self._made
        )
        self._layout: tuple[np.ndarray, np.ndarray] | None = None
        return np.asarray(self._made.llr)

    def best(self, source: int, taken: np.ndarray) -> tuple[float, np.ndarray]:
        self._layout = self._layout or self._lay_out()
        chained, place = self._layout
        members = chained[place[source] : place[source] + self._made.count[source]]
        return 0.0 if taken[members].any() else self._made.llr[source], members

    def _lay_out(self) -> tuple[np.ndarray, np.ndarray]:
        """The areas in an order in which every component is a slice, and each one's place."""
        made, chained = self._made, []
        following = np.asarray(made.following).tolist()
        for area in np.flatnonzero(made.absorbed_by == np.arange(len(following))).tolist():
            link = area
            for _ in range(made.count[area]):
                chained.append(link)
                link = following[link]
        return np.array(chained), np.argsort(chained)


@kernel
def enter(terms: Any, sign: int, graph: Graph, cases: Any, order: Any, made: Components) -> None:
    for area in order:
        made.absorbed_by[area] = made.last[area] = area
        made.count[area], made.cases[area], made.size[area] = 1, cases[area], graph.sizes[area]
        made.full_size[area] = graph.full_sizes[area]
        for link in range(graph.link_start[area], graph.link_start[area + 1]):
            if made.absorbed_by[graph.linked[link]] == NOT_ENTERED:
                continue
            other = root_of(made.absorbed_by, int(graph.linked[link]))
            if other != area:
                made.absorbed_by[other] = area
                made.following[made.last[area]] = other
                made.last[area] = made.last[other]
                made.count[area] += made.count[other]
                made.cases[area] += made.cases[other]
                made.size[area] += made.size[other]
                made.full_size[area] += made.full_size[other]
        if made.full_size[area] <= graph.most_size and made.count[area] <= graph.most_areas:
            made.llr[area] = llr_of(terms, made.cases[area], made.size[area], sign)
