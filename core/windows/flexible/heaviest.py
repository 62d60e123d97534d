"""The heaviest connected set that holds area 0, among areas whose weights have either sign.

Sets are bit masks. Linked areas of weight 0 or more form a *patch*: an optimum that holds or
touches one area of a patch loses nothing by holding all of it. So the search only decides which
negative areas to pay for, as bridges.
"""

from typing import Any, NamedTuple

import numpy as np

from ...jit import Interpreter, inline, kernel
from ...jit.masks import new_masks, new_one
from ...jit.primitives import lowest, stopped, without_lowest


class WeightedGraph(NamedTuple):
    """A small graph with weights, and the working arrays of its search."""

    one: Any
    links: Any
    weight: Any
    cost: Any
    patch: Any
    patch_border: Any
    patch_weight: Any
    stack: Any
    stack_weight: Any
    stop: Any


def new_graph(size: int, engine: Interpreter, stop: np.ndarray, bits: int = 64) -> WeightedGraph:
    one = new_one(bits, engine)

    def masks(count: int) -> Any:
        return new_masks(count, one, engine)

    def numbers(count: int) -> Any:
        return engine.array(np.zeros(count))

    return WeightedGraph(
        one=one,
        links=masks(size),
        weight=numbers(size),
        cost=numbers(size),
        patch=masks(size),
        patch_border=masks(size),
        patch_weight=numbers(size),
        stack=masks(3 * (size + 1)),
        stack_weight=numbers(size + 1),
        stop=stop,
    )


@inline
def total_of(values: Any, areas: int) -> float:
    total = 0.0
    while areas:
        total += values[lowest(areas)]
        areas = without_lowest(areas)
    return total


@inline
def flood(links: Any, start: int, through: int) -> tuple[int, int]:
    """The areas that `start` reaches within `through`, and every area linked to those."""
    reached = waiting = start
    linked = 0
    while waiting:
        linked |= links[lowest(waiting)]
        fresh = linked & through & ~reached
        reached |= fresh
        waiting = without_lowest(waiting) | fresh
    return reached, linked


@inline
def _find_patches(graph: WeightedGraph, free: int) -> int:
    """List the patches of `free` that gain something, heaviest first. Returns their number."""
    count = 0
    while free:
        patch, border = flood(graph.links, (graph.one << lowest(free)), free)
        free &= ~patch
        weight = total_of(graph.weight, patch)
        if weight > 0.0:
            place = count
            while place > 0 and graph.patch_weight[place - 1] < weight:
                graph.patch[place] = graph.patch[place - 1]
                graph.patch_border[place] = graph.patch_border[place - 1]
                graph.patch_weight[place] = graph.patch_weight[place - 1]
                place -= 1
            graph.patch[place], graph.patch_border[place] = patch, border
            graph.patch_weight[place] = weight
            count += 1
    return count


@inline
def _charge_path(
    graph: WeightedGraph, patch: int, border: int, open_areas: int
) -> tuple[float, int]:
    """Charge a patch for the path that would join it to the set with this `border`.

    The path must cross every ring around the patch. So the ring's least cost can be charged, and
    taken off each of its areas so that no other patch is charged for it again. An area with no cost
    left joins the inside of the next ring. This is known as dual ascent. Returns the patch's
    remaining weight, and the areas of the border that the path arrives at.
    """
    left = graph.patch_weight[patch]
    inner, linked = graph.patch[patch], graph.patch_border[patch]
    while not inner & border:
        ring = linked & open_areas & ~inner
        charge = left
        rest = ring
        while rest:
            charge = min(charge, graph.cost[lowest(rest)])
            rest = without_lowest(rest)
        while ring:
            area = lowest(ring)
            graph.cost[area] -= charge
            if graph.cost[area] <= 0.0:
                inner |= graph.one << area
                linked |= graph.links[area]
            ring = without_lowest(ring)
        left -= charge
        if left <= 0.0:
            return 0.0, 0
    return left, inner & border


@inline
def _most_to_gain(
    graph: WeightedGraph, patches: int, border: int, open_areas: int
) -> tuple[float, int]:
    """A bound on what a set can still gain, and the bridge to its most promising patch."""
    rest = open_areas
    while rest:
        area = lowest(rest)
        graph.cost[area] = max(-graph.weight[area], 0.0)
        rest = without_lowest(rest)
    gain = largest = 0.0
    bridge = 0
    for patch in range(patches):
        if graph.patch[patch] & open_areas:
            left, arrivals = _charge_path(graph, patch, border, open_areas)
            gain += left
            if left > largest:
                largest, bridge = left, lowest(arrivals)
    return gain, bridge


@kernel
def heaviest(graph: WeightedGraph, count: int, to_beat: float) -> int:
    """The heaviest connected set with area 0, if it is heavier than `to_beat`. Else 0."""
    everything = free = 0
    for area in range(count):
        everything |= graph.one << area
        if graph.weight[area] >= 0.0:
            free |= graph.one << area
    held, linked = flood(graph.links, (graph.one << 0), free)
    weight = total_of(graph.weight, held)
    open_areas = everything & ~held
    patches = _find_patches(graph, free & open_areas)
    best = depth = 0
    while not stopped(graph.stop):
        if weight > to_beat:
            best, to_beat = held, weight
        gain, bridge = _most_to_gain(graph, patches, linked & open_areas, open_areas)
        if weight + gain > to_beat:
            # Take the bridge now, and come back to go on without it.
            open_areas &= ~(graph.one << bridge)
            graph.stack[3 * depth], graph.stack[3 * depth + 1] = held, linked
            graph.stack[3 * depth + 2], graph.stack_weight[depth] = open_areas, weight
            depth += 1
            joined, border = flood(graph.links, (graph.one << bridge), free & open_areas)
            held, linked, open_areas = held | joined, linked | border, open_areas & ~joined
            weight += total_of(graph.weight, joined)
        elif depth:
            depth -= 1
            held, linked = graph.stack[3 * depth], graph.stack[3 * depth + 1]
            open_areas, weight = graph.stack[3 * depth + 2], graph.stack_weight[depth]
        else:
            break
    return best
