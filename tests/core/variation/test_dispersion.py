"""The fit of extra variation, and the warnings."""

import numpy as np
import pytest
from support.maps import grid
from support.naive_time import days, rows_of
from support.naive_variation import fitted, pearson_dispersion, varied_counts

from clusterscan.core import (
    Areas,
    Bernoulli,
    Circular,
    DatedPoisson,
    Elliptic,
    InputError,
    MonteCarlo,
    Outcomes,
    Periods,
    Poisson,
    Series,
    SpaceTimePermutation,
    TwoStage,
    WholeMap,
    scan,
    simulate_power,
)
from clusterscan.core.variation import checks, dispersion
from clusterscan.core.variation.checks import SEASONS, VARIES, chance_of_variation

POINTS, LINKS = grid(8)
AREAS, PEOPLE = Areas(*POINTS.T), np.random.default_rng(0).uniform(1, 5, 64)
TEST = MonteCarlo(99)
DATED = {
    "none": lambda cases: DatedPoisson(days(cases.shape[1]), rows_of(cases), PEOPLE),
    "steps": lambda cases: DatedPoisson(
        days(cases.shape[1]), rows_of(cases), PEOPLE, trend="steps"
    ),
    "areas": lambda cases: DatedPoisson(
        days(cases.shape[1]), rows_of(cases), PEOPLE, area_rates=True
    ),
    "permutation": lambda cases: SpaceTimePermutation(days(cases.shape[1]), rows_of(cases)),
    "weekdays": lambda cases: SpaceTimePermutation(
        days(cases.shape[1]), rows_of(cases), weekdays=True
    ),
}


def counts(means, spread=0.0, seed=0):
    random = np.random.default_rng(seed)
    return varied_counts(random, means, spread) if spread else random.poisson(means)


def in_time(model, windows=None, **options):
    return scan(AREAS, model, windows or Circular(10), TEST, periods=Periods(), **options)


@pytest.mark.parametrize("spread", [0, 0.1, 0.5])
def test_in_space_it_makes_pearsons_statistic_its_degrees_of_freedom(spread):
    model = Poisson(counts(20 * PEOPLE, spread), PEOPLE)
    assert fitted(model) == pytest.approx(pearson_dispersion(model.cases, model.expected, 63))


@pytest.mark.parametrize(
    ("kind", "freedom"),
    [
        ("none", 64 * 21 - 1),
        ("steps", 63 * 21),
        ("areas", 64 * 20),
        ("permutation", 63 * 20),
        ("weekdays", 7 * 63 * 2),
    ],
)
def test_in_time_the_fitted_totals_take_their_degrees_of_freedom(kind, freedom):
    cases = counts(np.outer(10 * PEOPLE, np.ones(21)), 0.3)
    model = DATED[kind](cases)
    expected = (model.weights @ model.profiles).toarray()
    assert fitted(model) == pytest.approx(pearson_dispersion(cases, expected, freedom))
    assert fitted(model) ** 0.5 == pytest.approx(0.3, abs=0.03)


def test_one_case_where_nearly_nobody_lives_is_no_extra_variation():
    model = Poisson([1, *counts(5 * PEOPLE, 0.2)], [0.0001, *PEOPLE])
    assert pearson_dispersion(model.cases, model.expected, 64) > 100
    assert fitted(model) == pytest.approx(fitted(Poisson(model.cases[1:], PEOPLE)), rel=0.05)


def test_a_large_table_of_few_cases_is_fitted_in_pieces(monkeypatch):
    model = DATED["steps"](counts(np.outer(PEOPLE, np.full(300, 0.05)), 1.0))
    exact = fitted(model)
    assert exact == pytest.approx(1, abs=0.25)
    monkeypatch.setattr(dispersion, "EXACT_CELLS", 0)
    monkeypatch.setattr(dispersion, "CELLS_AT_ONCE", 5000)
    assert fitted(model) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("risk", [10, 50, 1000])
def test_a_great_outbreak_does_not_pass_for_variation(risk):
    model = Poisson(counts(20 * PEOPLE * np.where(np.arange(64) == 27, risk, 1), 0.1), PEOPLE)
    first = scan(AREAS, model, Circular(), TEST, variation=True).clusters[0]
    assert (first.areas, first.p_value) == ((27,), 0.01)


def test_variation_draws_a_warning_until_it_is_allowed_for():
    model = Poisson(counts(100 * PEOPLE, 0.2), PEOPLE)
    plain, allowing = (scan(AREAS, model, Circular(), TEST, variation=one) for one in (False, True))
    assert (plain.clusters[0].significant, plain.warnings) == (True, (VARIES,))
    assert (allowing.clusters[0].significant, allowing.warnings) == (False, ())
    assert plain.extra_variation == allowing.extra_variation == pytest.approx(0.2, abs=0.04)
    assert scan(AREAS, model, Circular(), TEST, alpha=1).warnings == (VARIES,)
    assert scan(AREAS, model, Circular(), TEST, reporting="iterative").warnings == (VARIES,)
    assert scan(AREAS, model, Circular(), MonteCarlo(0)).warnings == ()


