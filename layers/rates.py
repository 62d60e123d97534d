"""Telling rates from counts, by how they stand to the population."""

from __future__ import annotations

import numpy as np

from ..core.errors import counted
from .tables.cells.spans import distinct_days
from .tables.records import Records

FEWEST_AREAS = 8
BASES = (1_000_000, 100_000, 10_000, 1000, 100)
BY_CHANCE = 1e-9


def evidence_of_rates(values: np.ndarray, people: np.ndarray) -> str:
    """A sentence that says why these seem to be rates, or '' if they could well be counts."""
    values, people = values[people > 0], people[people > 0]
    if len(values) < FEWEST_AREAS:
        return ""
    if base := next((base for base in BASES if _give_whole_counts(values, people, base)), None):
        return f"Read as cases per {base:,} people, nearly all give a whole number of cases."
    order = np.argsort(people, kind="stable")
    small, large = order[: len(order) // 2], order[-(len(order) // 2) :]
    times = np.median(people[large]) / np.median(people[small])
    few, many = values[small].sum(), values[large].sum()
    level = many < times**0.25 * few and few < times**0.5 * many
    if times >= 2 and level and _misfit(values, people) > 50 + 2 * _misfit(values, people**0):
        return (
            f"The {counted(len(large), 'area')} with the most people typically have {times:,.0f} "
            "times as many as the others, and yet about the same values."
        )
    return ""


def evidence_of_dated_rates(cases: Records, people: Records) -> str:
    """Judge the period in which most areas have a value, and then the sums over all periods."""
    days, period = distinct_days(cases.runs.day)
    fullest, count = np.bincount(period, cases.counts > 0).argmax(), cases.area.max() + 1
    living = people.counts
    if people.dates is not None:
        away = np.abs(people.dates.day - days[fullest])
        living = living * (away == away.min())
    living = np.bincount(people.area, living, count)[:count]
    for rows in (period == fullest, period >= 0):
        values = np.bincount(cases.area[rows], np.maximum(cases.counts[rows], 0), count)
        reported = np.bincount(cases.area[rows], minlength=count) > 0
        if evidence := evidence_of_rates(values[reported], living[reported]):
            return evidence
    return ""


def _give_whole_counts(values: np.ndarray, people: np.ndarray, base: int) -> bool:
    """Whether each value is a whole count over the population, as far as its decimals show."""
    decimals = next((n for n in range(5) if np.allclose(values, values.round(n), 1e-12, 0)), 5)
    people, first = np.unique(people[values > 0], return_index=True)
    values = values[values > 0][first]
    counts = values * people / base
    slack = 0.501 * 10.0**-decimals * people / base + 1e-7 * counts
    off = np.abs(counts - np.maximum(counts.round(), 1))
    # Where the rounding spans a whole case, or round numbers were multiplied, a fit says nothing.
    telling = (slack < 0.25) & ((off > 1e-9) | (decimals > 0))
    fits = telling & (off <= slack)
    # Areas with one value and nearly one size fit or fail together, so they are counted once.
    _, distinct = np.unique(np.c_[values, counts.round()][fits], axis=0, return_index=True)
    unlikely = np.log(2 * slack[fits][distinct]).sum() < np.log(BY_CHANCE)
    return bool(unlikely and fits.sum() >= max(FEWEST_AREAS, 0.9 * telling.sum()))


def _misfit(values: np.ndarray, sizes: np.ndarray) -> float:
    """The Poisson deviance of the values, if they are expected in proportion to the sizes."""
    expected, some = sizes * values.sum() / sizes.sum(), values > 0
    return float(2 * np.sum(values[some] * np.log(values[some] / expected[some])))
