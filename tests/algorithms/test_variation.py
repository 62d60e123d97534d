"""Extra variation and the bound on the relative risk, as a user of the toolbox meets them."""

import html
import re

import numpy as np
import processing
import pytest
from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter
from support import naive
from support.dated import dated, day, line_list
from support.layers import HOT, make_layer, records, refusal, run, scan, squares
from support.naive_variation import varied_counts, weighted

from clusterscan.results.text import figures

pytestmark = pytest.mark.usefixtures("without_numba")
REPORT = {"REPORT": "TEMPORARY_OUTPUT"}
SMALL = {"MAX_AREAS": 4, "REPLICATES": 39}


def varied(hot=1):
    """A map whose rates differ by 20%, and whose HOT areas have this relative risk besides."""
    rows = squares()
    means = [row["population"] / 5 * (hot if row["id"] in HOT else 1) for row in rows]
    cases = varied_counts(np.random.default_rng(3), np.array(means), 0.2)
    return [{**row, "cases": int(count)} for row, count in zip(rows, cases)]


def weekly(spread, by_week=(1,) * 8):
    random, means = np.random.default_rng(5), np.outer([30] * 36, by_week)
    counts = varied_counts(random, means, spread) if spread else random.poisson(means)
    return [
        {"id": f"{area:03}", "date": str(day(3 + 7 * week)), "n": int(count)}
        for (area, week), count in np.ndenumerate(counts)
    ]


def in_weeks(rows, algorithm="spacetime", **more):
    usual = {"CASE_COUNT": "n", "TIME_UNIT": 1, "MAX_DURATION": 2, **SMALL}
    return dated(rows, algorithm, **{**usual, **more})


def text_of(outcome):
    return " ".join(html.unescape(outcome.report).split())


@pytest.mark.parametrize("name", ["flexible", "circular", "elliptic", "connected"])
def test_a_scan_warns_of_variation_until_it_allows_for_it(name):
    plain, allowing = (scan(varied(), name, VARIATION=n, **SMALL, **REPORT) for n in (0, 1))
    assert plain["CLUSTER_COUNT"] > 1
    assert '"Variation in the counts" (VARIATION)' in plain.warnings
    assert allowing["CLUSTER_COUNT"] == 0
    assert "VARIATION" not in allowing.warnings
    assert plain["EXTRA_VARIATION"] == allowing["EXTRA_VARIATION"] == pytest.approx(0.2, abs=0.05)
    for one in (plain, allowing):
        assert one.report.count("<polyline") >= 4
        assert "Funnel plot" in one.report
        assert ("negative binomial" in one.report) == (one is allowing)
    assert f"√φ was {allowing['EXTRA_VARIATION']:.3g}" in allowing["CLUSTERS"].metadata().abstract()


def test_the_warnings_name_what_the_form_shows(plugin):
    warnings = in_weeks(weekly(0.3, [1, 1, 3, 3] * 2)).warnings
    named = re.findall(r'"([^"]+)" \((VARIATION|TREND)\) to "([^"]+)"', warnings)
    assert {name for _, name, _ in named} == {"VARIATION", "TREND"}
    for label, name, option in named:
        definition = plugin.provider.algorithm("spacetime").parameterDefinition(name)
        assert (label, option) == (definition.description(), definition.options()[1])


def test_a_true_cluster_stands_out_and_is_repeated(tmp_path):
    source = tmp_path / "areas.gpkg"
    QgsVectorFileWriter.writeAsVectorFormatV3(
        make_layer(varied(4)),
        str(source),
        QgsCoordinateTransformContext(),
        QgsVectorFileWriter.SaveVectorOptions(),
    )
    found = scan(source, VARIATION=1, **SMALL, CLUSTERS=tmp_path / "clusters.gpkg")
    assert found.members() == HOT
    (cluster,) = found.clusters
    assert cluster["cases"] == sum(row["cases"] for row in varied(4) if row["id"] in HOT)
    assert 1 < cluster["rr_low"] < 4
    again = processing.run("clusterscan:repeat", {"RESULT": found["CLUSTERS"]})
    (same,) = records(again["CLUSTERS"])
    assert (same["llr"], same["rr_low"]) == (cluster["llr"], cluster["rr_low"])


