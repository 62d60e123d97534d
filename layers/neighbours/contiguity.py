"""Which polygons are neighbours, allowing for hairline gaps and overlaps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...core.errors import require
from ...core.run import spans
from ...host.log import Log

MOST_LINKS = 20_000_000
ROOK_TOLERANCES = 10
NEAR_MISS = 1e-3
"""A gap below this share of the typical area's width is more likely a fault than a river."""

SHAPES_AT_ONCE = 250


class Contacts(NamedTuple):
    links: np.ndarray
    near_misses: np.ndarray
    gaps: np.ndarray
    tolerance: float


def distinct_pairs(pairs: np.ndarray) -> np.ndarray:
    """Each link once, with the lower position first, and none from an area to itself."""
    pairs = np.sort(np.asarray(pairs, np.int64).reshape(-1, 2), axis=1)
    codes = np.unique((pairs[:, 0] << 32 | pairs[:, 1])[pairs[:, 0] != pairs[:, 1]])
    return np.column_stack([codes >> 32, codes & 0xFFFFFFFF])


def check_link_count(count: float) -> None:
    require(
        count <= MOST_LINKS,
        f"The areas have over {MOST_LINKS:,} links, so very many must lie on top of one another. "
        "Choose an id field that makes those one area.",
    )


def find_contacts(
    shapes: np.ndarray, rook: bool, tolerance: float | None, full_turn: float | None, log: Log
) -> Contacts:
    """Shapes are in metres. `full_turn` is the x distance round the world, if x is a longitude."""
    width = float(np.median(np.sqrt(shapely.area(shapes))))
    usual = width * 1e-6
    tolerance = usual if tolerance is None else tolerance
    near = max(width * NEAR_MISS, 2 * tolerance)
    owner: np.ndarray = np.arange(len(shapes))
    if full_turn is not None:
        # Copy the areas at the east edge to beyond the west edge, to find links across 180°.
        bounds = shapely.bounds(shapes)
        ends = np.flatnonzero(bounds[:, 2] - full_turn >= bounds[:, 0].min() - near)
        copies = shapely.transform(shapes[ends], lambda xy: xy - [full_turn, 0])
        shapes, owner = np.append(shapes, copies), np.append(owner, ends)
    tree = shapely.STRtree(shapes)
    boxes = shapely.box(*(shapely.bounds(shapes) + near * np.array([-1, -1, 1, 1])).T)
    links, misses, gaps = [], [], []
    candidates = 0
    for part in spans(len(shapes), SHAPES_AT_ONCE):
        pairs = tree.query(boxes[part]).T + [part.start, 0]  # noqa: RUF005
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        candidates += len(pairs)
        check_link_count(max(candidates, candidates * len(shapes) / part.stop / 4))
        for some in spans(len(pairs), 4 * SHAPES_AT_ONCE):
            log.step(part.start / len(shapes))
            batch = pairs[some]
            gap = _gaps(shapes[batch[:, 0]], shapes[batch[:, 1]], near)
            touching = batch[gap <= tolerance]
            if rook:
                first, second = shapes[touching.T]
                apart = gap[gap <= tolerance]
                touching = touching[_share_an_edge(first, second, apart, usual, tolerance)]
            links.append(touching)
            missed = (gap > tolerance) & (gap <= near)
            misses.append(batch[missed])
            gaps.append(gap[missed])
    none = [np.empty((0, 2), np.int64)]
    return Contacts(
        distinct_pairs(owner[np.concatenate(none + links)]),
        owner[np.concatenate(none + misses)],
        np.concatenate([[], *gaps]),
        tolerance,
    )


def _gaps(first: np.ndarray, second: np.ndarray, near: float) -> np.ndarray:
    """Distances, or infinity beyond `near`. Prepared shapes answer with an index of their edges."""
    gaps = np.zeros(len(first))
    shapely.prepare(first)
    apart = np.flatnonzero(~shapely.intersects(first, second))
    gaps[apart] = np.inf
    if shapely.geos_version >= (3, 10):
        with np.errstate(invalid="ignore"):  # Older GEOS divides by a repeated vertex's length.
            apart = apart[shapely.dwithin(first[apart], second[apart], near)]
    gaps[apart] = shapely.distance(first[apart], second[apart])
    shapely.destroy_prepared(first)
    return gaps


def _share_an_edge(
    first: np.ndarray, second: np.ndarray, gaps: np.ndarray, usual: float, tolerance: float
) -> np.ndarray:
    """Whether two shapes run within a margin of each other for several times that margin.

    The margins double from the `usual` tolerance up to this one. A wider tolerance only adds
    margins, so it loses no link.
    """
    least = ROOK_TOLERANCES * usual
    shared = shapely.length(shapely.intersection(shapely.boundary(first), second)) > least
    margin = usual
    while tolerance > 0 and usual > 0 and not shared.all():
        for one, other in ((first, second), (second, first)):
            rest = np.flatnonzero(~shared & (gaps <= margin))
            shared[rest] = _runs_along(shapely.boundary(one[rest]), other[rest], margin, least)
        if margin >= tolerance:
            break
        margin, least = 2 * margin, ROOK_TOLERANCES * margin
    return np.asarray(shared)


def _runs_along(edges: np.ndarray, shapes: np.ndarray, margin: float, least: float) -> np.ndarray:
    stretch = _length_within(edges, shapes, margin)
    # The sides of a sharp wedge also run close for a short way, but twice as far within twice the
    # margin. That part is a corner, not an edge.
    short = np.flatnonzero((stretch > least) & (stretch < 100 * least))
    stretch[short] -= _length_within(edges[short], shapes[short], 2 * margin) - stretch[short]
    return np.asarray(stretch > least)


def _length_within(lines: np.ndarray, shapes: np.ndarray, margin: float) -> np.ndarray:
    return np.asarray(shapely.length(lines & shapely.buffer(shapes, margin, quad_segs=2)))
