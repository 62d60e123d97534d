"""What the dated models expect, draw, report and refuse."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import naive_time
from support.maps import TEST, grid, seeds
from support.naive_time import START, days, rows_of

from clusterscan.core import (
    Areas,
    Circular,
    DatedBernoulli,
    DatedPoisson,
    DatedRows,
    DatedValues,
    DensityRatio,
    Exponential,
    Flexible,
    InputError,
    MonteCarlo,
    Normal,
    Ordinal,
    Periods,
    Poisson,
    Series,
    SpaceTimePermutation,
    Steps,
    WholeMap,
    scan,
)
from clusterscan.core.time import dated_rows as rows_module
from clusterscan.core.time.dated_rows import NoCases
from clusterscan.core.time.models import dated_model
from clusterscan.core.time.steps import DAY

POINTS, LINKS = grid(2)
AREAS = Areas(*POINTS.T)
COUNTS = np.array([[1.0, 0, 6, 7], [1, 1, 0, 1], [0, 2, 1, 0], [1, 1, 1, 1]])
CASES, PEOPLE = rows_of(COUNTS), [100, 100, 100, 100]


@given(st.sampled_from([*naive_time.COUNTS, "series"]), seeds)
def test_observed_and_expected_by_step_and_by_area(kind, seed):
    study = naive_time.STUDIES[kind](np.random.default_rng(seed), 5, 17)
    each = study.model.models.values() if kind == "series" else [study.model]
    expected = study.sizes * study.data.sum() / study.sizes.sum()
    tables = {"cases": study.data.sum(axis=2), "expected": expected}
    if kind == "series" and isinstance(next(iter(each)), DatedBernoulli):
        del tables["expected"]  # Each series has its own rate.
    for name, table in tables.items():
        assert study.model.by_step([1, 3])[name] == pytest.approx(table[[1, 3]].sum(axis=0))
        assert study.model.by_area((2, 9))[name] == pytest.approx(table[:, 2:10].sum(axis=1))
        assert sum(one.by_step()[name] for one in each) == pytest.approx(table.sum(axis=0))


@settings(max_examples=25)
@given(st.sampled_from(list(naive_time.COUNTS)), seeds, st.booleans())
def test_replicates_have_the_expected_means_and_keep_their_totals(kind, seed, prospective):
    study = naive_time.STUDIES[kind](np.random.default_rng(seed), 4, 9)
    drawn = naive_time.replicates(study, Periods(1, 2, prospective), MonteCarlo(400, seed))[..., 0]
    held, cases = slice(-2 if prospective else 0, None), study.data[..., 0]
    mean = 400 * (study.sizes * cases.sum() / study.sizes.sum())[:, held]
    least, most = stats.poisson.interval(1 - 1e-9, mean + 1e-12)
    assert np.all((least <= drawn.sum(axis=0)[:, held]) & (drawn.sum(axis=0)[:, held] <= most))
    if kind == "permutation" or study.model.terms.stepwise[0]:
        assert np.all(drawn.sum(axis=1)[:, held] == cases.sum(axis=0)[held])
    if not prospective:
        assert np.all(drawn.sum(axis=(1, 2)) == cases.sum())
        assert kind != "permutation" or np.all(drawn.sum(axis=2) == cases.sum(axis=1))


def test_a_few_recent_dates_among_many_cases_are_drawn_without_replacement():
    counts = np.zeros((300, 2))
    counts[:, 0], counts[:100, 1] = np.repeat([0, 1, 20], 100), 1
    model = SpaceTimePermutation(days(2), rows_of(counts))
    study = naive_time.Study(model, counts[..., None], None, None)
    last = naive_time.replicates(study, Periods(1, 1, True), MonteCarlo(400))[:, :, 1, 0]
    assert last[:, :200].max() == 1
    assert last[:, 200:].sum(axis=1).mean() == pytest.approx(100 * 2000 / 2200, abs=0.6)


def test_each_area_is_interpolated_between_its_own_dates_and_is_flat_beyond():
    censuses = DatedRows(
        [0, 0, 1, 1, 1], START + np.array([1, 3, -50, -9, -9]) * DAY, [0, 40, 7, 4, 6]
    )
    model = DatedPoisson(days(4), DatedRows([1], [START], [120]), censuses)
    assert model.by_step([0])["expected"] == pytest.approx([0, 10, 30, 40])
    assert model.by_step([1])["expected"] == pytest.approx([10, 10, 10, 10])


def test_a_population_of_each_day_is_that_day_s_own():
    model = DatedPoisson(days(4), CASES, rows_of(COUNTS + 1))
    assert model.by_step([0])["expected"] == pytest.approx((COUNTS[0] + 1) * 24 / 40)


def test_the_fitted_trend_is_a_percentage_a_year():
    steps = Steps("2020-01-01", "2023-12-31", "year")
    counts = 1e6 * 1.1 ** np.arange(4) * ((steps.last - steps.first).astype(int) + 1)
    model = DatedPoisson(steps, DatedRows([0] * 4, steps.first, counts), [1, 1], trend="loglinear")
    assert model.annual_change == pytest.approx(10)
    assert DatedPoisson(days(4), CASES, PEOPLE).annual_change is None


def best(model, windows=None, **options):
    return scan(AREAS, model, windows or Circular(), TEST, periods=Periods(), **options)


def test_a_cluster_s_figures_and_the_cases_left_out():
    late = DatedRows([*CASES.area, 2], [*CASES.date, START + 4 * DAY], [*CASES.count, 5])
    model = DatedPoisson(days(4), late, PEOPLE)
    result = best(model)
    assert (result.clusters[0].areas, result.clusters[0].period, model.left_out) == (
        (0,),
        (2, 3),
        5,
    )
    figures = {"cases": 13, "expected": 3, "population": 100, "obs_exp": 13 / 3, "radius": 0}
    assert result.clusters[0].figures == pytest.approx({**figures, "rel_risk": 13 / 3 / (11 / 21)})
    assert result.area_figures["obs_exp"] == pytest.approx(COUNTS.sum(axis=1) / 6)


def test_each_series_has_its_own_figures():
    models = [DatedPoisson(days(4), rows_of(one), PEOPLE) for one in (COUNTS, COUNTS[::-1])]
    cluster = best(Series(dict(zip("ab", models)))).clusters[0]
    own = [cluster.figures[f"{name}_{n}"] for n in (1, 2) for name in ("cases", "expected", "llr")]
    assert own == pytest.approx([13, 3, cluster.llr, 2, 3, 0])


def test_fractions_of_cases_count_as_they_are_and_replicates_round_their_total():
    counts = COUNTS + 0.1
    model = DatedPoisson(days(4), rows_of(counts), PEOPLE)
    result = best(model)
    assert "rounded total of 26" in result.warnings[0]
    llr = 13.2 * np.log(13.2 / 3.2) + 12.4 * np.log(12.4 / 22.4)
    assert result.clusters[0].statistic == pytest.approx(llr, rel=1e-12)
    whole = DatedPoisson(days(4), DatedRows([0], [START], [26]), PEOPLE)
    assert result.replicates == pytest.approx(best(whole).replicates)


def test_values_by_step_and_a_cluster_s_cells():
    area, day = [0, 0, 0, 1, 2, 3, 3], np.array([1, 1, 2, 1, 0, 3, 9])
    times = {"time": [1, 2, 3, 40, 50, 60, 5], "censored": [0, 0, 0, 0, 1, 0, 0]}
    means = DatedValues(Normal, days(4), area, START + day * DAY, value=times["time"]).by_step(
        [0, 1]
    )
    assert means["n_obs"].tolist() == [0, 3, 1, 0]
    assert means["area_mean"] == pytest.approx([np.nan, 43 / 3, 3, np.nan], nan_ok=True)
    model = DatedValues(Exponential, days(4), area, START + day * DAY, **times)
    assert (model.by_area()["cases"].tolist(), model.left_out) == ([3, 1, 0, 1], 1)
    assert model.by_area()["expected"] == pytest.approx(np.array([6, 40, 50, 60]) * 5 / 156)
    spatial, cells = model.undated(best(model).clusters[0])
    assert spatial.survival(cells)[0][0].tolist() == [1, 2, 3]


def poisson(cases=CASES, people=PEOPLE, steps=None, **options):
    return DatedPoisson(steps or days(4), cases, people, **options)


def values(kind):
    return DatedValues(kind, days(4), CASES.area, CASES.date, value=CASES.count)


REFUSALS = {
    "steps of one day": lambda: poisson(
        steps=Steps(START, START + 13 * DAY, "week"), weekdays=True
    ),
    "`trend` must be": lambda: poisson(trend=1),
    "no log-linear trend fits": lambda: poisson(DatedRows([0], [START]), trend="loglinear"),
    r"no population at their dates \(position 2\)": lambda: poisson(people=[1, 1, 0, 1]),
    r"at their dates \(position 0\)": lambda: poisson(
        DatedRows([0], [START]), DatedRows([0, 0, 1], START + np.array([2, 3, 3]) * DAY, [0, 5, 5])
    ),
    r"1 stratum has cases but no population \(old\)": lambda: poisson(
        rows_of(COUNTS, "old"), rows_of(COUNTS, "Old")
    ),
    "the population has none": lambda: poisson(rows_of(COUNTS, "old")),
    "the cases have none": lambda: poisson(people=rows_of(COUNTS, "old")),
    "a negative count": lambda: poisson(people=[1, 1, -1, 1]),
    "fractional number of cases": lambda: SpaceTimePermutation(days(4), rows_of(COUNTS / 2)),
    "choose another trend": lambda: poisson(rows_of(COUNTS / 2), trend="steps"),
    "no controls": lambda: DatedBernoulli(days(4), CASES, DatedRows([], [])),
    "takes no strata": lambda: DatedBernoulli(days(4), rows_of(COUNTS, "old"), CASES),
    "`n_areas` must exceed": lambda: SpaceTimePermutation(days(4), CASES, n_areas=3),
    "`count` must hold": lambda: DatedRows([0], [START], [-1]),
    "`date` needs one value a row": lambda: DatedRows([0, 1], [START]),
    "positions of areas": lambda: DatedRows([0.5], [START]),
    "normal, ordinal, exponential": lambda: values(DensityRatio),
    "same areas and steps": lambda: Series({"a": poisson(), "b": poisson(steps=days(5))}),
    "series need counts": lambda: Series({"a": values(Normal)}),
    "one series": lambda: best(Series({"a": poisson(), "b": poisson()}), Flexible(LINKS)),
    "Flexible windows take": lambda: best(values(Ordinal), Flexible(LINKS)),
    "RESTRICT_ALPHA": lambda: best(poisson(), Circular(restrict_alpha=0.2)),
    "MIN_RISK": lambda: best(Series({"a": poisson(), "b": poisson()}), Circular(min_risk=2)),
    "TREND": lambda: best(poisson(trend="steps"), WholeMap()),
    "Under the permutation model": lambda: best(SpaceTimePermutation(days(4), CASES), WholeMap()),
    "model of dated data, such as": lambda: best(Poisson([1, 2, 3, 4], PEOPLE)),
    "needs `periods`": lambda: scan(AREAS, poisson(), Circular()),
    "only in time": lambda: scan(AREAS, Poisson([1, 2, 3, 4], PEOPLE), WholeMap()),
    "study period has 4": lambda: scan(AREAS, poisson(), Circular(), periods=Periods(5)),
    "at least the minimum": lambda: Periods(3, 2),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_refusals_name_their_cause(words):
    with pytest.raises(InputError, match=words):
        REFUSALS[words]()


def test_a_study_period_without_cases_has_an_error_of_its_own():
    with pytest.raises(NoCases, match="no cases from 2020-01-01 to 2020-01-09"):
        poisson(steps=Steps("2020-01-01", "2020-01-09"))


def test_limits_on_rows_and_cells(monkeypatch):
    with pytest.raises(InputError, match="the limit is 20,000,000"):
        DatedRows(np.broadcast_to(0, rows_module.MOST_ROWS + 1), None)
    monkeypatch.setattr(dated_model, "MOST_ENTRIES", 20)
    with pytest.raises(InputError, match="about 24 counts"):
        best(poisson())
