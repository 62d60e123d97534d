"""Slow, obvious twins of the scans of space and time, and random dated data for them.

Data are dense: areas by steps (by channels).
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from clusterscan.core import Normal, Ordinal
from clusterscan.core.draws import Draws
from clusterscan.core.models.exponential import Exponential
from clusterscan.core.models.multinomial import Multinomial
from clusterscan.core.time.dated_rows import DatedRows
from clusterscan.core.time.layout import in_pieces
from clusterscan.core.time.models.cells import DatedValues
from clusterscan.core.time.models.dated_bernoulli import DatedBernoulli
from clusterscan.core.time.models.dated_poisson import DatedPoisson
from clusterscan.core.time.models.permutation import SpaceTimePermutation
from clusterscan.core.time.models.series import Series
from clusterscan.core.time.steps import DAY, Steps

from . import naive, naive_models
from .maps import TEST

START = np.datetime64("2024-01-01")


def days(count):
    return Steps(START, START + (count - 1) * DAY)


def rows_of(table, stratum=None):
    area, step = np.nonzero(table)
    labels = None if stratum is None else [stratum] * len(area)
    return DatedRows(area, START + step * DAY, table[area, step], labels)


def stacked_rows(tables):
    stratum, area, step = np.nonzero(tables)
    return DatedRows(area, START + step * DAY, tables[stratum, area, step], stratum)


class Study(NamedTuple):
    """`llrs(data, windows, first, last, sign)` gives each window's LLR and its cases."""

    model: Any
    data: np.ndarray
    sizes: np.ndarray
    llrs: Any


def _xlog(count, of):
    return special.xlogy(count, count / np.where(of > 0, of, 1))


def count_llrs(sizes, total, people=None, stepwise=False):
    def llrs(data, windows, first, last, sign):
        during = slice(first, last + 1)
        c, n = (windows @ one[:, during].sum(axis=1) for one in (data[..., 0], sizes))
        cases = data[:, during].sum() if stepwise else total
        e = n * total / sizes.sum()
        if people is None:
            llr = _xlog(c, e) + _xlog(np.maximum(cases - c, 0), cases - e)
        else:
            llr = _xlog(c, n) + _xlog(n - c, n) - _xlog(total, people)
            llr += _xlog(total - c, people - n) + _xlog(people - n - total + c, people - n)
            llr -= _xlog(people - total, people)
        return np.where(sign * (c - e) > 1e-9, llr, 0), c

    return llrs


def poisson_expected(cases, people, trend="none", weekdays=False):
    """From strata by areas by days."""
    rates = cases.sum(axis=(1, 2)) / people.sum(axis=(1, 2))
    expected, by_day = np.tensordot(rates, people, 1), cases.sum(axis=(0, 1))
    day = np.arange(len(by_day))
    if trend == "loglinear":

        def score(slope):
            tilted = expected.sum(axis=0) * np.exp(slope * day)
            return (by_day - tilted * by_day.sum() / tilted.sum()) @ day

        expected = expected * np.exp(optimize.brentq(score, -9, 9, xtol=1e-14) * day)
    for group in np.unique(groups := day if trend == "steps" else day % 7 * weekdays):
        own = groups == group
        expected[:, own] *= by_day[own].sum() / expected[:, own].sum()
    return expected


def _cases(random, shape):
    """From very sparse to dense, with some in the first step and some in the last."""
    mean = random.choice([0.03, 0.2, 1.5, 40]) * random.uniform(0.1, 2, shape[:-1])[..., None]
    cases = random.poisson(mean * random.uniform(0.7, 1.3, shape))
    cases[..., 0, 0] += 1
    cases[..., -1, -1] += 1
    return cases.astype(float)


