"""`rr_low` and `rr_high`, against their definition."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special
from support.maps import grid, seeds
from support.naive_time import days, rows_of
from support.naive_variation import varied_counts, weighted

from clusterscan.core import (
    Areas,
    Automatic,
    Bernoulli,
    Circular,
    DatedBernoulli,
    DatedPoisson,
    Elliptic,
    Gumbel,
    MonteCarlo,
    Periods,
    Poisson,
    SpaceTimePermutation,
    scan,
)

AREAS, PEOPLE = Areas(*grid(5)[0].T), np.arange(60, 160, 4)
TEST = MonteCarlo(99)


def cases_of(seed, steps=None):
    random = np.random.default_rng(seed)
    shape = (25,) if steps is None else (steps, 25)
    return random.binomial(PEOPLE, 0.1 * random.choice([0.2, 1, 1, 1, 1, 1, 2], shape)).T


def bound_of(cluster):
    return cluster.figures["rr_low" if cluster.direction == "high" else "rr_high"]


def poisson_llr(cases, share, total, risk):
    expected = total * risk * share / (risk * share + 1 - share)
    inside, outside = cases, total - cases
    return special.xlogy(inside, inside / expected) + special.xlogy(
        outside, outside / (total - expected)
    )


def bernoulli_llr(cases, people, total, everyone, risk):
    def log_likelihood(inside, outside):
        counts = cases, people - cases, total - cases, everyone - people - total + cases
        return special.xlogy(counts, [inside, 1 - inside, outside, 1 - outside]).sum()

    held = optimize.minimize_scalar(
        lambda rate: -log_likelihood(risk * rate, rate),
        bounds=(0, min(1, 1 / risk)),
        method="bounded",
        options={"xatol": 1e-12},
    )
    return log_likelihood(cases / people, (total - cases) / (everyone - people)) + held.fun


@settings(max_examples=20)
@given(seeds, st.booleans(), st.booleans())
def test_the_llr_against_the_bound_is_the_critical_value(seed, bernoulli, ellipses):
    cases = cases_of(seed)
    model = (Bernoulli if bernoulli else Poisson)(cases, PEOPLE)
    family = Elliptic() if ellipses else Circular()
    result = scan(AREAS, model, family, TEST, direction="both", alpha=1)
    for cluster in result.clusters:
        found, bound, high = cluster.figures, bound_of(cluster), cluster.direction == "high"
        if bernoulli:
            llr = bernoulli_llr(
                found["cases"], found["population"], cases.sum(), PEOPLE.sum(), bound
            )
        else:
            llr = poisson_llr(found["cases"], found["expected"] / cases.sum(), cases.sum(), bound)
        penalty = cluster.statistic / cluster.llr
        assert llr * penalty == pytest.approx(np.sort(result.replicates)[-5], rel=1e-5)
        assert (bound < found["rel_risk"]) == high
        assert ((bound > 1) == high) == (cluster.p_value <= 0.05)
        assert ("rr_low" in found, "rr_high" in found) == (high, not high)


@pytest.mark.parametrize("trend", ["none", "steps"])
@pytest.mark.parametrize("bernoulli", [False, True])
def test_in_time_it_compares_as_the_relative_risk_does(trend, bernoulli):
    cases = cases_of(3, 6)
    if bernoulli:
        model = DatedBernoulli(
            days(6), rows_of(cases), rows_of(PEOPLE[:, None] - cases), trend=trend
        )
    else:
        model = DatedPoisson(days(6), rows_of(cases), PEOPLE, trend=trend)
    result = scan(AREAS, model, Circular(), TEST, periods=Periods())
    cluster = result.clusters[0]
    first, last = cluster.period if trend == "steps" else (0, 5)
    total, found = cases[:, first : last + 1].sum(), cluster.figures
    if bernoulli:
        everyone = PEOPLE.sum() * (last + 1 - first)
        llr = bernoulli_llr(found["cases"], found["population"], total, everyone, found["rr_low"])
    else:
        llr = poisson_llr(found["cases"], found["expected"] / total, total, found["rr_low"])
    assert llr == pytest.approx(np.sort(result.replicates)[-5], rel=1e-5)


@pytest.mark.parametrize("test", [MonteCarlo(199), Gumbel(199), Automatic(199), Automatic(999)])
@pytest.mark.parametrize("alpha", [0.01, 0.05])
def test_it_passes_1_just_when_the_cluster_is_significant(test, alpha):
    verdicts = set()
    for risk in np.linspace(1, 3, 16):
        model = Poisson(np.round(PEOPLE * np.where(np.arange(25) == 12, risk, 1) / 10), PEOPLE)
        cluster = scan(AREAS, model, Circular(), test, alpha=alpha).clusters[0]
        assert (cluster.figures["rr_low"] > 1) == cluster.significant
        verdicts.add(cluster.significant)
    assert verdicts == {False, True}


def test_under_extra_variation_it_rests_on_the_weighted_sums():
    means = PEOPLE * np.where(np.isin(range(25), [7, 11, 12, 13, 17]), 4, 1)
    model = Poisson(varied_counts(np.random.default_rng(0), means, 0.2), PEOPLE)
    result = scan(AREAS, model, Circular(), TEST, variation=True)
    cases, sizes = weighted(model.cases, model.expected, result.extra_variation**2)
    inside, bound = list(result.clusters[0].areas), bound_of(result.clusters[0])
    llr = poisson_llr(cases[inside].sum(), sizes[inside].sum() / sizes.sum(), cases.sum(), bound)
    assert llr == pytest.approx(np.sort(result.replicates)[-5], rel=1e-5)
    assert 1 < bound < bound_of(scan(AREAS, model, Circular(), TEST).clusters[0])


@pytest.mark.parametrize("kind", [Poisson, Bernoulli])
def test_a_cluster_with_every_case_or_with_none_has_a_bound(kind):
    model = kind(np.where(np.arange(25) == 0, 60, 0), PEOPLE)
    high, low = (scan(AREAS, model, Circular(), TEST, direction=one) for one in ("high", "low"))
    assert high.clusters[0].figures["rel_risk"] == np.inf
    assert 50 < bound_of(high.clusters[0]) < 1000
    assert 0.01 < bound_of(low.clusters[0]) < 0.2


def test_there_is_none_where_the_replicates_cannot_give_one():
    model, dated = (
        Poisson(cases_of(1), PEOPLE),
        SpaceTimePermutation(days(6), rows_of(cases_of(3, 6))),
    )
    for result in (
        scan(AREAS, model, Circular(), MonteCarlo(0)),
        scan(AREAS, model, Circular(), MonteCarlo(9)),
        scan(AREAS, model, Circular(min_risk=1.5), TEST),
        scan(AREAS, dated, Circular(), TEST, periods=Periods()),
    ):
        assert "rr_low" not in result.clusters[0].figures
