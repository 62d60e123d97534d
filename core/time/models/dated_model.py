"""The interface between a model of dated data and the searches of cylinders.

A *cell* is one area in one step. Its size is the same in every replicate. To save memory the sizes
are kept as a product, `weights @ profiles`, where a *profile* is a pattern over time. With a
constant population, one profile is enough.
"""

from __future__ import annotations

import copy
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Callable, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from ...errors import InputError, is_whole, require
from ...models.model import Model
from ...models.poisson import Poisson
from ..durations import Durations
from ..steps import Steps

M = TypeVar("M", bound="DatedModel")

MOST_ENTRIES = 20_000_000


class Entries(NamedTuple):
    """Sparse data sets: each entry adds its `value` to one channel of one cell of one set."""

    set: np.ndarray
    area: np.ndarray
    step: np.ndarray
    channel: np.ndarray
    value: np.ndarray


Sampler = Callable[[np.random.Generator, int], Entries]


def entries(sets: Any, area: Any, step: Any, channel: Any = 0, value: Any = 1.0) -> Entries:
    return Entries(
        *(one.reshape(-1) for one in np.broadcast_arrays(sets, area, step, channel, value))
    )


def joined(pieces: Sequence[Entries]) -> Entries:
    return Entries(*(np.concatenate(columns) for columns in zip(*pieces)))


def held(data: Entries, durations: Durations) -> Entries:
    """The entries in the latest steps, which are all that the search's periods can reach."""
    kept = data.step >= durations.steps - durations.held
    return data if kept.all() else Entries(*(column[kept] for column in data))


class DatedModel(Model):
    """A model of dated data. A model of values needs no subclass: `DatedValues` dates it.

    A subclass must set `sizes`, `terms` and the attributes below that have no default. It must
    implement the abstract methods here, `area_figures`, and `figures` for its `period`. Its terms
    are `DatedCountTerms` or those of a spatial model. It may extend `area_attributes`, and override
    the methods that refuse some windows.
    """

    steps: Steps
    left_out: float
    """The number of cases that lie outside the study period."""
    weights: sparse.csr_matrix
    """Areas by profiles."""
    profiles: sparse.csr_matrix
    """Profiles by steps, with a column in each step for each series."""
    area_attributes: tuple[str, ...] = ("sizes", "weights")
    n_series = 1
    n_channels = 1
    adjusting = False
    """Whether the series that go the other way count against a cylinder."""
    risk_is_ratio = False
    """Whether a limit on the risk applies to the observed cases over the expected."""
    empty_steps_count = False
    """Whether a cylinder can gain by a first or last step in which its window has no case."""
    period: tuple[int, int] | None = None
    """The first and last step that `figures` describes, as set by `during`."""

    @abstractmethod
    def entries(self) -> Entries:
        """The observed data, as set number 0."""

    @abstractmethod
    def sampler(self, durations: Durations) -> Sampler:
        """A function that draws data sets without a cluster, in the steps that are `held`."""

    @abstractmethod
    def entries_per_set(self, durations: Durations) -> float:
        """About how many entries such a data set has."""

    @abstractmethod
    def step_figures(self, inside: np.ndarray) -> dict[str, np.ndarray]:
        """Each step's `cases` and `expected`, in the areas where `inside` is true."""

    @abstractmethod
    def area_figures_during(self, during: np.ndarray) -> dict[str, np.ndarray]:
        """Each area's `cases` and `expected`, in the steps where `during` is true."""

    def by_step(self, areas: Sequence[int] | None = None) -> dict[str, np.ndarray]:
        """Each step's `cases` and `expected` in these areas, or in all."""
        return self.step_figures(self.area_mask(areas))

    def by_area(self, period: tuple[int, int] | None = None) -> dict[str, np.ndarray]:
        """Each area's `cases` and `expected` from a first step to a last, or in all steps."""
        return self.area_figures_during(self.step_mask(period))

    def area_mask(self, areas: Any) -> np.ndarray:
        inside = np.full(len(self.sizes), areas is None)
        if areas is not None:
            places = np.asarray(areas, np.int64)
            require(
                np.all((places >= 0) & (places < len(inside))),
                f"`areas` must be positions from 0 to {len(inside) - 1}.",
            )
            inside[places] = True
        return inside

    def step_mask(self, period: tuple[int, int] | None) -> np.ndarray:
        steps = np.arange(len(self.steps))
        first, last = period or (0, steps[-1])
        require(
            is_whole(first, 0) and is_whole(last, first, steps[-1]),
            f"A period is a first and a last step, from 0 to {steps[-1]}.",
        )
        return (steps >= first) & (steps <= last)

    def during(self: M, period: tuple[int, int]) -> M:
        other = copy.copy(self)
        other.period = period
        return other

    def sort_keys(self) -> list[np.ndarray]:
        """Sums with a random weight for each step, which tell areas apart by their dates. They are
        rounded to 32 bits, so that the order of addition does not matter."""
        factors = np.random.default_rng(0).random(len(self.steps) * self.n_channels) + 1
        data = self.entries()
        weighted = data.value * factors[data.step * self.n_channels + data.channel]
        sizes = self.weights @ (self.profiles @ factors[: self.profiles.shape[1]])
        keys = np.bincount(data.area, weighted, len(sizes)), sizes
        return [key.astype(np.float32) for key in keys]

    def size_model(self) -> Model:
        """A spatial model of these sizes, which is all that a family needs to make its windows."""
        return Poisson(np.arange(len(self.sizes)) == self.sizes.argmax(), self.sizes)

    def observed(self) -> np.ndarray:
        raise InputError("A model of dated data needs `periods`, such as `Periods()`.")

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self.observed()

    def check_memory(self, durations: Durations) -> None:
        filled = self.entries_per_set(durations)
        require(
            filled <= MOST_ENTRIES,
            f"Each replicate would hold about {filled:,.0f} counts of an area and a step, and the "
            f"limit is {MOST_ENTRIES:,}. Take longer steps, or merge small areas.",
        )
