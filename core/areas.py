"""Where the areas are, and which of them are linked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import sphere
from .errors import InputError, refuse_areas, require

MOST_AREAS = 1_000_000


def column(values: ArrayLike, name: str, length: int | None = None) -> np.ndarray:
    """A private copy of a caller's numbers."""
    try:
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"`{name}` must hold numbers only: {error}.") from None
    require(numbers.ndim == 1 and numbers.size, f"`{name}` must be a list of numbers, not empty.")
    require(
        length in (None, numbers.size),
        f"`{name}` has {numbers.size} values where {length} are needed.",
    )
    return numbers


@dataclass(frozen=True, eq=False, init=False)
class Areas:
    """The location of each area.

    Args:
        x: Each area's easting, or its longitude.
        y: Each area's northing, or its latitude.
        ids: Each area's name. Names only decide the order of areas that share a location, and
            of overlapping clusters that are equally strong.
        degrees: Whether `x` and `y` are longitude and latitude. Distances are then in metres,
            along great circles.

    Example:
        >>> len(Areas([4.9, 4.5, 5.1], [52.4, 51.9, 52.1], degrees=True))
        3
    """

    x: np.ndarray
    y: np.ndarray
    ids: tuple[str, ...] | None
    degrees: bool

    def __init__(
        self, x: ArrayLike, y: ArrayLike, ids: Sequence[Any] | None = None, degrees: bool = False
    ) -> None:
        across = column(x, "x")
        up = column(y, "y", len(across))
        require(
            2 <= len(across) <= MOST_AREAS,
            f"A scan compares from 2 to {MOST_AREAS:,} areas, and there are {len(across):,}. "
            "Check the selection and the id field, or merge small areas.",
        )
        refuse_areas(~np.isfinite(across), "no x coordinate", "x")
        refuse_areas(~np.isfinite(up), "no y coordinate", "y")
        refuse_areas(degrees & (np.abs(up) > 90), "a latitude beyond 90°", "y", "correct the CRS")
        names = None if ids is None else tuple(str(name) for name in ids)
        require(names is None or len(names) == len(across), "`ids` must name each area once.")
        vars(self).update(x=across, y=up, ids=names, degrees=degrees)

    def __len__(self) -> int:
        return len(self.x)


def fixed_order(areas: Areas, *counts: np.ndarray) -> np.ndarray:
    """The *fixed order*: by coordinates, then id, then data. The rows' order plays no part."""
    ids = [] if areas.ids is None else [np.array(areas.ids)]
    return np.lexsort([areas.x, areas.y, *ids, *counts][::-1])


def reordered(areas: Areas, order: np.ndarray) -> Areas:
    ids = areas.ids and [areas.ids[area] for area in order.tolist()]
    return Areas(areas.x[order], areas.y[order], ids, areas.degrees)


def points_of(areas: Areas) -> np.ndarray:
    """Points whose straight distances are in the same order as the areas' true distances."""
    if areas.degrees:
        return sphere.to_space(areas.x, areas.y)
    return np.column_stack([areas.x, areas.y])


def plane_of(areas: Areas) -> np.ndarray:
    points = points_of(areas)
    return sphere.LocalPlane(points).project(points) if areas.degrees else points


def adjacency(links: ArrayLike, order: np.ndarray) -> sparse.csr_matrix:
    """Pairs of positions as a symmetric matrix over the areas in `order`."""
    count = len(order)
    pairs = np.asarray(links)
    require(
        pairs.size == 0
        or (
            pairs.shape[1:] == (2,)
            and pairs.dtype.kind in "iu"
            and 0 <= pairs.min() <= pairs.max() < count
        ),
        f"`links` must be pairs of positions from 0 to {count - 1}.",
    )
    pairs = np.argsort(order)[pairs.reshape(-1, 2).astype(np.int64)]
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    both = np.concatenate([pairs, pairs[:, ::-1]])
    return sparse.csr_matrix((np.ones(len(both), bool), tuple(both.T)), shape=(count, count))
