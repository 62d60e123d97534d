"""What defines nested windows: the nearest 1, 2, ... areas under some shapes, within limits."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...areas import Areas
from ...errors import require
from ..family import check_limits


class Shape(NamedTuple):
    """A window is a ball among `matrix`-transformed points. Its statistic counts `weight` times."""

    matrix: np.ndarray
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
        min_risk: float = 1.0  # Each family has it as its last field.

    def __post_init__(self) -> None:
        check_limits(self.max_areas, self.max_radius, self.restrict_alpha)
        require(
            0 < self.max_share <= 100, "The maximum share must be above 0 and at most 100 percent."
        )
        require(1 <= self.min_risk < np.inf, "The least relative risk must be a number from 1.")
        require(self.min_cases >= 0, "The minimum number of cases must not be negative.")
        require(
            self.secondary in ("centres", "remaining"),
            "`secondary` must be 'centres' or 'remaining'.",
        )

    @abstractmethod
    def shapes(self, areas: Areas) -> tuple[np.ndarray, list[Shape]]:
        """The points that the shapes transform, and the shapes. The first changes nothing."""

    @abstractmethod
    def extent(self, areas: Areas, shape: Shape, distance: float) -> dict[str, float]:
        """The figures of a window whose last area is at `distance` under the shape."""
