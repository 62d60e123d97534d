"""Known risks, trends, each area's or step's own rate, and strata, against their twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import naive, naive_adjust, naive_time
from support.cylinders import check, check_nested, fewer, random_study, rules, times
from support.maps import TEST, directions, random_map, seeds
from support.naive_time import START, days, rows_of
from support.spatial import check as check_in_space
from support.spatial import families, several

from clusterscan.core import (
    Areas,
    Circular,
    DatedBernoulli,
    DatedPoisson,
    DatedRows,
    Flexible,
    InputError,
    KnownRisks,
    MonteCarlo,
    Outcomes,
    Periods,
    Steps,
    scan,
)
from clusterscan.core.time.steps import DAY

COUNTS = np.array([[1.0, 0, 6, 7], [1, 1, 0, 1], [0, 2, 1, 0]])


def cells_of(model):
    return (model.weights @ model.profiles).toarray()


@given(seeds)
def test_expected_cases_equal_their_twin(seed):
    study = naive_adjust.adjusted_study(np.random.default_rng(seed), 5, 9)
    assert cells_of(study.model) == pytest.approx(study.sizes, rel=1e-8)


@pytest.mark.parametrize("kind", naive_adjust.STUDIES)
@fewer
@given(seeds, times, directions, rules)
def test_circles_equal_the_listing(kind, seed, periods, direction, rules):
    check_nested(*random_study(kind, seed, 7, 10), periods, direction, rules)


@fewer
@given(st.sampled_from(["adjusted", "bernoulli_steps"]), seeds, times, directions)
def test_flexible_windows_equal_the_listing(kind, seed, periods, direction):
    data, study = random_study(kind, seed, 7, 6)
    windows = list(naive.flexible_windows(data.points, data.links.tolist(), 4))
    check(data, study, Flexible(data.links, 4), windows, periods, direction)


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize("seed", range(18))
def test_without_numba(seed):
    kind, periods = list(naive_adjust.STUDIES)[seed % 3], Periods(prospective=seed % 2 == 1)
    check_nested(*random_study(kind, seed, 7, 8), periods, ["high", "both", "low"][seed // 6], {})


@pytest.mark.parametrize("prospective", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_replicates_keep_each_area_s_cases(seed, prospective):
    study = naive_adjust.adjusted_study(np.random.default_rng(seed), 4, 6, "none", True)
    drawn = naive_time.replicates(study, Periods(1, 2, prospective), MonteCarlo(400))[..., 0]
    held, cases = slice(-2 if prospective else 0, None), study.data.sum(axis=(1, 2))
    least, most = stats.poisson.interval(1 - 1e-9, 400 * study.sizes[:, held] + 1e-12)
    assert np.all((least <= drawn.sum(axis=0)[:, held]) & (drawn.sum(axis=0)[:, held] <= most))
    assert np.all(drawn.sum(axis=2) <= cases if prospective else drawn.sum(axis=2) == cases)
    assert not drawn[:, study.sizes == 0].any()


def test_replicates_that_need_not_keep_the_areas_cases_are_those_of_its_expected_cases():
    def replicates(people, **options):
        model = DatedPoisson(days(4), rows_of(COUNTS), people, **options)
        return scan(
            Areas([0, 1, 3], [0] * 3), model, Circular(), TEST, periods=Periods()
        ).replicates

    plain = pytest.approx(replicates(COUNTS.sum(axis=1)))
    assert replicates([5, 1, 2], area_rates=True, keep_area_cases=False) == plain
    assert replicates([5, 1, 2], area_rates=True) != plain


@pytest.mark.parametrize(
    ("unit", "length", "end", "satscan"),
    [
        ("year", 1, "2028-12-31", 1313.988359),
        ("year", 3, "2028-12-31", 8536.337246),
        ("month", 3, "2022-08-31", 5850.018509),
        ("day", 30, "2022-08-31", 1834.074768),
    ],
)
def test_a_given_trend_is_satscan_s_over_unequal_steps(unit, length, end, satscan):
    """The figures are the cases that SaTScan 10.3 expects in the first area's last step."""
    steps, cases = Steps("2021-01-01", end, unit, length), DatedRows([0], [end], [200_000])
    model = DatedPoisson(steps, cases, [1, 3], trend="given", trend_percent=-30)
    assert model.by_step([0])["expected"][-1] == pytest.approx(satscan)


@pytest.mark.parametrize("seed", range(4))
def test_a_bernoulli_cluster_expects_what_its_steps_do_at_their_own_rates(seed):
    study = naive_adjust.bernoulli_steps_study(np.random.default_rng(seed), 4, 6)
    areas, rates = Areas([0, 1, 3, 7], [0] * 4), study.data.sum(axis=(0, 2))
    expected = study.sizes * rates / np.maximum(study.sizes.sum(axis=0), 1)
    result = scan(areas, study.model, Circular(), TEST, periods=Periods(2), direction="both")
    assert result.clusters
    for one in result.clusters:
        own = expected[list(one.areas), one.period[0] : one.period[1] + 1].sum()
        assert one.figures["expected"] == pytest.approx(own)
        assert one.figures["obs_exp"] == pytest.approx(one.figures["cases"] / own)


