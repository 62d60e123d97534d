"""The automatic p-value against its definition, worked out from all the replicates."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cylinders import fewer, random_study
from support.maps import random_map, seeds

from clusterscan.core import (
    Areas,
    Automatic,
    Circular,
    Flexible,
    Gumbel,
    InputError,
    MonteCarlo,
    Periods,
    Poisson,
    TwoStage,
    scan,
    simulate_power,
    two_stage,
)


def check(run, count, stop_after):
    every, found = run(MonteCarlo(count)), run(Automatic(count, stop_after=stop_after))
    best = every.clusters[0].statistic if every.clusters else 0
    made = reached = 0
    while made < count and reached < stop_after:
        reached += every.replicates[made] >= best * (1 - 1e-9)
        made += 1
    assert found.replicates == pytest.approx(every.replicates[:made], rel=1e-9)
    assert found.stopped == (reached == stop_after)
    assert [one.areas for one in found.clusters] == [one.areas for one in every.clusters]
    for own, ranked in zip(found.clusters, every.clusters):
        as_high = sum(every.replicates[:made] >= own.statistic * (1 - 1e-9))
        if found.stopped:
            assert own.p_value == as_high / made
        elif as_high >= 9:
            assert own.p_value == ranked.p_value
        else:
            assert own.p_value == Gumbel().against(found.replicates).p_value(own.statistic)


@fewer
@given(seeds, st.booleans(), st.sampled_from([5, 50]))
def test_in_space(seed, flexible, stop_after):
    data = random_map(seed)
    family = Flexible(data.links, 3) if flexible else Circular()
    check(lambda test: scan(data.areas, data.model(), family, test, alpha=1), 299, stop_after)


@fewer
@given(seeds, st.sampled_from(["poisson", "permutation"]), st.booleans())
def test_in_time(seed, kind, prospective):
    data, study = random_study(kind, seed)
    periods = Periods(prospective=prospective)
    parts = data.areas, study.model, Circular()
    check(lambda test: scan(*parts, test, alpha=1, periods=periods), 299, 50)


AREAS = Areas(*np.random.default_rng(1).random((2, 40)))
CASES = np.random.default_rng(2).poisson(20, 40)


def test_the_threads_change_nothing_and_a_stop_is_no_cause_for_a_warning():
    parts = AREAS, Poisson(CASES, np.ones(40)), Circular(), Automatic()
    one, four = (scan(*parts, threads=threads, alpha=0.001) for threads in (1, 4))
    assert one.stopped
    assert one.clusters[0].p_value == four.clusters[0].p_value == 50 / len(one.replicates)
    assert one.warnings == ()


def test_a_strong_cluster_gets_a_p_value_below_the_ranks_unless_only_ranks_are_wanted():
    parts = AREAS, Poisson(CASES + 60 * (np.arange(40) == 0), np.ones(40)), Circular()
    assert 0 < scan(*parts, Automatic(199)).clusters[0].p_value < 1e-8
    assert scan(*parts, Automatic(199, ranks_only=True)).clusters[0].p_value == 0.005


@pytest.mark.parametrize("kind", [MonteCarlo, Gumbel, Automatic])
def test_without_replicates_the_clusters_are_the_same_and_have_no_p_values(kind):
    parts, both = (AREAS, Poisson(CASES, np.ones(40)), Circular(5)), {"direction": "both"}
    tested = [one.areas for one in scan(*parts, MonteCarlo(9), alpha=1, **both).clusters]
    first, every = (scan(*parts, kind(0), alpha=alpha, **both) for alpha in (0.05, 1))
    assert [one.areas for one in every.clusters] == tested
    assert [one.areas for one in first.clusters] == tested[:10] != tested
    assert all(math.isnan(one.p_value) and not one.significant for one in every.clusters)
    assert first.warnings == ()


@pytest.mark.parametrize("test", [MonteCarlo(0), Automatic()])
def test_methods_that_need_every_replicate_refuse(test):
    trials = {"relative_risk": 2, "total_cases": 50}
    with pytest.raises(InputError, match="replicates"):
        simulate_power(AREAS, np.ones(40), np.arange(40) < 3, Circular(), test, **trials)
    with pytest.raises(InputError, match="replicates"):
        two_stage(AREAS, Poisson(CASES, np.ones(40)), TwoStage([(0, 1)]), test)
