"""One centre's best flexible window, under a model whose windows need two observations.

The hull search knows no minimum. Its answer stands unless that is a single observation. Then it is
run again for each way to give the centre two observations from the start. Areas without any are
free to hold, so the ways are few: the areas that border the centre, or those free areas around it.
"""

from typing import Any

from ...jit import generic, inline, kernel
from ...jit.primitives import lowest, without_lowest
from ...models.normal import LEAST_OBSERVATIONS, NormalTerms
from ...models.weighted_normal import WeightedTerms
from .heaviest import WeightedGraph, flood, total_of
from .hull import Reached, best_window, unlinked_bound


@generic
def best_allowed(
    terms: Any, sign: int, reached: Reached, graph: WeightedGraph, count: int, best: float
) -> tuple[float, int]:
    """As `best_window`, among the windows that the model can test."""
    return best_window(terms, sign, reached, graph, count, best)


@generic
def _observations_in(terms: Any, reached: Reached, window: int) -> float:
    return total_of(reached.expected, window)


@_observations_in.register(WeightedTerms)
def _weighted_observations_in(terms: WeightedTerms, reached: Reached, window: int) -> float:
    """Here `reached.expected` holds weights."""
    count = 0.0
    while window:
        count += terms.sizes[reached.area[lowest(window)]]
        window = without_lowest(window)
    return count


@best_allowed.register(NormalTerms)
@best_allowed.register(WeightedTerms)
def _best_of_two_or_more(
    terms: Any, sign: int, reached: Reached, graph: WeightedGraph, count: int, best: float
) -> tuple[float, int]:
    llr, winner = best_window(terms, sign, reached, graph, count, best)
    if not winner or _observations_in(terms, reached, winner) >= LEAST_OBSERVATIONS:
        return llr, winner
    empty = winner = 0
    for area in range(count):
        if reached.expected[area] == 0.0:
            empty |= graph.one << area
    around, firsts = _spread(graph, (graph.one << 0), empty)
    while firsts:
        seed, seconds = _spread(graph, around | (graph.one << lowest(firsts)), empty)
        if _observations_in(terms, reached, seed) >= LEAST_OBSERVATIONS:
            seconds = graph.one << 0  # Nothing more is needed.
        while seconds:
            held = seed | (graph.one << lowest(seconds))
            llr, window = _best_holding(terms, sign, reached, graph, count, held, best)
            if window:
                best, winner = llr, window | held
            seconds = without_lowest(seconds)
        firsts = without_lowest(firsts)
    return best, winner


@inline
def _spread(graph: WeightedGraph, start: int, empty: int) -> tuple[int, int]:
    """A set with the empty areas that it reaches, and the areas that border those."""
    held, linked = flood(graph.links, start, empty)
    return held, linked & ~held


@kernel
def _best_holding(
    terms: Any,
    sign: int,
    reached: Reached,
    graph: WeightedGraph,
    count: int,
    held: int,
    best: float,
) -> tuple[float, int]:
    """The best window that holds the set `held`. Its sums move to the centre for the search."""
    expected, gain = total_of(reached.expected, held), total_of(reached.gain, held)
    for area in range(count):
        reached.own_expected[area] = reached.expected[area]
        reached.own_gain[area] = reached.gain[area]
        if held & (graph.one << area):
            reached.expected[area] = reached.gain[area] = 0.0
    reached.expected[0], reached.gain[0] = expected, gain
    unlinked_bound(terms, sign, reached, count)
    found = best_window(terms, sign, reached, graph, count, best)
    for area in range(count):
        reached.expected[area] = reached.own_expected[area]
        reached.gain[area] = reached.own_gain[area]
    return found
