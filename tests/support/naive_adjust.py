"""Slow, obvious twins of the adjustments, and of the limits on a cluster's cases and risk."""

import numpy as np
from hypothesis import strategies as st

from clusterscan.core import DatedBernoulli, DatedPoisson, DatedRows, KnownRisks, Series, Steps
from clusterscan.core.time.steps import DAY

from . import naive_time
from .naive_time import START, Study, count_llrs, days, rows_of

limits = st.fixed_dictionaries(
    {
        "min_risk": st.sampled_from([1, 1.3, 2, 5]),
        "max_risk": st.sampled_from([None, 1, 0.7, 0.5, 0]),
        "min_low_cases": st.sampled_from([0, 1, 6]),
    }
)


def passes(limits, cases, expected, total, sign, by_ratio=False):
    """Whether windows meet the limits. They may be arrays."""
    cases, expected = np.asarray(cases, float), np.asarray(expected, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        risk = cases / expected / (1 if by_ratio else (total - cases) / (total - expected))
    if sign == 1:
        return risk >= limits["min_risk"] * (1 - 1e-10)
    most = 1 / limits["min_risk"] if limits["max_risk"] is None else limits["max_risk"]
    return (risk <= most * (1 + 1e-10)) & (cases >= limits["min_low_cases"])


def limited(study, limits):
    """The study whose cylinders score 0 outside the limits."""
    stepwise = getattr(study.model, "trend", "") == "steps"
    by_ratio = type(study.model).__name__ == "SpaceTimePermutation"

    def llrs(data, windows, first, last, sign):
        llr, cases = study.llrs(data, windows, first, last, sign)
        during = slice(first, last + 1)
        compared = during if stepwise else slice(None)
        total = study.data[:, compared].sum()
        size = windows @ study.sizes[:, during].sum(axis=1)
        expected = size * total / (study.sizes[:, compared].sum() or 1)
        return llr * passes(limits, cases, expected, total, sign, by_ratio), cases

    return study._replace(llrs=llrs)


def _fitted_curve(cases, expected, degree):
    """The log-polynomial whose expected cases have the moments of the observed ones."""
    powers = np.vander(np.linspace(-1, 1, len(cases)), degree + 1)
    curve = np.full(len(cases), cases.sum() / expected.sum())
    for _ in range(60):
        information = (powers.T * expected * curve) @ powers
        change = powers @ np.linalg.solve(information, (cases - expected * curve) @ powers)
        curve *= np.exp(change / max(1, abs(change).max()))
    return curve


def adjusted_study(random, n_areas, n_steps, trend=None, area_rates=None):
    """Steps of three days, a changing population, known risks that cut steps, and any trend."""
    trend = trend or str(random.choice(["none", "steps", "loglinear", "given", "quadratic"]))
    area_rates = bool(random.random() < 0.5) if area_rates is None else area_rates
    n_days = 3 * n_steps
    count = random.integers(0, 6)
    area, risk = random.integers(-1, n_areas, count), random.choice([0, 0.4, 1, 2.5], count)
    risk[area <= 0] += 0.2  # The first area is always observed.
    first, last = np.sort(random.integers(-2, n_days + 2, (2, count)), axis=0)
    censuses = random.uniform(20, 200, (n_areas, 2))
    daily = np.array([np.interp(np.arange(n_days) + 0.5, [0, n_days], own) for own in censuses])
    for own, times, start, end in zip(area, risk, first, last):
        daily[slice(None) if own < 0 else own, max(start, 0) : max(end + 1, 0)] *= times
    expected = daily.reshape(n_areas, n_steps, 3).sum(axis=2)
    cases = random.poisson(expected / expected.mean() * random.choice([0.2, 1.5, 30])).astype(float)
    cases[0, [0, n_steps // 2, -1]] += 1

    steps = Steps(START, START + (n_days - 1) * DAY, "day", 3)
    where, when = np.nonzero(cases)
    people = np.repeat(np.arange(n_areas), 2), START + np.tile([0, n_days], n_areas) * DAY
    percent = float(random.choice([-99, 40, 9000])) * (trend == "given")
    model = DatedPoisson(
        steps,
        DatedRows(where, steps.first[when], cases[where, when]),
        DatedRows(*people, censuses.ravel()),
        trend=trend,
        trend_percent=percent,
        area_rates=area_rates,
        risks=KnownRisks(area, risk, START + first * DAY, START + last * DAY),
    )
    expected = adjusted(cases, expected, trend, percent, area_rates)
    llrs = count_llrs(expected, cases.sum(), stepwise=trend == "steps")
    return Study(model, cases[..., None], expected, llrs)


def adjusted(cases, expected, trend, percent, area_rates):
    def scaled_to(axis):
        sums = expected.sum(axis, keepdims=True)
        return expected * cases.sum(axis, keepdims=True) / np.where(sums > 0, sums, 1)

    if area_rates:
        expected = scaled_to(1)
    if trend == "steps":
        expected = scaled_to(0)
    if trend == "given":
        expected = expected * (1 + percent / 100) ** (3 * np.arange(cases.shape[1]) / 365.25)
    if trend in ("loglinear", "quadratic"):
        degree = 1 + (trend == "quadratic")
        expected = expected * _fitted_curve(cases.sum(axis=0), expected.sum(axis=0), degree)
    return scaled_to(None)


def bernoulli_steps_study(random, n_areas, n_steps):
    cases, controls = (naive_time._cases(random, (n_areas, n_steps)) for _ in range(2))
    model = DatedBernoulli(days(n_steps), rows_of(cases), rows_of(controls), trend="steps")
    people = cases + controls

    def llrs(data, windows, first, last, sign):
        """The plain Bernoulli model, as if the study were of these steps alone."""
        during = slice(first, last + 1)
        own, total = people[:, during], cases[:, during].sum()
        if not total:
            return np.zeros((2, len(windows)))
        return count_llrs(own, total, own.sum())(data[:, during], windows, 0, last - first, sign)

    return Study(model, cases[..., None], people, llrs)


def strata_study(random, n_areas, n_steps):
    """Several series as an adjustment."""
    kinds = [*naive_time.COUNTS.values(), bernoulli_steps_study]
    make = kinds[random.integers(len(kinds))]
    each = [make(random, n_areas, n_steps) for _ in range(random.integers(2, 4))]

    def llrs(data, windows, first, last, sign):
        llr = cases = 0
        for n, one in enumerate(each):
            toward, own = one.llrs(data[..., [n]], windows, first, last, sign)
            against, _ = one.llrs(data[..., [n]], windows, first, last, -sign)
            llr, cases = llr + toward - against, cases + own * (toward > 0)
        return llr, cases

    model = Series({f"s{n}": one.model for n, one in enumerate(each)}, adjusting=True)
    data = np.concatenate([one.data for one in each], axis=2)
    return Study(model, data, sum(one.sizes for one in each), llrs)


STUDIES = {
    "adjusted": adjusted_study,
    "bernoulli_steps": bernoulli_steps_study,
    "strata": strata_study,
}
