"""The exponential and multinomial models, several outcomes, and flexible windows of values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import naive, naive_models
from support.maps import (
    TEST,
    Map,
    directions,
    grid,
    random_map,
    seeds,
)
from support.spatial import check, families, several

from clusterscan.core import (
    Circular,
    Flexible,
    InputError,
    Normal,
    Poisson,
    scan,
)
from clusterscan.core.models.exponential import Exponential
from clusterscan.core.models.model import screen, statistic
from clusterscan.core.models.multinomial import Multinomial
from clusterscan.core.models.outcomes import Outcomes


def survivors(seed, n_areas):
    random = np.random.default_rng(seed)
    people = random.choice([5, 12, 40, 600])
    area = random.integers(0, n_areas, people)
    time = random.exponential(5, people) ** random.choice([1, 3])
    time = np.ceil(time) if random.random() < 0.5 else time + 0.01
    censored = random.random(people) < random.choice([0, 0.3, 0.8])
    time[:2], censored[:2] = (0, 1.5), (True, False)
    return area, time, censored


def check_exponential(seed, direction, data, family):
    count = len(data.points)
    area, time, censored = survivors(seed, count)
    model = Exponential(area, time, censored=censored, n_areas=count)
    least = getattr(family, "min_cases", 0)
    sums = np.bincount(area, ~censored, count), np.bincount(area, time, count)

    def drawn(one):
        return naive_models.exponential_score(one.sum(axis=1).round(), one[:, 1], least)

    check(data, model, family, direction, naive_models.exponential_score(*sums, least), drawn)


@given(seeds, directions, families)
def test_exponential_equals_its_twin(seed, direction, family):
    check_exponential(seed, direction, random_map(seed, 7), family)


@given(seeds, directions, st.integers(1, 9))
def test_flexible_exponential_equals_enumeration(seed, direction, max_areas):
    data = random_map(seed, 9)
    check_exponential(seed, direction, data, Flexible(data.links, max_areas))


def check_flexible_normal(seed, direction, max_areas):
    """Few observations with heavy tails, so that single ones would often win."""
    data, random = random_map(seed, 9), np.random.default_rng(seed)
    count = len(data.points)
    people = random.choice([4, count, 2 * count, 60])
    area = random.integers(0, count, people)
    value = np.append(random.standard_t(1.5, people - 3).round(random.integers(0, 3)), [-1, 0, 2])
    model = Normal(area, value, n_areas=count)
    observed = naive.normal_score(area, value)

    def drawn(one):
        return naive_models.normal_score(model.sizes, one[:, 0])

    check(data, model, Flexible(data.links, max_areas), direction, observed, drawn)


@given(seeds, directions, st.integers(1, 9))
def test_flexible_normal_equals_enumeration(seed, direction, max_areas):
    check_flexible_normal(seed, direction, max_areas)


def test_a_lone_outlier_needs_a_second_observation():
    data = Map(*grid(7, 1), None, None)
    model = Normal([0, 2, 4, 5, 6], [-3, 50, 1, 0, 2], n_areas=7)
    assert scan(data.areas, model, Flexible(data.links, 7), TEST).clusters[0].areas == (2, 3, 4)


def check_multinomial(seed, family, categories, people):
    data, random = random_map(seed, 7), np.random.default_rng(seed)
    table = random.poisson(people * random.uniform(0, 2, (len(data.points), categories)))
    table[0] += 2
    model = Multinomial(*np.indices(table.shape).reshape(2, -1), table.ravel())

    def score(one):
        return naive_models.multinomial_score(one, family.min_cases)

    check(data, model, family, "high", score(table), score)


@given(seeds, families, st.integers(2, 5), st.sampled_from([1, 300]))
def test_multinomial_equals_its_twin(seed, family, categories, people):
    check_multinomial(seed, family, categories, people)


def check_outcomes(seed, direction, family, bernoulli, in_proportion):
    data = random_map(seed, 7)
    model, cases, populations = several(seed, data, bernoulli, in_proportion)

    def score(counts):
        return naive_models.outcomes_score(counts, populations, bernoulli, family.min_cases)

    def drawn(one):
        counts = one.T.reshape(-1, *cases.shape).sum(axis=0).round()
        assert counts.sum(axis=1) == pytest.approx(cases.sum(axis=1))
        return score(counts)

    check(data, model, family, direction, score(cases), drawn)


@given(seeds, directions, families, st.booleans(), st.booleans())
def test_outcomes_equal_their_twin(seed, direction, family, bernoulli, in_proportion):
    check_outcomes(seed, direction, family, bernoulli, in_proportion)


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize("seed", range(4))
def test_twins_without_numba(seed):
    data = random_map(seed, 8)
    check_exponential(seed, "both", data, Circular())
    check_exponential(seed, "both", data, Flexible(data.links, 6))
    check_flexible_normal(seed, "both", 7)
    check_multinomial(seed, Circular(), 3, 2)
    check_outcomes(seed, "both", Circular(), seed % 2, seed < 2)


@given(seeds, st.booleans(), st.sampled_from([0.5, 10.0, 200.0]))
def test_a_screen_bounds_its_statistic_in_any_set(seed, survival, cap):
    """The sets are those of the most extreme areas, which chance would rarely bring together."""
    data, random = random_map(seed, 40, 20), np.random.default_rng(seed)
    if survival:
        area, time, censored = survivors(seed, len(data.points))
        model = Exponential(area, time, censored=censored)
    else:
        model = several(seed, data, seed % 2, False)[0]
    observed = model.observed()
    order = np.argsort(observed @ random.normal(size=observed.shape[1]) / (model.sizes + 1e-9))
    for size, sums in zip(np.cumsum(model.sizes[order]), np.cumsum(observed[order], axis=0)):
        for sign in (1, -1):
            bound = 0.0
            for channel, total in enumerate(sums):
                mean, above, below = screen(model.terms, size, channel, sign, cap)
                bound += (above if total > mean else below) * (total - mean) ** 2
            assert bound >= min(statistic(model.terms, size, sums, sign, 0.0), cap) - 1e-9


def test_survival_figures_by_hand():
    time, censored = [1, 2, 2, 3, 5, 10, 20, 30], [0, 0, 1, 0, 1, 0, 1, 1]
    model = Exponential([0] * 4 + [1] * 4, time, censored=censored)
    (cluster,) = scan(Map(*grid(2, 1), None, None).areas, model, Circular(), TEST).clusters
    figures = dict(cluster.figures)
    assert np.isnan(figures.pop("median_out"))
    wanted = {"n_obs": 4, "cases": 3, "censored": 1, "expected": 4 * 8 / 73, "median_in": 2}
    assert {name: figures[name] for name in wanted} == pytest.approx(wanted)
    assert figures["rel_risk"] == pytest.approx((3 / 8) / (1 / 65))
    (times, inside), (_, outside) = model.survival(cluster.areas)
    assert times.tolist() == [1, 2, 3]
    assert inside == pytest.approx([3 / 4, 1 / 2, 0])
    assert outside == pytest.approx([1, 2 / 3, 2 / 3, 2 / 3])


def test_each_category_s_figures():
    table = np.array([[9, 1, 0] * 4, [5, 20, 15] * 4])
    model = Multinomial(*np.indices(table.shape).reshape(2, -1), table.ravel())
    (cluster,) = scan(Map(*grid(2, 1), None, None).areas, model, Circular(), TEST).clusters
    g, _, _, expected = stats.chi2_contingency(table, lambda_="log-likelihood")
    assert cluster.llr == pytest.approx(g / 2)
    figures = cluster.figures
    assert (figures["cases_2"], figures["expected_2"]) == pytest.approx((1, expected[0, 1]))
    assert figures["rr_10"] == figures["rel_risk_1"] == pytest.approx((9 / 40) / (5 / 160))
    assert max(map(len, figures)) <= 10


def test_an_outcome_that_leans_the_other_way_or_is_absent_adds_nothing():
    cases, people = [[30, 5, 5], [0, 9, 9], [0, 2, 7]], [[9, 9, 9], [9, 9, 9], [0, 9, 9]]
    models = [Poisson(*one) for one in zip(cases, people)]
    areas = Map(*grid(3, 1), None, None).areas
    together, alone = (
        scan(areas, m, Circular(), TEST).clusters[0] for m in (Outcomes(models), models[0])
    )
    figures = together.figures
    assert together.llr == figures["llr_1"] == alone.llr
    assert figures["rel_risk_1"] == alone.figures["rel_risk"]
    assert (figures["llr_2"], figures["cases_2"], figures["expected_2"]) == (0, 0, 6)
    assert np.isnan([figures["obs_exp_3"], figures["rel_risk_3"]]).all()
    assert figures["expected"] == pytest.approx(40 / 3 + 6)


def scanned(model, family):
    return scan(Map(*grid(3, 1), None, None).areas, model, family, TEST)


COUNTS = Poisson([1, 2, 3], [5, 5, 5])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Exponential([0, 1, 2], [4, -9, 1]), "1 survival time is negative"),
        (lambda: Exponential([0, 1, 2], [4, 0, 0]), "2 events have a survival time of 0"),
        (lambda: Exponential([0, 1, 2], [4, 4, 4], censored=[1, 1, 1]), "Every time is censored"),
        (lambda: Exponential([0, 1, 2], [4, 2, 1], [0, 2, 2], censored=[0, 1, 1]), "is censored"),
        (lambda: Exponential([0, 1, 2], [4, 2, 1], censored=[1, 2, 1]), "0 and 1"),
        (lambda: Multinomial([0, 1, 2], [7, 7, 7]), "same value or category"),
        (lambda: Multinomial(range(300), range(300)), "300 different values"),
        (lambda: Outcomes([]), "from 1 to 50 outcomes"),
        (lambda: Outcomes([COUNTS, Normal([0, 1, 2], [1, 2, 3])]), "need counts"),
        (lambda: Outcomes([COUNTS, Poisson([1, 2], [3, 3])]), "same areas"),
        (lambda: scanned(Outcomes([COUNTS] * 2), Circular(restrict_alpha=0.2)), "one field of"),
        (lambda: scanned(Outcomes([COUNTS] * 2), Flexible([])), "need circles or ellipses"),
        (lambda: scanned(Multinomial([0, 1, 2], [1, 2, 2]), Flexible([])), "choose circles"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()
