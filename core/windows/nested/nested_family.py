"""What defines nested windows: the nearest 1, 2, ... areas under some shapes, within limits."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from ...errors import require
from ...models.counts import count_column
from ...ranking.interface import Ranker, Ranking
from ..cluster_limits import limits_of
from ..family import check_limits, size_limit

F = TypeVar("F", bound="NestedFamily")


class Shape(NamedTuple):
    """One way for windows to grow around the centres. `weight` multiplies their statistics."""

    ranker: Ranker
    weight: float
    figures: Mapping[str, float]


@dataclass(frozen=True)
class NestedFamily(ABC):
    max_share: float = 50.0
    max_areas: int | None = None
    max_radius: float | None = None
    min_cases: float = 2
    secondary: str = "centres"
    restrict_alpha: float | None = None
    if TYPE_CHECKING:
        # Each family declares these itself, since they are its last arguments.
        min_risk: float = 1.0
        ranking: Ranking | None = None
        max_risk: float | None = None
        min_low_cases: float = 0
        other_sizes: Any = None
        max_other_share: float = 50.0

    def __post_init__(self) -> None:
        check_limits(self.max_areas, self.max_radius, self.restrict_alpha, self.max_share)
        limits_of(self)
        if self.other_sizes is not None:
            check_limits(None, None, None, self.max_other_share)
            sizes = count_column(self.other_sizes, "other_sizes")
            require(sizes.any(), "The other sizes are all 0, so no share of them limits a window.")
            object.__setattr__(self, "other_sizes", sizes)
        require(
            self.secondary in ("centres", "remaining"),
            "`secondary` must be 'centres' or 'remaining'.",
        )

    def in_order(self: F, order: np.ndarray) -> F:
        """The same windows for the sorted map, whose area i was the caller's area `order[i]`."""
        if self.other_sizes is None:
            return self
        sizes = count_column(self.other_sizes, "other_sizes", len(order))
        return replace(self, other_sizes=sizes[order])  # type: ignore[call-arg]

    def admitted(self, ranker: Ranker, near: np.ndarray, distances: np.ndarray) -> Any:
        """How many areas of each ranked row the limits that only some analyses have let in."""
        if self.other_sizes is None:
            return near.shape[1]
        most = size_limit(self.other_sizes, self.max_other_share)
        return np.count_nonzero(np.cumsum(self.other_sizes[near], axis=1) <= most, axis=1)

    @abstractmethod
    def shapes(self, ranker: Ranker) -> list[Shape]:
        """The shapes of the windows. Where windows tie, an earlier shape is reported."""

    @abstractmethod
    def extent(self, shape: Shape, distance: float) -> dict[str, float]:
        """The figures of a window of this shape whose last area is at `distance`."""
