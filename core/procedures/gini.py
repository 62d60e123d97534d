"""Which clusters to report, by the Gini coefficient (Han and others 2016)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile, tee
from typing import NamedTuple

import numpy as np

from ..inference.significance import Significance
from ..models.counts import CountModel
from ..models.model import TIE
from ..result import GiniRow
from ..run import Run
from ..windows.family import Window
from ..windows.nested.nested_search import NestedSearch

LIMITS: tuple[float, ...] = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50)
LEVEL = 0.05


class GiniChoice(NamedTuple):
    """`clusters` have the highest coefficient, if any pass. `ranked` holds them, and then the
    weaker clusters within the same limit. `rows` has a row for each limit."""

    clusters: list[Window]
    ranked: Iterator[Window]
    rows: tuple[GiniRow, ...]


def coefficient(model: CountModel, windows: Sequence[Window]) -> float:
    """Twice the area between the diagonal and the Lorenz curve of the clusters and the rest."""
    if not windows:
        return 0.0
    shares = np.column_stack([model.cases, model.expected]) / model.terms.total
    inside = np.array([shares[window.members].sum(axis=0) for window in windows])
    cases, expected = np.vstack([inside, 1 - inside.sum(axis=0)]).T
    # This sum over all pairs needs no sorting by rate, so it serves low clusters as well.
    return float(sum(np.abs(c * expected - e * cases).sum() for c, e in zip(cases, expected)) / 2)


def choose(
    search: NestedSearch, model: CountModel, max_share: float, test: Significance, run: Run
) -> GiniChoice:
    limits = [limit for limit in LIMITS if limit <= max_share] or [max_share]
    rankings, whole = zip(*map(tee, search.clusters_within(model, limits)))

    def passing(ranked: Iterator[Window]) -> list[Window]:
        if not test.tested:
            return list(ranked)
        return list(takewhile(lambda window: test.p_value(window.statistic) < LEVEL, ranked))

    with run.part(1, 1):
        sets = run.call(lambda: [passing(ranked) for ranked in rankings])
    coefficients = [coefficient(model, windows) for windows in sets]
    best = next(n for n, one in enumerate(coefficients) if one >= max(coefficients) * (1 - TIE))
    rows = tuple(
        GiniRow(limit, len(windows), one, bool(windows) and windows is sets[best])
        for limit, windows, one in zip(limits, sets, coefficients)
    )
    return GiniChoice(sets[best], whole[best] if sets[best] else iter(()), rows)
