"""Adjustments and limits in time, and weights, through the algorithms."""

import numpy as np
import pytest
from support.dated import CROSS, dated, day, line_list
from support.layers import changed, records, refusal, run, squares

from clusterscan import core

REPORT = {"REPORT": "TEMPORARY_OUTPUT"}
pytestmark = pytest.mark.usefixtures("without_numba")
QUICK = {"TIME_UNIT": 0, "TIME_STEP": 5, "MAX_DURATION": 3, "REPLICATES": 19}


def test_an_area_that_is_always_high_is_no_cluster_with_its_own_rate():
    always = [{**line_list()[0], "id": "035", "date": str(day(n))} for n in range(100)] * 3
    cases = line_list() + always
    assert dated(cases, **QUICK).members() == {"035"}
    found = dated(cases, AREA_RATES=True, **QUICK, **REPORT)
    assert found.members() == CROSS
    assert "Each area had its own rate" in found.report


def test_a_given_trend_needs_its_percentage_and_shifts_the_expected_cases():
    assert "TREND_PERCENT" in refusal(dated, line_list(), TREND=3, **QUICK)
    assert "above -100" in refusal(dated, line_list(), TREND=3, TREND_PERCENT=-100, **QUICK)
    assert "TREND_PERCENT) was not used" in dated(line_list(), TREND_PERCENT=5, **QUICK).warnings
    found = dated(line_list(), TREND=3, TREND_PERCENT=-50, TIMELINE="TEMPORARY_OUTPUT", **QUICK)
    expected = [row["expected"] for row in records(found["TIMELINE"]) if row["cluster"] == 1]
    assert expected[1] / expected[0] == pytest.approx(0.5 ** (5 / 365.25))


def test_each_series_has_its_fitted_trend_in_the_methods():
    report = dated(line_list(), TREND=2, SERIES="type", **QUICK, **REPORT).report
    assert "% and " in report.split("a fitted trend of ")[1].split(" a year")[0]


def test_under_bernoulli_only_a_rate_for_each_step_is_offered():
    cases = [{**row, "n": 1, "controls": 1 + n % 3} for n, row in enumerate(line_list())]
    bernoulli = {"MODEL": 1, "CASE_COUNT": "n", "CASE_CONTROLS": "controls", **QUICK}
    bernoulli["POPULATION"] = None
    assert "own rate" in dated(cases, TREND=1, **bernoulli, **REPORT).report
    for other in ({"TREND": 4}, {"AREA_RATES": True}):
        assert "for the Poisson model" in refusal(dated, cases, **other, **bernoulli)


@pytest.mark.parametrize(("model", "figure"), [(0, "rel_risk"), (2, "obs_exp")])
def test_no_cluster_is_below_the_least_risk(model, figure):
    given = {"MODEL": model, "ALPHA": 1, **QUICK, **({"POPULATION": None} if model else {})}
    least = dated(line_list(), **given).clusters[0][figure] * 1.1
    found = dated(line_list(), MIN_RISK=least, **given)
    assert min(one[figure] for one in found.clusters) >= least


def test_the_replay_limits_the_risk_too():
    given = {"FIRST_RUN": str(day(64)), "END_DATE": str(day(65)), "MIN_RECURRENCE": 20}
    given.update(MAX_DURATION=7, REPLICATES=19, SIGNALS="TEMPORARY_OUTPUT", AREA_RATES=True)
    counts = [dated(line_list(), "replay", MIN_RISK=n, **given)["SIGNAL_COUNT"] for n in (2, 500)]
    assert counts[0] > 0 == counts[1]


AVERAGES = [
    {**row, "mean": 5 + (n * 7 % 11) / 10 + row["cases"] / 30, "sample": 1 + n * 5 % 13}
    for n, row in enumerate(squares())
]
WEIGHTED = {"ID_FIELD": "id", "VALUE": "mean", "WEIGHT": "sample", "REPLICATES": 19}


@pytest.mark.parametrize("window", [0, 2])
def test_weights_reach_the_model_and_the_report(window):
    found = run("values", AVERAGES, WINDOW=window, MAX_AREAS=5, **WEIGHTED, **REPORT)
    value, weight = ([row[name] for row in AVERAGES] for name in ("mean", "sample"))
    inside = np.array([int(name) for name in found.members()])
    figures = core.WeightedNormal(range(36), value, weight=weight).figures(inside, 1)
    assert {name: found.clusters[0][name] for name in figures} == pytest.approx(figures)
    assert "weighted by sample" in found.report
    assert "weighted mean of" in found.report


def test_bad_weights_are_named():
    assert "004: 0" in refusal(run, "values", changed(AVERAGES, "sample", {4: 0}), **WEIGHTED)
    blank = changed(AVERAGES, "sample", {4: None})
    assert "004" in refusal(run, "values", blank, **WEIGHTED)
    assert "004" in run("values", blank, MISSING=2, **WEIGHTED).warnings
    assert "normal model" in refusal(run, "values", AVERAGES, MODEL=1, **WEIGHTED)
