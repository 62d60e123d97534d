"""Spanning trees, which grow from each centre by the bordering area that gives the highest LLR.

The dynamic tree is that of Assunção and others (2006, doi:10.1002/sim.2411), and its variants
those of Costa, Assunção and Kulldorff (2012, doi:10.1016/j.csda.2011.11.001).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...jit import Interpreter, inline, kernel
from ...jit.primitives import stopped
from ...models.counts import CountModel
from ...models.model import TIE
from .ceiling import at_most, ceiling_of
from .listing import Listing
from .patch import Graph, Patch, clear, extend, llr_of

MOST = 0
"""In place of a number of links: as many as any bordering area has."""


class GrowthRule(NamedTuple):
    """Whether a tree stops once its LLR no longer rises, and how many links an area needs."""

    stops_early: bool
    links: int


RULES = {
    "dynamic_tree": GrowthRule(False, 1),
    "early_stopping": GrowthRule(True, 1),
    "double_connection": GrowthRule(True, 2),
    "maximum_linkage": GrowthRule(False, MOST),
}


class Growth(NamedTuple):
    """One data set's search. `largest` is the size of the largest area."""

    rule: GrowthRule
    sign: int
    cases: Any
    largest: float
    taken: Any


class Trees(Listing):
    """Each centre is the source of a window for every step of its tree."""

    def __init__(
        self, rule: GrowthRule, graph: Graph, engine: Interpreter, model: CountModel, sign: int
    ) -> None:
        super().__init__(graph, engine, model, sign)
        self._rule, self._largest = rule, float(model.sizes.max())

    def _list(self) -> np.ndarray:
        llrs = np.zeros(len(self._sizes))
        self._grow(0, llrs, self._none_taken)
        return llrs

    def best(self, source: int, taken: np.ndarray) -> tuple[float, np.ndarray]:
        llr = np.zeros(1)
        length = self._grow(source, llr, taken)
        return llr[0], np.array(self._patch.members[:length], np.int64)

    def _grow(self, first: int, llrs: np.ndarray, taken: np.ndarray) -> int:
        growth = Growth(self._rule, self.sign, self._cases, self._largest, taken)
        return self._engine.entry(grow)(self._terms, self._graph, self._patch, growth, first, llrs)


@kernel
def grow(terms: Any, graph: Graph, patch: Patch, growth: Growth, first: int, llrs: Any) -> int:
    """Give the centres from `first` on their best LLR. Returns the length of the last one's."""
    length = 0
    for number in range(len(llrs)):
        llrs[number], length = _tree(terms, graph, patch, growth, first + number)
    return length


@inline
def _tree(terms: Any, graph: Graph, patch: Patch, growth: Growth, centre: int) -> tuple[float, int]:
    best, length = 0.0, 0
    cases, size, llr, full_size = 0.0, 0.0, 0.0, 0.0
    count, bordering = 0, 1
    patch.border[0] = centre
    while count < graph.most_areas and not stopped(graph.stop):
        links = _links_needed(patch, growth.rule, count, bordering)
        window = cases, size, llr, graph.most_size - full_size
        place, after = _choose(terms, graph, patch, growth, bordering, links, window)
        if place < 0 or (growth.rule.stops_early and count > 0 and after <= llr * (1 + TIE)):
            break
        area = patch.border[place]
        if growth.taken[area]:
            break
        cases, size, llr = cases + growth.cases[area], size + graph.sizes[area], after
        full_size += graph.full_sizes[area]
        bordering = extend(graph, patch, count, bordering, place)
        count += 1
        if llr > best * (1 + TIE):
            best, length = llr, count
    clear(patch, count, bordering)
    return best, length


@inline
def _links_needed(patch: Patch, rule: GrowthRule, count: int, bordering: int) -> int:
    if rule.links != MOST:
        return min(rule.links, count)
    most = 0
    for place in range(bordering):
        most = max(most, patch.links_in[patch.border[place]])
    return most


@inline
def _choose(
    terms: Any,
    graph: Graph,
    patch: Patch,
    growth: Growth,
    bordering: int,
    links: int,
    window: tuple[float, float, float, float],
) -> tuple[int, float]:
    """The next area's place in the border, or -1, and the LLR with it. The first wins a tie."""
    cases, size, llr, room = window
    ceiling = ceiling_of(terms, cases, size, llr, min(room, growth.largest))
    chosen, best, tied = -1, -1.0, -1.0
    # The areas that were passed over before are the least likely, so the latest are tried first.
    for place in range(bordering - 1, -1, -1):
        area = patch.border[place]
        more_cases, more_size = growth.cases[area], graph.sizes[area]
        if links > 1 and patch.links_in[area] < links:
            continue
        if at_most(ceiling, more_cases, more_size) < tied or graph.full_sizes[area] > room:
            continue
        after = llr_of(terms, cases + more_cases, size + more_size, growth.sign)
        if after > best * (1 + TIE) or (after >= tied and area < patch.border[chosen]):
            chosen, best, tied = place, after, after * (1 - TIE)
    return chosen, best