@pytest.mark.parametrize("seed", range(4))
def test_bernoulli_replicates_keep_each_step_s_cases_among_its_people(seed):
    study = naive_adjust.bernoulli_steps_study(np.random.default_rng(seed), 4, 6)
    drawn = naive_time.replicates(study, Periods(), MonteCarlo(400))[..., 0]
    by_step = study.data.sum(axis=(0, 2))
    assert np.all(drawn.sum(axis=1) == by_step)
    assert np.all(drawn <= study.sizes)
    expected = study.sizes * by_step / np.maximum(study.sizes.sum(axis=0), 1)
    least, most = stats.poisson.interval(1 - 1e-9, 400 * expected + 1e-12)
    assert np.all((least <= drawn.sum(axis=0)) & (drawn.sum(axis=0) <= most))
    assert study.model.by_step([1])["expected"] == pytest.approx(expected[1])


def test_a_table_of_risks_multiplies_the_cells():
    risks = np.array([[1, 0, 2, 2], [3, 3, 1, 0.5], [0, 1, 1, 0]])
    known = KnownRisks.of_cells(days(4), risks)
    model = DatedPoisson(days(4), rows_of(COUNTS), [1, 1, 1], risks=known)
    assert cells_of(model) == pytest.approx(risks * COUNTS.sum() / risks.sum())


def test_the_order_of_the_areas_changes_no_replicate():
    risks, x = np.array([[1, 0, 2, 2], [3, 3, 1, 0.5], [0, 1, 1, 0]]), np.array([0, 1, 3])

    def replicates(order):
        known = KnownRisks.of_cells(days(4), risks[order])
        model = DatedPoisson(days(4), rows_of(COUNTS[order]), [1] * 3, risks=known, area_rates=True)
        areas = Areas(x[order], [0] * 3)
        return scan(areas, model, Circular(), TEST, periods=Periods()).replicates

    assert replicates([2, 0, 1]) == pytest.approx(replicates([0, 1, 2]), rel=1e-12)


def test_satscan_s_quadratic_trend_is_ours_one_step_late():
    ours, lagged = (
        DatedPoisson(days(4), rows_of(COUNTS), [1, 1, 1], trend=trend).by_step()["expected"]
        for trend in ("quadratic", "lagged_quadratic")
    )
    assert lagged[1:] / lagged[1] == pytest.approx(ours[:-1] / ours[0])


@fewer
@given(seeds, directions, families, st.booleans(), st.booleans())
def test_strata_in_space_equal_their_twin(seed, direction, family, bernoulli, in_proportion):
    data = random_map(seed, 7)
    model, cases, populations = several(seed, data, bernoulli, in_proportion)

    def score(counts):
        each = [naive.count_score(*one, bernoulli) for one in zip(counts, populations)]

        def signed(members, sign):
            own = np.array([one(members, sign) - one(members, -sign) for one in each])
            enough = sign == -1 or counts[own > 0][:, members].sum() >= family.min_cases
            return max(own.sum(), 0.0) * enough

        return signed

    def drawn(one):
        return score(one.T.reshape(-1, *cases.shape).sum(axis=0).round())

    strata = Outcomes(model.models, adjusting=True)
    check_in_space(data, strata, family, direction, score(cases), drawn)


def poisson(counts=COUNTS, **options):
    return DatedPoisson(days(4), rows_of(np.array(counts, float)), [1, 1, 1], **options)


REFUSALS = {
    r"a known risk of 0 marks as missing \(position 1\)": lambda: poisson(
        risks=KnownRisks([1], [0], [START + DAY], [START + 2 * DAY])
    ),
    "name an area": lambda: poisson(risks=KnownRisks([3], [2])),
    "numbers from 0": lambda: KnownRisks([0], [-1]),
    "must not be after": lambda: KnownRisks([0], [1], [START + DAY], [START]),
    "too large a number": lambda: poisson(risks=KnownRisks([0, 0], [1e200, 1e200])),
    "above -100": lambda: poisson(trend="given", trend_percent=-100),
    "needs the trend 'given'": lambda: poisson(trend_percent=3),
    "too few steps for a log-quadratic": lambda: poisson([[0, 3, 4, 0]], trend="quadratic"),
    "The cases are in too few": lambda: poisson([[3, 0, 0, 4]], trend="quadratic"),
    "without each area's own rate": lambda: poisson(COUNTS + 0.5, area_rates=True),
    "'none' or 'steps'": lambda: DatedBernoulli(
        days(4), rows_of(COUNTS), DatedRows([0], [START]), trend="loglinear"
    ),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_refusals_name_their_cause(words):
    with pytest.raises(InputError, match=words):
        REFUSALS[words]()