@pytest.mark.parametrize(
    "values",
    [
        {"P_METHOD": 1},
        {"P_METHOD": 2, "REPLICATES": 199},
        {"REPLICATES": 0},
        {"OVERLAP": 5},
        {"REPORTED_SHARE": 10},
        {"SECONDARY": 2},
        {"CENTRES": [(401_500, 4_601_500), (405_500, 4_605_500)]},
    ],
)
def test_other_settings_see_the_same_weighted_statistic(values):
    if "CENTRES" in values:
        sites = [{"name": str(x), "wkt": f"POINT({x} {y})"} for x, y in values["CENTRES"]]
        values = {"CENTRES": make_layer(sites, "Point")}
    rows = [{**row, "cases": row["cases"] * (4 if row["id"] == "007" else 1)} for row in varied()]
    usual = scan(rows, "circular", VARIATION=1, **SMALL)
    found = scan(rows, "circular", VARIATION=1, **{**SMALL, **values}, **REPORT)
    assert found["LLR"] == pytest.approx(usual["LLR"])
    assert found["LLR"] < scan(rows, "circular", **SMALL)["LLR"] / 10
    bound = found.clusters[0]["rr_low"]
    assert bound is None if values.get("REPLICATES") == 0 else 1 < bound < 4


@pytest.mark.parametrize("model", [{}, {"AREA_RATES": True}, {"MODEL": 2, "POPULATION": None}])
def test_weeks_that_were_not_reported_are_no_variation(model):
    rows = [row for row in weekly(0) if row["id"] > "005" or row["date"] < str(day(30))]
    as_zeros, as_gaps = (in_weeks(rows, GAPS=n, VARIATION=1, **model, **REPORT) for n in (0, 1))
    assert as_gaps["EXTRA_VARIATION"] < 0.07 < 0.15 < as_zeros["EXTRA_VARIATION"]
    assert as_gaps["CLUSTER_COUNT"] == 0
    assert "nan" not in re.findall(r"[a-z]+", as_gaps.report)


@pytest.mark.parametrize("model", [{}, {"TREND": 1}, {"MODEL": 2, "POPULATION": None}])
def test_in_time(model):
    plain, allowing = (in_weeks(weekly(0.3), VARIATION=n, **model, **REPORT) for n in (0, 1))
    assert (plain["CLUSTER_COUNT"] > 1, "(VARIATION)" in plain.warnings) == (True, True)
    assert (allowing["CLUSTER_COUNT"], "(VARIATION)" in allowing.warnings) == (0, False)
    assert allowing["EXTRA_VARIATION"] == pytest.approx(0.3, abs=0.05)
    assert "one area in one week" in text_of(allowing)
    assert ("no population at risk" in text_of(plain)) == ("MODEL" in model)
    assert (plain.clusters[0]["rr_low"] is None) == ("MODEL" in model)


def test_the_replay_allows_for_it_in_each_run():
    replay = {"FIRST_RUN": str(day(37)), "MIN_RECURRENCE": 200, "SIGNALS": "TEMPORARY_OUTPUT"}
    plain, allowing = (
        in_weeks(weekly(0.3), "replay", VARIATION=n, **replay, **REPORT) for n in (0, 1)
    )
    assert allowing["SIGNAL_COUNT"] <= 1 < plain["SIGNAL_COUNT"]
    assert plain.warnings.count("(VARIATION)") == 1
    assert min(one["rr_low"] for one in records(plain["SIGNALS"])) > 1
    assert allowing["EXTRA_VARIATION"] == pytest.approx(0.3, abs=0.05)
    assert "Funnel plot" in allowing.report


def test_power_simulates_the_variation_and_the_remedy():
    setting = {"POPULATION": "population", "HOTSPOT": "cases > 30", "RELATIVE_RISK": 1}
    setting.update(TOTAL_CASES=9000, TRIALS=60, SPREAD=0.2, METHOD=1, **SMALL, **REPORT)
    plain, allowing = (run("power", squares(), VARIATION=n, **setting) for n in (0, 1))
    assert allowing["POWER"] < 0.12 < 0.9 < plain["POWER"]
    assert allowing["EXTRA_VARIATION"] == pytest.approx(0.2, abs=0.02)
    assert "served all trials" in plain.report
    assert "served all trials" not in allowing.report


