"""What a scan may ask of a window family."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Callable

import numpy as np

from ..areas import Areas
from ..draws import BLOCK, Draws, Held
from ..errors import InputError, is_whole, require
from ..models.model import Model, restricted
from ..run import Run

HELD_CELLS = 8_000_000

Wanted = Callable[[int, list[np.ndarray]], bool]
"""Given a data set's number and its clusters so far, says whether to look for another."""


@dataclass(frozen=True, eq=False)
class Window:
    members: np.ndarray
    statistic: float
    sign: int
    centre: int
    figures: Mapping[str, float] = field(default_factory=dict)
    period: tuple[int, int] | None = None


class Search(ABC):
    """A family's windows on one map, whose areas are in their fixed order."""

    advice = (
        "To shorten it, lower the maximum share (MAX_SHARE), set a maximum number of areas "
        "(MAX_AREAS), or use fewer replicates."
    )
    """Which settings would shorten a long search."""
    observed_cost: int
    """About how many replicates take as long as the observed data, for the progress bar."""
    sets_at_once = BLOCK
    """A multiple of `BLOCK`. Searching fewer data sets than this saves little time."""

    @abstractmethod
    def maxima(self, model: Model, draws: Draws) -> np.ndarray:
        """Each data set's largest statistic."""

    def winners(self, model: Model, draws: Draws, floor: float) -> list[Window | None]:
        """Each data set's most likely cluster, if its statistic is above `floor`."""
        raise InputError("Power is simulated for spatial scans only.")

    @abstractmethod
    def clusters(self, model: Model) -> Iterator[Window]:
        """The observed clusters, best first. Iterating does the later work, on any thread."""

    def overlapping(self, model: Model, overlap: str) -> Iterator[Window]:
        """The same, where clusters may share areas under this rule about their centres."""
        raise InputError("Only circles and ellipses have rules for clusters that overlap.")

    def best_clusters(
        self, model: Model, data: np.ndarray, wanted: Wanted, run: Run
    ) -> list[list[np.ndarray]]:
        """The members of each data set's best clusters, in rank order.

        By default the areas of each cluster are set to NaN, which keeps them out of all windows,
        and the search is repeated.
        """
        found: list[list[np.ndarray]] = [[] for _ in data]
        going, left, done = list(range(len(data))), data.copy(), 0.0
        while going:
            start, done = done, done + (1 - done) / 3
            with run.part(start, done):
                winners = self.winners(model, Held(left), 0.0)
            kept = []
            for place, (number, window) in enumerate(zip(going, winners)):
                if window is not None:
                    found[number].append(window.members)
                    left[place, window.members] = np.nan
                    kept += [place] if wanted(number, found[number]) else []
            going, left = [going[place] for place in kept], left[kept]
        return found

    def all_statistics(self, model: Model) -> np.ndarray:
        """The observed statistic of every distinct window, whether it is high or low."""
        raise InputError("These windows are too many to count. Use Monte Carlo.")


def in_batches(draws: Draws, n_areas: int, run: Run) -> Iterator[np.ndarray]:
    """The data sets, as many at a time as memory allows. Progress is shared among the batches."""
    for batch in draws.batches(HELD_CELLS // n_areas):
        with run.part(batch.first / draws.count, (batch.first + batch.count) / draws.count):
            with run.part(0, 0):
                data = np.concatenate(run.map(batch.block, batch.blocks()))
            yield data


class Family(ABC):
    @abstractmethod
    def search(
        self, areas: Areas, order: np.ndarray, model: Model, direction: int, run: Run
    ) -> Search:
        """Prepare for one map. Area i of `areas` and `model` was the caller's area `order[i]`."""


class Time(ABC):
    """A family of periods."""

    @abstractmethod
    def over(self, windows: Family) -> Family:
        """The cylinders: each of these windows over each period."""


def size_limit(sizes: np.ndarray, share: float) -> float:
    """The largest size of a window that holds at most `share` percent, allowing for rounding."""
    return float(sizes.sum() * share / 100 * (1 + 1e-12))


def check_limits(
    max_areas: int | None, max_radius: float | None, restrict_alpha: float | None, share: float = 50
) -> None:
    require(0 < share <= 100, "The maximum share must be above 0 and at most 100 percent.")
    require(
        max_areas is None or is_whole(max_areas, 1),
        "The maximum number of areas must be a whole number from 1.",
    )
    require(
        max_radius is None or max_radius > 0,
        "The maximum radius must be above 0. Leave it unset for no limit.",
    )
    require(
        restrict_alpha is None or 0 < restrict_alpha <= 1,
        "The restriction level must be above 0 and at most 1. Leave it unset for none.",
    )


class Restriction:
    """Tango's restriction for one model and direction. Without a level it changes nothing."""

    def __init__(self, model: Model, sign: int, alpha: float | None) -> None:
        self.sign = sign
        self._least = None if alpha is None else model.restriction(sign, alpha)

    def apply(self, data: np.ndarray) -> np.ndarray:
        """Data, as (replicates by) areas by channels, with NaN where an area may not enter."""
        return data if self._least is None else restricted(data, self._least, self.sign)
