"""A search of cylinders against a listing of them all, in the data and in each replicate."""

import os
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st

from clusterscan.core import Circular, Elliptic, Flexible, Periods, scan

from . import naive, naive_adjust, naive_time
from .maps import TEST, assert_same_test, random_map

times = st.builds(
    lambda least, more, prospective: Periods(least, more and least + more - 1, prospective),
    st.sampled_from([1, 1, 2, 3]),
    st.sampled_from([None, 1, 3, 99]),
    st.booleans(),
)
rules = st.fixed_dictionaries(
    {
        "max_share": st.sampled_from([25, 50, 100]),
        "max_areas": st.sampled_from([None, None, 3]),
        "min_cases": st.sampled_from([0, 2, 4]),
        "secondary": st.sampled_from(["centres", "remaining"]),
    }
)
fewer = settings(max_examples=max(10, settings().max_examples // 5))


def compiled_if(wanted):
    """The kernels are one source for all models, and each model takes seconds to compile."""
    return patch.dict(os.environ, {} if wanted else {"CLUSTERSCAN_NO_NUMBA": "1"})


def random_study(kind, seed, most_areas=9, most_steps=12, **options):
    data, random = random_map(seed, most_areas), np.random.default_rng(seed)
    steps = random.integers(3, most_steps + 1)
    make = {**naive_time.STUDIES, **naive_adjust.STUDIES}[kind]
    return data, make(random, len(data.points), steps, **options)


def check(data, study, family, windows, periods, direction, test=TEST):
    result = scan(
        data.areas, study.model, family, test, direction=direction, alpha=1, periods=periods
    )
    listed = naive_time.periods_of(periods, study.data.shape[1])

    def scores(one):
        way = direction if study.model.directed else "high"
        return naive_time.scores(study, one, windows, listed, way, getattr(family, "min_cases", 0))

    secondary = getattr(family, "secondary", "remaining")
    flexible = isinstance(family, Flexible)
    expected = naive_time.clusters(scores(study.data), windows, listed, secondary, flexible)
    found = [cluster for cluster in result.clusters if cluster.statistic > 1e-10]
    assert [(one.areas, one.period) for one in found] == [one[:2] for one in expected]
    statistics = pytest.approx([one[2] for one in expected], rel=1e-8, abs=1e-9)
    assert [one.statistic for one in found] == statistics
    if not isinstance(family, Elliptic):
        assert [one.llr for one in found] == statistics
    drawn = naive_time.replicates(study, periods, test)
    maxima = [scores(one).max(initial=0) for one in drawn]
    assert result.replicates == pytest.approx(maxima, rel=1e-8, abs=1e-9)
    assert_same_test(result, result.replicates)


def check_nested(data, study, periods, direction, rules, penalty=None, test=TEST):
    family = Circular(**rules) if penalty is None else Elliptic(**rules, penalty=penalty)
    limits = family.max_share * (1 + 1e-12), family.max_areas
    windows = list(
        naive.nested_windows(data.points, study.sizes.sum(axis=1), *limits, None, penalty)
    )
    check(data, study, family, windows, periods, direction, test)
