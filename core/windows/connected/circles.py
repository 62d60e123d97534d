"""Connected circles, from which annealing starts.

Each grows from its centre by the nearest bordering area. While a circle is connected, one of its
areas always borders the part grown so far, so every connected circle is met on the way.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...jit import kernel
from ...jit.primitives import stopped
from ...models.model import TIE
from ...run import Run, spans
from .patch import Graph, Patch, clear, extend, llr_of, new_patch

MOST_CELLS = 4_000_000
"""The most areas in all circles together. This shortens circles on maps of over 2,000 areas."""


class Circles(NamedTuple):
    """For each centre, the areas in the order in which they enter, and how many do."""

    order: Any
    length: Any


def connected_circles(graph: Graph, points: np.ndarray, run: Run) -> Circles:
    count, engine = len(points), run.engine
    order = np.zeros((count, min(graph.most_areas, MOST_CELLS // count)), np.uint32)
    length = np.zeros(count, np.int64)
    places = engine.array(points)

    def fill(centres: range) -> None:
        part = slice(centres.start, centres.stop)
        rows = Circles(order[part], length[part])
        engine.entry(fill_circles)(graph, new_patch(count, engine), places, centres.start, rows)

    with run.part(0, 0):
        run.map(fill, spans(count, count // 16 + 1))
    return Circles(engine.array(order), engine.array(length))


@kernel
def fill_circles(graph: Graph, patch: Patch, points: Any, first: int, rows: Circles) -> None:
    for row in range(len(rows.length)):
        centre = first + row
        size, count, bordering = 0.0, 0, 1
        patch.border[0] = centre
        while bordering and count < rows.order.shape[1] and not stopped(graph.stop):
            nearest, least = 0, np.inf
            for place in range(bordering):
                area, square = patch.border[place], 0.0
                for axis in range(len(points[centre])):
                    square += (points[area][axis] - points[centre][axis]) ** 2
                if square < least or (square == least and area < patch.border[nearest]):
                    nearest, least = place, square
            size += graph.full_sizes[patch.border[nearest]]
            if size > graph.most_size:
                break
            rows.order[row, count] = patch.border[nearest]
            bordering = extend(graph, patch, count, bordering, nearest)
            count += 1
        rows.length[row] = count
        clear(patch, count, bordering)


@kernel
def best_circles(
    terms: Any, sign: int, graph: Graph, cases: Any, rows: Circles, taken: Any, found: Any
) -> None:
    """Fill `found` with each row's best LLR, and the length that gives it."""
    for row in range(len(rows.length)):
        order = rows.order[row]
        held, size, best, length = 0.0, 0.0, 0.0, 0
        for place in range(rows.length[row]):
            area = order[place]
            if taken[area]:
                break
            held, size = held + cases[area], size + graph.sizes[area]
            llr = llr_of(terms, held, size, sign)
            if llr > best * (1 + TIE):
                best, length = llr, place + 1
        found[0][row], found[1][row] = best, length
