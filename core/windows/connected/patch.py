"""The map as a graph, and a connected set of its areas that changes one area at a time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...jit import Interpreter, inline, kernel
from ...jit.primitives import stopped
from ...models.counts import count_llr


class Graph(NamedTuple):
    """Each area's size and its stretch of `linked`, a window's limits, and the run's stop flag.

    `most_size` limits the `full_sizes`. They are the sizes before a model weights those down.
    """

    sizes: Any
    full_sizes: Any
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
    flood: Any
    waiting: Any


def new_patch(count: int, engine: Interpreter) -> Patch:
    kinds = bool, np.int32, np.uint32, np.uint32, np.uint32, bool, np.int64, np.int32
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
    """Whether the set stays connected without an area.

    A flood spreads from each of its neighbours, until all have met or one has nowhere to go. That
    costs about the size of the smallest piece, not of the set.
    """
    if patch.links_in[area] <= 1:
        return bool(patch.links_in[area] == 1)
    queued = 0
    for link in range(graph.link_start[area], graph.link_start[area + 1]):
        other = graph.linked[link]
        if patch.inside[other]:
            patch.seen[other], patch.flood[other], patch.waiting[other] = True, other, 1
            patch.queue[queued] = other
            queued += 1
    done, floods, spreading = 0, queued, True
    while floods > 1 and spreading:
        here = patch.queue[done]
        done += 1
        own = root_of(patch.flood, here)
        for link in range(graph.link_start[here], graph.link_start[here + 1]):
            other = graph.linked[link]
            if other == area or not patch.inside[other]:
                continue
            if not patch.seen[other]:
                patch.seen[other], patch.flood[other] = True, own
                patch.waiting[own] += 1
                patch.queue[queued] = other
                queued += 1
                continue
            met = root_of(patch.flood, other)
            if met != own:
                patch.flood[met] = own
                patch.waiting[own] += patch.waiting[met]
                floods -= 1
        patch.waiting[own] -= 1
        spreading = patch.waiting[own] > 0
    for place in range(queued):
        patch.seen[patch.queue[place]] = False
    return floods == 1


@inline
def root_of(parents: Any, area: int) -> int:
    """The area that stands for this one's group, in a forest of merged groups."""
    while parents[area] != area:
        parents[area] = parents[parents[area]]
        area = parents[area]
    return area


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
