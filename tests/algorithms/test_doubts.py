"""Rates given as cases, and one field used twice, draw a warning. Honest counts draw none."""

import numpy as np
import pytest
from support.dated import dated, line_list
from support.layers import records, sample, scan, squares

from clusterscan.layers.field_names import sounds_like_a_rate
from clusterscan.layers.rates import evidence_of_rates

pytestmark = pytest.mark.usefixtures("without_numba")


def test_rates_are_told_by_name():
    rates = "rate_per_100k CrudeRate INCIDENCE pct_ill tasa2019 SMR cases/100000 per1000 ill%"
    counts = "cases separated persons cases_per_week incidents operated sirve deaths2019 period1"
    assert all(map(sounds_like_a_rate, rates.split()))
    assert not any(map(sounds_like_a_rate, counts.split()))


@pytest.mark.parametrize("name", ["ny_leukemia", "nc_sids"])
def test_rates_of_real_maps_are_told_by_arithmetic(name):
    cases, people = np.array(
        [[r["cases"], r["population"]] for r in records(sample(name))], float
    ).T
    assert evidence_of_rates(cases, people) == ""
    for base, decimals in ((1000, 2), (100_000, 0), (100_000, 1), (10_000, 12)):
        rates = np.round(cases / people * base, decimals)
        assert f"per {base:,} people" in evidence_of_rates(rates, people)


def test_equal_counts_in_areas_of_nearly_one_size_are_not_taken_for_rates():
    assert evidence_of_rates(np.full(49, 90.0), 20_000.0 + np.arange(49)) == ""


def test_counts_with_clusters_and_extra_variation_are_not_taken_for_rates():
    random = np.random.default_rng(0)
    for _ in range(400):
        n = random.integers(8, 200)
        people = np.ceil(random.lognormal(8, random.uniform(0.1, 1.5), n) / 100) * 100
        risk = random.gamma(10, 0.1, n) * np.where(np.arange(n) < 3, random.choice([0, 1, 5]), 1)
        cases = random.poisson(people * risk * 10 ** random.uniform(-4, -1)).astype(float)
        assert evidence_of_rates(cases, people) == ""


def test_standardised_rates_are_told_by_not_following_the_population():
    random = np.random.default_rng(0)
    people, rates = random.lognormal(10, 1, 60).round(), random.normal(450, 60, 60).round(1)
    assert "about the same values" in evidence_of_rates(rates, people)


def test_the_run_warns_once():
    rows = [{**row, "population": 2000 + 37 * n} for n, row in enumerate(squares())]
    for name, words in (("rate_per_100k", "suggests a rate"), ("ill", "look like rates")):
        given = [{**row, name: round(1e5 * row["cases"] / row["population"])} for row in rows]
        warnings = scan(given, "circular", CASES=name).warnings
        assert words in warnings
        assert warnings.count("rates give false clusters") == 1
    assert "rate" not in scan(rows, "circular").warnings.replace("rates ", "")


def test_a_field_used_twice_is_named():
    warnings = scan(squares(), "circular", CASES="population").warnings
    assert '"population" is used twice, as "Cases" (CASES) and as "Population"' in warnings
    assert "twice" not in scan(squares(), "circular", COVARIATES=["population"]).warnings
    rows = [{**row, "population": 1} for row in line_list()]
    assert "twice" not in dated(rows, CASE_COUNT="population").warnings