def poisson_study(random, n_areas, n_steps, trend=None):
    trend = trend or random.choice(["none", "none", "steps", "loglinear"])
    weekdays, strata = bool(random.random() < 0.3), random.integers(1, 3)
    cases = _cases(random, (strata, n_areas, n_steps))
    dates = np.sort(random.choice(np.arange(-3, n_steps + 3), random.integers(1, 4), False))
    levels = [[6], [1, 2, 3], [5, 70, 30000], range(20, 200)][random.integers(4)]
    censuses = random.choice(levels, (strata, n_areas, len(dates))).astype(float)
    censuses[:, (cases.sum(axis=(0, 2)) == 0) & (random.random(n_areas) < 0.5)] = 0
    day = np.arange(n_steps)
    noons = day + 0.5 * ~(np.isin(day, dates) & np.isin(day + 1, dates))
    people = np.apply_along_axis(lambda own: np.interp(noons, dates, own), 2, censuses)
    stratum, area, date = np.indices(censuses.shape).reshape(3, -1)
    population = DatedRows(area, START + dates[date] * DAY, censuses.ravel(), stratum)
    options = {"trend": str(trend), "weekdays": weekdays}
    model = DatedPoisson(days(n_steps), stacked_rows(cases), population, **options)
    expected = poisson_expected(cases, people, **options)
    llrs = count_llrs(expected, cases.sum(), stepwise=trend == "steps")
    return Study(model, cases.sum(axis=0)[..., None], expected, llrs)


def permutation_study(random, n_areas, n_steps):
    cases, weekdays = (
        _cases(random, (random.integers(1, 3), n_areas, n_steps)),
        random.random() < 0.3,
    )
    expected = np.zeros(cases.shape[1:])
    for stratum in cases:
        for group in range(7):
            own = stratum * (np.arange(n_steps) % 7 * weekdays == group)
            expected += np.outer(own.sum(axis=1), own.sum(axis=0)) / max(own.sum(), 1)
    model = SpaceTimePermutation(days(n_steps), stacked_rows(cases), weekdays=weekdays)
    return Study(model, cases.sum(axis=0)[..., None], expected, count_llrs(expected, cases.sum()))


def bernoulli_study(random, n_areas, n_steps):
    cases, controls = (_cases(random, (n_areas, n_steps)) for _ in range(2))
    model = DatedBernoulli(days(n_steps), rows_of(cases), rows_of(controls))
    people = cases + controls
    return Study(model, cases[..., None], people, count_llrs(people, cases.sum(), people.sum()))


COUNTS = {"poisson": poisson_study, "permutation": permutation_study, "bernoulli": bernoulli_study}


def series_study(random, n_areas, n_steps):
    make = list(COUNTS.values())[random.integers(3)]
    each = [make(random, n_areas, n_steps) for _ in range(random.integers(2, 4))]

    def llrs(data, *cylinders):
        own = [one.llrs(data[..., [n]], *cylinders) for n, one in enumerate(each)]
        return sum(llr for llr, _ in own), sum(cases * (llr > 0) for llr, cases in own)

    model = Series({f"s{n}": one.model for n, one in enumerate(each)})
    data = np.concatenate([one.data for one in each], axis=2)
    return Study(model, data, sum(one.sizes for one in each), llrs)


def value_study(kind):
    def study(random, n_areas, n_steps):
        count = random.choice([6, 15, 60])
        area, step = random.integers(n_areas, size=count), random.integers(n_steps, size=count)
        value = random.integers(1, 4, count).astype(float)
        value[:3] = 1, 2, 3
        columns, scores = {"value": value}, np.eye(3)[value.astype(int) - 1]
        if kind is Normal:
            value = random.normal(size=count)
            columns, scores = {"value": value}, ((value - value.mean()) / value.std())[:, None]
        if kind is Exponential:
            time, event = random.exponential(size=count), value > 1
            expected = time * event.sum() / time.sum()
            columns = {"time": time, "censored": ~event}
            scores = np.column_stack([event - expected, expected])
        data, sizes = np.zeros((n_areas, n_steps, scores.shape[1])), np.zeros((n_areas, n_steps))
        np.add.at(data, (area, step), scores)
        np.add.at(sizes, (area, step), 1)
        model = DatedValues(
            kind, days(n_steps), area, START + step * DAY, n_areas=n_areas, **columns
        )
        return Study(model, data, sizes, _value_llrs(kind, sizes, scores.sum(axis=0)))

    return study


