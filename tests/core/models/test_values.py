import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import naive
from support.maps import (
    TEST,
    Map,
    assert_same_clusters,
    assert_same_test,
    directions,
    grid,
    random_map,
    replicates,
    seeds,
)

from clusterscan.core import Bernoulli, Circular, Elliptic, InputError, Normal, Ordinal, scan

families = st.sampled_from(
    [Circular(min_cases=0), Circular(100, secondary="remaining"), Elliptic()]
)


def windows_of(data, sizes, family):
    penalty = getattr(family, "penalty", None)
    return list(naive.nested_windows(data.points, sizes, family.max_share, penalty=penalty))


@given(seeds, directions, families)
def test_normal_equals_its_twin(seed, direction, family):
    data, random = random_map(seed, 9), np.random.default_rng(seed)
    count = len(data.points)
    area = random.integers(0, count, 30)
    value = np.append(random.normal(size=27).round(random.integers(0, 3)), [-1, 0, 1])
    model = Normal(area, value, n_areas=count)
    windows = windows_of(data, model.sizes, family)
    result = scan(data.areas, model, family, TEST, direction=direction, alpha=1)
    score = naive.normal_score(area, value)
    assert_same_clusters(result, naive.clusters(windows, score, direction, family.secondary))

    def from_sums(sums):
        """A replicate has the same values, so the sums inside fix both sums of squares."""

        def score(members, sign):
            n, total = model.sizes[list(members)].sum(), sums[list(members), 0].sum()
            if not 2 <= n < 30 or sign * total <= 1e-10:
                return 0.0
            return 15 * np.log(30 / (30 - total**2 / n - total**2 / (30 - n)))

        return score

    assert_same_test(
        result, [naive.maximum(windows, from_sums(s), direction) for s in replicates(model)]
    )


@given(seeds, directions, families, st.integers(2, 4), st.sampled_from([1, 300]))
def test_ordinal_equals_its_twin(seed, direction, family, categories, people):
    data, random = random_map(seed, 7), np.random.default_rng(seed)
    table = random.poisson(people * random.uniform(0, 2, (len(data.points), categories)))
    table[0] += 2
    model = Ordinal(*np.indices(table.shape).reshape(2, -1), table.ravel())
    windows = windows_of(data, model.sizes, family)
    result = scan(data.areas, model, family, TEST, direction=direction, alpha=1)
    score = naive.ordinal_score(table, family.min_cases)
    assert_same_clusters(result, naive.clusters(windows, score, direction, family.secondary))
    drawn = replicates(model)
    assert np.all(drawn.sum(axis=1) == table.sum(axis=0))
    assert np.all(drawn.sum(axis=2) == table.sum(axis=1))
    scores = (naive.ordinal_score(one, family.min_cases) for one in drawn)
    assert_same_test(result, [naive.maximum(windows, score, direction) for score in scores])


@given(seeds, directions)
def test_two_categories_equal_bernoulli(seed, direction):
    data = random_map(seed, 20)
    table = np.column_stack([data.population - data.cases, data.cases])
    models = Ordinal(*np.indices(table.shape).reshape(2, -1), table.ravel()), data.model(True)
    ordinal, bernoulli = (
        scan(data.areas, model, Circular(min_cases=0), TEST, direction=direction, alpha=1)
        for model in models
    )
    assert_same_clusters(ordinal, [(one.areas, one.llr) for one in bernoulli.clusters])


@pytest.mark.parametrize("draw", ["_deal", "_shuffle"])
def test_both_ways_to_draw_have_a_permutation_s_moments(draw):
    value = np.repeat([1.0, 2.0, 7.0], [20, 14, 6])
    model = Normal(np.repeat([0, 2, 3], [5, 10, 25]), value)
    data = np.zeros((6000, *model.observed().shape))
    getattr(model, draw)(np.random.default_rng(0), data)
    sums, n = data[:, :, 0], model.sizes
    assert sums.mean(axis=0) == pytest.approx(0, abs=0.12)
    assert sums.var(axis=0) == pytest.approx(n * (40 - n) / 39, rel=0.06)
    assert sums.sum(axis=1) == pytest.approx(0, abs=1e-12)


def test_a_large_offset_costs_no_precision():
    data, random = random_map(4, 20, 20), np.random.default_rng(1)
    area, value = np.arange(200) % 20, random.integers(0, 64, 200) / 8
    plain, offset = (scan(data.areas, Normal(area, value + add), Circular()) for add in (0, 1e13))
    assert offset.clusters[0].llr == pytest.approx(plain.clusters[0].llr, rel=1e-12)
    assert offset.clusters[0].p_value == plain.clusters[0].p_value
    assert offset.clusters[0].figures["sd_in"] == pytest.approx(plain.clusters[0].figures["sd_in"])


def test_a_window_that_explains_everything_is_finite():
    data = Map(*grid(6, 1), None, None)
    (cluster,) = scan(data.areas, Normal(range(6), [5, 5, 1, 1, 1, 1]), Circular()).clusters
    assert cluster.areas == (0, 1)
    assert np.isfinite(cluster.llr)
    assert cluster.p_value == pytest.approx(2 / 15, abs=0.04)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Normal([0, 1, 2], [4, 4, 4]), "same value"),
        (lambda: Ordinal([0, 1, 2], [1, 1, 2], [5, 5, 0]), "same value or category"),
        (lambda: Ordinal(range(60), range(60)), "60 different values.*normal model"),
        (lambda: Normal([0, 1, 2], [1, np.nan, 2]), "finite"),
        (lambda: Normal([0, 1, 2], [1, 2, 3], [1, 1.5, 1]), "`count` must hold whole"),
        (lambda: Bernoulli([3, 1], [2, 5]), r"more cases than people \(position 0\)"),
        (lambda: Bernoulli([2, 5], [2, 5]), "Everyone is a case"),
        (lambda: Bernoulli([2, 5], [1e9, 5]), "below a billion"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()
