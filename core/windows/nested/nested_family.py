"""What defines nested windows: the nearest 1, 2, ... areas under some shapes, within limits."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...errors import require
from ...ranking.interface import Ranker, Ranking
from ..family import check_limits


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

    def __post_init__(self) -> None:
        check_limits(self.max_areas, self.max_radius, self.restrict_alpha, self.max_share)
        require(1 <= self.min_risk < np.inf, "The least relative risk must be a number from 1.")
        require(self.min_cases >= 0, "The minimum number of cases must not be negative.")
        require(
            self.secondary in ("centres", "remaining"),
            "`secondary` must be 'centres' or 'remaining'.",
        )

    @abstractmethod
    def shapes(self, ranker: Ranker) -> list[Shape]:
        """The shapes of the windows. Where windows tie, an earlier shape is reported."""

    @abstractmethod
    def extent(self, shape: Shape, distance: float) -> dict[str, float]:
        """The figures of a window of this shape whose last area is at `distance`."""
