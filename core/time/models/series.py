"""Several series of dated cases, scanned together (Kulldorff et al. 2007)."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping

import numpy as np
from scipy import sparse

from ...errors import InputError, require
from ...models.counts import ratio
from ...models.outcomes import MOST_OUTCOMES, figures_together
from ..durations import Durations
from .dated_model import Dated, Entries, Sampler, joined
from .terms import DatedCountTerms


class Series(Dated):
    """Count models of the same areas and steps, by name. A high cylinder's LLR is the sum over
    the series that are high in it, and likewise for low. Figures are numbered in this order."""

    def __init__(self, models: Mapping[str, Dated]) -> None:
        self.models = dict(models)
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
        self._series = self._channels = len(each)
        self._weights = sparse.hstack([one._weights for one in each], "csr")
        step_by_step = np.arange(len(each) * len(self.steps)).reshape(len(each), -1).T.ravel()
        self._profiles = sparse.block_diag([one._profiles for one in each], "csr")[:, step_by_step]
        self.terms = _stacked(each)

    def _entries(self) -> Entries:
        return _in_channels(one._entries() for one in self.models.values())

    def _sampler(self, durations: Durations) -> Sampler:
        draws = [one._sampler(durations) for one in self.models.values()]
        return lambda rng, count: _in_channels(draw(rng, count) for draw in draws)

    def _entries_a_set(self, durations: Durations) -> float:
        return sum(one._entries_a_set(durations) for one in self.models.values())

    def _reordered(self, order: np.ndarray) -> Series:
        other = super()._reordered(order)
        other.models = {name: one._reordered(order) for name, one in self.models.items()}
        return other

    def _null(self) -> Series:
        other = copy.copy(self)
        other.terms = _stacked(one._null() for one in self.models.values())
        return other

    def _sums_fit_float32(self) -> bool:
        return all(one._sums_fit_float32() for one in self.models.values())

    def _refuse_flexible(self) -> None:
        if self._series > 1:
            raise InputError(
                "Flexible windows take one series. Choose circles or ellipses, or scan each series "
                "alone."
            )

    def _refuse_whole_map(self) -> None:
        for one in self.models.values():
            one._refuse_whole_map()

    def _by_step(self, inside: np.ndarray) -> dict[str, np.ndarray]:
        return _summed([one._by_step(inside) for one in self.models.values()])

    def _by_area(self, during: np.ndarray) -> dict[str, np.ndarray]:
        return _summed([one._by_area(during) for one in self.models.values()])

    def _figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        period = self._period or (0, len(self.steps) - 1)
        own = [one._during(period)._figures(members, sign) for one in self.models.values()]
        during = self.by_step()["cases"][self._within(period)].sum()
        return figures_together(
            own, during if self.terms.stepwise.all() else self.terms.total.sum()
        )

    def _area_figures(self) -> dict[str, np.ndarray]:
        found = self.by_area()
        return {"expected": found["expected"], "obs_exp": ratio(found["cases"], found["expected"])}


def _stacked(models: Iterable) -> DatedCountTerms:
    return DatedCountTerms(*map(np.concatenate, zip(*(one.terms for one in models))))


def _in_channels(series: Iterable[Entries]) -> Entries:
    return joined([one._replace(channel=one.channel + n) for n, one in enumerate(series)])


def _summed(figures: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.sum([one[name] for one in figures], axis=0) for name in ("cases", "expected")}
