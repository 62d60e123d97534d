"""Which of the observed windows a scan reports, and in which order."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, Callable, TypeVar

from ..inference.significance import Significance
from ..result import GiniRow
from ..run import Run
from ..windows.disjoint import rounded
from ..windows.family import Window
from . import gini
from .options import Options

T = TypeVar("T")

MOST_UNTESTED = 10
"""How many clusters are reported when none has a p-value, unless all are asked for."""


class Shortlist:
    """The clusters of one search, whose windows are those that may be reported."""

    def __init__(self, search: Any, model: Any, options: Options, run: Run) -> None:
        self._search, self._model, self._options, self._run = search, model, options, run
        self._first: list[Window] = []
        self.gini: tuple[GiniRow, ...] = ()

    @cached_property
    def _ranked(self) -> Iterator[Window]:
        if self._options.overlap == "none":
            return iter(self._search.clusters(self._model))
        return iter(self._search.overlapping(self._model, self._options.overlap))

    def best(self) -> float:
        """The most likely cluster's statistic, or 0 if there is none."""
        if not self._first:
            ranked = self._ranked
            with self._run.part(1, 1):
                self._first = self._run.call(lambda: list(islice(ranked, 1)))
        return self._first[0].statistic if self._first else 0.0

    def ranked(self, test: Significance, max_share: float) -> Iterable[Window]:
        """All that could be reported, best first. Iterating does the later work."""
        reporting = self._options.reporting
        if reporting in ("gini", "gini_and_ranked"):
            choice = gini.choose(self._search, self._model, max_share, test, self._run)
            self.gini = choice.rows
            if reporting == "gini_and_ranked":
                return _with_gini(chain(self._first, self._ranked), choice)
            if choice.clusters:
                return choice.clusters
        ranked = chain(self._first, self._ranked)
        return islice(ranked, 1) if reporting == "iterative" else ranked


def _with_gini(ranked: Iterable[Window], choice: gini.GiniChoice) -> Iterator[Window]:
    """Both rankings by falling statistic. A cluster of both stands once, and each says if it is
    one of the Gini clusters. As in SaTScan, the weaker clusters within Gini's limit are listed."""
    of_gini, seen = {frozenset(one.members.tolist()) for one in choice.clusters}, set()
    both = ((one, False) for one in ranked), ((one, True) for one in choice.ranked)
    for window, limited in heapq.merge(*both, key=lambda pair: -rounded(pair[0].statistic)):
        members = frozenset(window.members.tolist())
        if not (limited and members in seen):
            yield replace(window, figures={**window.figures, "gini": int(members in of_gini)})
        seen.add(members)


def worth_reporting(ranked: Iterable[Window], test: Significance, alpha: float) -> list[Window]:
    if not test.tested:
        return list(islice(ranked, MOST_UNTESTED if alpha < 1 else None))
    return until_not_significant(ranked, lambda window: test.p_value(window.statistic), alpha)


def until_not_significant(ranked: Iterable[T], p_of: Callable[[T], float], alpha: float) -> list[T]:
    """The first, and those that follow while they are significant."""
    found: list[T] = []
    for item in ranked:
        significant = p_of(item) <= alpha
        if significant or not found:
            found.append(item)
        if not significant:
            break
    return found