def test_a_strong_cluster_that_no_circle_fits_draws_none():
    model = Poisson(counts(100 * PEOPLE * np.where(POINTS[:, 0] == POINTS[:, 1], 3, 1)), PEOPLE)
    result = scan(AREAS, model, Circular(), TEST)
    assert (result.clusters[0].significant, result.warnings) == (True, ())


@pytest.mark.parametrize("kind", DATED)
def test_in_time_variation_draws_a_warning_and_an_outbreak_none(kind):
    means = np.outer(10 * PEOPLE, np.ones(21))
    (warning,) = in_time(DATED[kind](counts(means, 0.3))).warnings
    assert warning.startswith(VARIES)
    assert ("AREA_RATES" in warning) == (kind in ("none", "steps"))
    means[[27, 28, 35], 9:12] *= 8
    result = in_time(DATED[kind](counts(means)))
    assert (result.clusters[0].significant, result.warnings) == (True, ())


@pytest.mark.parametrize("most_cells", [500_000, 300])
def test_seasons_draw_a_warning_unless_each_step_has_its_rate(most_cells, monkeypatch):
    monkeypatch.setattr(checks, "MOST_CELLS", most_cells)
    cases = counts(np.outer(3 * PEOPLE, [1, 1, 1, 4, 4, 1] * 2))
    assert in_time(DATED["none"](cases), Circular()).warnings == (SEASONS,)
    assert in_time(DATED["none"](cases), variation=True).warnings == (SEASONS,)
    assert in_time(DATED["none"](cases), WholeMap()).warnings == ()
    assert in_time(DATED["steps"](cases)).warnings == ()


def test_a_slow_wave_among_few_cases_is_a_season():
    cases = counts(np.outer(PEOPLE / 400, 1 + 0.6 * np.sin(np.arange(730) / 58)))
    result = scan(AREAS, DATED["none"](cases), Circular(5), TEST, periods=Periods(1, 7, True))
    assert SEASONS in result.warnings


@pytest.mark.parametrize("mean", [0.02, 0.5, 30])
def test_the_check_holds_its_level_however_few_the_cases(mean):
    expected = np.tile(PEOPLE * mean / 3, 5)
    drawn = counts(np.tile(expected, (3000, 1)))
    chances = np.array([chance_of_variation(one, expected, np.ones(320)) for one in drawn])
    assert 0.002 < np.mean(chances < 0.01) < 0.02


def test_an_iterative_scan_fits_the_rest_of_the_map_anew():
    risks = np.where(np.isin(range(64), [0, 1, 8, 9]), 6, np.where(np.arange(64) > 61, 2.5, 1))
    model = Poisson(counts(50 * PEOPLE * risks, 0.1), PEOPLE)
    ranked, iterated = (
        scan(AREAS, model, Circular(), TEST, variation=True, reporting=one).clusters
        for one in ("ranked", "iterative")
    )
    assert [one.areas for one in ranked] == [(0, 1, 8, 9)]
    assert iterated[0].areas == (0, 1, 8, 9)
    assert 63 in iterated[1].areas


def test_what_cannot_allow_for_variation_is_refused_with_a_reason():
    cases = counts(20 * PEOPLE, 0.3)
    model, dated = Poisson(cases, PEOPLE), DATED["none"](counts(np.outer(PEOPLE, [1] * 4)))
    for data, windows, options, reason in (
        (Bernoulli(cases, cases + 9), Circular(), {}, "Poisson or the permutation"),
        (Outcomes([model, model]), Circular(), {}, "vary together"),
        (Series({"a": dated, "b": dated}), Circular(), {"periods": Periods()}, "vary together"),
        (Series({"a": dated}), Circular(), {"periods": Periods()}, "one series"),
        (model, Circular(), {"border": 99}, "Poisson counts"),
        (model, Circular(), {"joint_test": True}, "Poisson counts"),
        (model, Circular(), {"reporting": "gini"}, "Poisson counts"),
        (model, Elliptic(min_risk=2), {}, "weighted"),
        (model, Circular(max_risk=0.5), {}, "weighted"),
    ):
        with pytest.raises(InputError, match=reason):
            scan(AREAS, data, windows, TEST, variation=True, **options)
    assert scan(AREAS, Bernoulli(cases, cases + 9), Circular(), TEST).extra_variation is None


def test_power_shows_the_false_alarms_and_the_remedy():
    def power(risk, method=None, **options):
        setting = AREAS, PEOPLE, np.isin(range(64), [27, 28, 35, 36]), method or Circular()
        sizes = {"relative_risk": risk, "total_cases": 5000, "trials": 150}
        return simulate_power(*setting, MonteCarlo(199), **sizes, **options)

    assert power(1, spread=0.2).power > 0.9
    allowing = power(1, spread=0.2, variation=True)
    assert allowing.power <= 0.07
    assert allowing.extra_variation == pytest.approx(0.2, abs=0.015)
    assert power(2.5, spread=0.2, variation=True).power > 0.9
    assert power(1.4, variation=True).power == pytest.approx(power(1.4).power, abs=0.12)
    with pytest.raises(InputError, match="two-stage"):
        power(2, TwoStage(LINKS), variation=True)
