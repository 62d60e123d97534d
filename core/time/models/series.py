"""Several series of dated cases, scanned together (Kulldorff et al. 2007)."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping

import numpy as np
from scipy import sparse

from ...errors import require
from ...models.counts import against_expected
from ...models.outcomes import MOST_OUTCOMES, figures_together
from ..durations import Durations
from .dated_model import DatedModel, Entries, Sampler, joined
from .terms import DatedCountTerms


class Series(DatedModel):
    """Several series of dated cases, scanned together as `Outcomes` are in space.

    Args:
        models: A model of dated counts for each series, by name. All are of one class, and have the
            same areas and steps. Figures are numbered in this order.
        adjusting: Whether the models are strata of one series, to adjust for. The LLRs of those
            that are low in a high cylinder are then subtracted, and the reverse.

    Example:
        >>> steps = Steps("2024-01-01", "2024-01-02")
        >>> model = SpaceTimePermutation(steps, DatedRows([0, 1], steps.first, [2, 6]))
        >>> Series({"fever": model, "cough": model}).by_step()["cases"].tolist()
        [4.0, 12.0]
    """

    def __init__(self, models: Mapping[str, DatedModel], *, adjusting: bool = False) -> None:
        self.models, self.adjusting = dict(models), bool(adjusting)
        each = list(self.models.values())
        require(
            1 <= len(each) <= MOST_OUTCOMES,
            f"A scan takes from 1 to {MOST_OUTCOMES} series, not {len(each):,}. Group them, or "
            "choose another field.",
        )
        require(
            len({type(one) for one in each}) == 1
            and isinstance(each[0].terms, DatedCountTerms)
            and not isinstance(each[0], Series),
            "Several series need counts: use the Poisson, the Bernoulli or the permutation model, "
            "and the same for each.",
        )
        require(
            len({(len(one.sizes), one.steps.last.tobytes(), one.steps.start) for one in each}) == 1,
            "Every series must have the same areas and steps.",
        )
        self.steps, self.left_out = each[0].steps, sum(one.left_out for one in each)
        self.warnings = tuple(
            f'Series "{name}": {warning}'
            for name, one in self.models.items()
            for warning in one.warnings
        )
        self.sizes = np.sum([one.sizes for one in each], axis=0)
        self.n_series = self.n_channels = len(each)
        self.weights = sparse.hstack([one.weights for one in each], "csr")
        step_by_step = np.arange(len(each) * len(self.steps)).reshape(len(each), -1).T.ravel()
        self.profiles = sparse.block_diag([one.profiles for one in each], "csr")[:, step_by_step]
        self.terms = _stacked(each)
        self.risk_is_ratio = each[0].risk_is_ratio
        # A longer period can shrink the LLR of a stepwise series that counts against the window.
        self.empty_steps_count = any(one.empty_steps_count for one in each) or bool(
            adjusting and self.terms.stepwise.any()
        )

    def entries(self) -> Entries:
        return _in_channels(one.entries() for one in self.models.values())

    def sampler(self, durations: Durations) -> Sampler:
        draws = [one.sampler(durations) for one in self.models.values()]
        return lambda rng, count: _in_channels(draw(rng, count) for draw in draws)

    def entries_per_set(self, durations: Durations) -> float:
        return sum(one.entries_per_set(durations) for one in self.models.values())

    def reordered(self, order: np.ndarray) -> Series:
        other = super().reordered(order)
        other.models = {name: one.reordered(order) for name, one in self.models.items()}
        return other

    def null(self) -> Series:
        other = copy.copy(self)
        other.terms = _stacked(one.null() for one in self.models.values())
        return other

    def sums_fit_float32(self) -> bool:
        return all(one.sums_fit_float32() for one in self.models.values())

    def step_figures(self, inside: np.ndarray) -> dict[str, np.ndarray]:
        return _summed([one.step_figures(inside) for one in self.models.values()])

    def area_figures_during(self, during: np.ndarray) -> dict[str, np.ndarray]:
        return _summed([one.area_figures_during(during) for one in self.models.values()])

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        period = self.period or (0, len(self.steps) - 1)
        own = [one.during(period) for one in self.models.values()]
        during = self.by_step()["cases"][self.step_mask(period)].sum()
        total = during if self.terms.stepwise.all() else self.terms.total.sum()
        return figures_together(own, members, sign, total, self.adjusting)

    def area_figures(self) -> dict[str, np.ndarray]:
        found = self.by_area()
        return against_expected(found["cases"], found["expected"])


def _stacked(models: Iterable) -> DatedCountTerms:
    return DatedCountTerms(*map(np.concatenate, zip(*(one.terms for one in models))))


def _in_channels(series: Iterable[Entries]) -> Entries:
    return joined([one._replace(channel=one.channel + n) for n, one in enumerate(series)])


def _summed(figures: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.sum([one[name] for one in figures], axis=0) for name in ("cases", "expected")}