def test_several_outcomes_are_checked_too():
    rows = [{**row, "more": 20} for row in varied()]
    found = scan(rows, "circular", CASES=None, OUTCOMES=["more", "cases"], **SMALL)
    assert "one outcome or series at a time" in found.warnings
    assert found["EXTRA_VARIATION"] is found.clusters[0]["rr_low"] is None


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("circular", {"MODEL": 1}, "Poisson or the permutation"),
        ("circular", {"MIN_RISK": 1.5}, "judge by rr_low"),
        ("flexible", {"BORDER": 99}, "plain Poisson counts"),
        ("twostage", {}, "Choose a scan"),
        ("circular", {"SATSCAN_FOLDER": "TEMPORARY_OUTPUT"}, "extra variation (VARIATION)"),
    ],
)
def test_what_cannot_allow_for_it_is_refused(name, values, reason):
    assert reason in refusal(scan, varied(), name, VARIATION=1, **values)


@pytest.mark.parametrize("model", [0, 1])
def test_the_bound_is_in_the_layer_and_the_report(model):
    rows = [{**row, "cases": 0 if row["id"] > "031" else row["cases"]} for row in squares()]
    found = scan(rows, "flexible", MODEL=model, DIRECTION=2, **SMALL, **REPORT)
    high, low = (next(c for c in found.clusters if c["direction"] == d) for d in ("high", "low"))
    assert 1 < high["rr_low"] < high["rel_risk"]
    assert low["rel_risk"] < low["rr_high"] < 1
    assert high["rr_high"] is low["rr_low"] is None
    for one in (high, low):
        assert f"{figures.bound(one)} times the risk elsewhere." in text_of(found)
    assert "The search chose the most extreme places" in found.report
    assert "one-sided 95% bound" in found.report
    assert ("Funnel plot" in found.report) == (found["EXTRA_VARIATION"] is not None) == (model == 0)


@pytest.mark.parametrize(
    ("values", "reason"),
    [({"MIN_RISK": 2}, "limit on the risk"), ({"REPLICATES": 9, "ALPHA": 0.1}, "too few")],
)
def test_the_report_says_why_there_is_no_bound(values, reason):
    found = scan(squares(), "circular", **values, **REPORT)
    assert found.clusters[0]["rr_low"] is None
    assert re.search(f"No bound is given either, since [^.]*{reason}", text_of(found))


def test_a_bound_is_rounded_to_claim_less():
    assert figures.bound({"rr_low": 1.499}) == "at least 1.49"
    assert figures.bound({"rr_low": None, "rr_high": 0.501}) == "at most 0.51"
    assert "may be no different" in figures.bound_sentence({"rr_low": 0.9})


def test_an_outbreak_among_poisson_counts_draws_no_warning():
    found = dated(line_list(), **SMALL)
    assert found["CLUSTER_COUNT"]
    assert not re.search("VARIATION|TREND", found.warnings)


def test_an_opened_satscan_analysis_can_allow_for_it(tmp_path):
    scan(varied(4), "circular", REPLICATES=99, SATSCAN_FOLDER=tmp_path / "folder")
    opened = run("satscan", None, PARAMETER_FILE=tmp_path / "folder" / "analysis.prm", VARIATION=1)
    ours = scan(varied(4), "circular", VARIATION=1)
    for name in ("LLR", "EXTRA_VARIATION"):
        assert opened[name] == pytest.approx(ours[name])


def test_along_a_network_the_statistic_is_weighted_too():
    road = "LINESTRING(400500 4601500,401500 4601500,402500 4601500,402500 4602500,402500 4605500)"
    network = make_layer([{"n": 1, "wkt": road}], "LineString")
    along = scan(varied(4), "circular", NETWORK=network, VARIATION=1)
    assert along.members() >= HOT
    cases, people = (np.array([row[n] for row in varied(4)]) for n in ("cases", "population"))
    sums = weighted(cases, people * cases.sum() / people.sum(), along["EXTRA_VARIATION"] ** 2)
    score = naive.count_score(*sums)
    assert along["LLR"] == pytest.approx(score(sorted(map(int, along.members())), 1))