def _value_llrs(kind, sizes, totals):
    def llr(size, sums, sign):
        """As a map of two areas: the cylinder, and all else."""
        both = np.array([sums, totals - sums])
        if kind is Normal:
            score = naive_models.normal_score(np.array([size, sizes.sum() - size]), both[:, 0])
        elif kind is Exponential:
            score = naive_models.exponential_score(both.sum(axis=1).round(), both[:, 1])
        else:
            score = (naive.ordinal_score if kind is Ordinal else naive_models.multinomial_score)(
                both
            )
        return score([0], sign) if 0 < size < sizes.sum() else 0.0

    known = {}

    def llrs(data, windows, first, last, sign):
        n, sums = (windows @ one[:, first : last + 1].sum(axis=1) for one in (sizes, data))
        keys = [(size, *own.round(12), sign) for size, own in zip(n, sums)]
        for key, size, own in zip(keys, n, sums):
            known[key] = known[key] if key in known else llr(size, own, sign)
        return np.array([known[key] for key in keys]), sums.sum(
            axis=1
        ) if kind is Exponential else n

    return llrs


VALUES = {
    kind.__name__.lower(): value_study(kind) for kind in (Normal, Ordinal, Exponential, Multinomial)
}
STUDIES = {**COUNTS, "series": series_study, **VALUES}


def replicates(study, periods, test=TEST):
    """The very data sets that a scan draws, in the steps that it can reach."""
    durations = periods.durations(study.data.shape[1])
    draws = in_pieces(Draws(None, test.replicates, test.seed), study.model.null(), durations)
    data = np.zeros((test.replicates, *study.data.shape))
    for block in draws.blocks():
        for sets, drawn in draws.block(block):
            np.add.at(data[block.start + sets.start :], tuple(drawn[:4]), drawn.value)
    return data


def periods_of(periods, n_steps):
    most = periods.max_steps or max(periods.min_steps, n_steps // 2)
    return [
        (first, last)
        for first in range(n_steps)
        for last in range(first, n_steps)
        if (periods.whole_period and last - first + 1 == n_steps)
        or (
            periods.min_steps <= last - first + 1 <= most
            and (last == n_steps - 1 or not periods.prospective)
        )
    ]


def scores(study, data, windows, periods, direction, min_cases):
    """Periods by windows."""
    masks = np.array([np.isin(np.arange(len(data)), window[1]) for window in windows], float)
    masks, weights = masks.reshape(-1, len(data)), np.array([window[2] for window in windows])
    found = np.zeros((len(periods), len(windows)))
    for sign in {"high": [1], "low": [-1], "both": [1, -1]}[direction]:
        for row, period in zip(found, periods):
            llr, cases = study.llrs(data, masks, *period, sign)
            np.maximum(row, weights * llr * (sign == -1 or cases >= min_cases - 1e-9), out=row)
    return found


def _touch(one, other):
    return one[0] <= other[1] + 1 and other[0] <= one[1] + 1


def clusters(found, windows, periods, secondary, period_first=False):
    """(members, period, statistic) in rank order."""
    left = []
    for row, column in np.argwhere(found > 1e-10):
        (first, last), (centre, members, _, tie) = periods[row], windows[column]
        ties = ((last - first, first), tie) if period_first else (tie, (last - first, first))
        left.append((found[row, column], ties, centre, members, periods[row]))
    if secondary == "centres":
        kept = []
        for centre in {one[2] for one in left}:
            own = [one for one in left if one[2] == centre]
            while own:
                kept.append(naive._best(own))
                own = [one for one in own if not _touch(one[4], kept[-1][4])]
        left = kept
    ranked = []
    while left:
        statistic, _, _, members, period = naive._best(left)
        ranked.append((members, period, statistic))
        left = [
            one for one in left if set(members).isdisjoint(one[3]) or not _touch(one[4], period)
        ]
    return ranked
