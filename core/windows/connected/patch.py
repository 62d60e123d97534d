"""The map as a graph, and a connected set of its areas that changes one area at a time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...jit import Interpreter, inline, kernel
from ...jit.primitives import stopped
from ...models.counts import count_llr


class Graph(NamedTuple):
    """Each area's size and its stretch of `linked`, a window's limits, and the run's stop flag."""

    sizes: Any
    link_start: Any
    linked: Any
    most_size: float
    most_areas: int
    stop: Any


class Patch(NamedTuple):
    """`links_in` counts every area's links into the set. The others are scratch space."""

    inside: Any
    links_in: Any
    members: Any
    border: Any
    queue: Any
    seen: Any


def new_patch(count: int, engine: Interpreter) -> Patch:
    kinds = bool, np.int32, np.uint32, np.uint32, np.uint32, bool
    return Patch(*(engine.array(np.zeros(count, kind)) for kind in kinds))


@inline
def llr_of(terms: Any, cases: float, size: float, sign: int) -> float:
    expected = size * terms.rate
    return count_llr(terms, expected, sign * (cases - expected), sign)


@inline
def toggle(graph: Graph, patch: Patch, area: int) -> None:
    """Add an area that is outside, or drop one that is inside."""
    change = -1 if patch.inside[area] else 1
    patch.inside[area] = change > 0
    for link in range(graph.link_start[area], graph.link_start[area + 1]):
        patch.links_in[graph.linked[link]] += change


@inline
def extend(graph: Graph, patch: Patch, count: int, bordering: int, place: int) -> int:
    """Move the area at `place` of the border to the members. Returns the border's new length."""
    area = patch.border[place]
    bordering -= 1
    patch.border[place] = patch.border[bordering]
    patch.members[count] = area
    patch.inside[area] = True
    for link in range(graph.link_start[area], graph.link_start[area + 1]):
        other = graph.linked[link]
        patch.links_in[other] += 1
        if patch.links_in[other] == 1 and not patch.inside[other]:
            patch.border[bordering] = other
            bordering += 1
    return bordering


@inline
def clear(patch: Patch, count: int, bordering: int) -> None:
    """Empty a set that `extend` made. Its members stay listed."""
    for place in range(count):
        patch.inside[patch.members[place]] = False
        patch.links_in[patch.members[place]] = 0
    for place in range(bordering):
        patch.links_in[patch.border[place]] = 0


@kernel
def can_drop(graph: Graph, patch: Patch, area: int) -> bool:
    """Whether the set stays connected: it does if the area's neighbours still reach each other."""
    if patch.links_in[area] <= 1:
        return bool(patch.links_in[area] == 1)
    for link in range(graph.link_start[area], graph.link_start[area + 1]):
        if patch.inside[graph.linked[link]]:
            patch.queue[0] = graph.linked[link]
    patch.seen[patch.queue[0]] = True
    done, queued, unmet = 0, 1, patch.links_in[area]
    while done < queued and unmet:
        here = patch.queue[done]
        done += 1
        for link in range(graph.link_start[here], graph.link_start[here + 1]):
            other = graph.linked[link]
            if other == area:
                unmet -= 1
            elif patch.inside[other] and not patch.seen[other]:
                patch.seen[other] = True
                patch.queue[queued] = other
                queued += 1
    for place in range(queued):
        patch.seen[patch.queue[place]] = False
    return bool(unmet == 0)


@kernel
def drop_empty(graph: Graph, patch: Patch, members: Any) -> None:
    """Make the set these members, without the empty areas that it does not need. Latest first."""
    for area in members:
        toggle(graph, patch, area)
    dropped = True
    while dropped:
        dropped = False
        for area in members[::-1]:
            if stopped(graph.stop):
                return
            if graph.sizes[area] == 0 and patch.inside[area] and can_drop(graph, patch, area):
                toggle(graph, patch, area)
                dropped = True
