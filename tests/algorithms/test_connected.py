"""The connected scans through Processing, and against smerc."""

import math

import pytest
from support.layers import HOT, refusal, run, sample, scan, squares
from support.recorded import copied, each_analysis

from clusterscan.core.catalogue import CONNECTED, WINDOWS
from clusterscan.core.windows.connected import connected_search

every_method = pytest.mark.parametrize("method", range(6))
SOURCES = ["Patil GP", "Assunção R, Costa M", *["Costa MA"] * 3, "Duczmal L, Assunção R"]


def test_the_methods_have_the_same_order_as_in_the_core():
    assert CONNECTED == connected_search.METHODS


@each_analysis("more", algorithm="connected")
def test_agrees_with_smerc(entry, tmp_path):
    layer = copied(entry["layer"], tmp_path)
    found = run("connected", layer, ID_FIELD="id", ALPHA=1, **entry["parameters"])
    assert len(found.clusters) >= len(entry["clusters"])
    for cluster, peer in zip(found.clusters, entry["clusters"]):
        assert found.members(cluster["cluster"]) == set(peer["ids"])
        assert cluster["llr"] == pytest.approx(peer["llr"], abs=1e-6)
        error = math.sqrt(peer["p"] * (1 - peer["p"]) * (1 / 999 + 1 / entry["peer_replicates"]))
        assert cluster["p_value"] == pytest.approx(peer["p"], abs=3.5 * error + 0.002)


@pytest.mark.parametrize(
    "limit", [{"MAX_SHARE": 1}, {"MAX_SHARE": 5}, {"MAX_SHARE": 50}, {"MAX_AREAS": 10}]
)
def test_annealing_does_as_well_as_the_best_circle_on_new_york(limit):
    layer, settings = sample("ny_leukemia"), {"REPLICATES": 9, **limit}
    circle = scan(layer, "circular", **settings)["LLR"]
    assert scan(layer, "connected", METHOD=5, **settings)["LLR"] >= circle - 1e-9


@every_method
def test_each_method_finds_a_hot_spot_and_reports_how(method, tmp_path):
    found = scan(squares(), "connected", METHOD=method, REPORT=tmp_path / "report.html")
    assert (found.members(), found["CLUSTER_COUNT"], found["P_VALUE"]) == (HOT, 1, 0.01)
    assert SOURCES[method] in found.report
    assert "up to 50% of the population" in found.report


@every_method
def test_finding_nothing_is_a_normal_result(method):
    rows = [{**row, "cases": 10, "population": 1000} for row in squares()]
    found = scan(rows, "connected", METHOD=method, DIRECTION=2)
    assert (found.clusters, found["CLUSTER_COUNT"], found["P_VALUE"]) == ([], 0, 1)


def test_the_limits_the_model_and_the_direction_reach_the_search():
    assert len(scan(squares(), "connected", MAX_AREAS=2).members()) == 2
    assert len(scan(squares(), "connected", MAX_SHARE=3).members()) == 1
    assert scan(squares(), "connected", MODEL=1)["LLR"] > scan(squares(), "connected")["LLR"]
    assert scan(squares(), "connected", DIRECTION=1).clusters[0]["direction"] == "low"
    assert "maximum share must be above 0" in refusal(scan, squares(), "connected", MAX_SHARE=0)


def test_a_sprawling_cluster_gets_a_warning():
    layer = sample("ny_leukemia")
    assert "has 133 areas and" in scan(layer, "connected").warnings
    assert "far smaller" not in scan(layer, "connected", MAX_SHARE=5).warnings


def power(**settings):
    spot = {"HOTSPOT": f"id IN {tuple(HOT)}", "RELATIVE_RISK": 4, "TOTAL_CASES": 400}
    runs = {"TRIALS": 20, "REPLICATES": 99}
    return run("power", squares(), POPULATION="population", **spot, **runs, **settings)


@every_method
def test_power_runs_each_method_within_its_limits(method, tmp_path):
    found = power(METHOD=5 + method, MAX_AREAS=2, REPORT=tmp_path / "report.html")
    assert (found["POWER"], found["PPV"], found["EXACT_POWER"]) == (1, 1, 0)
    assert WINDOWS[CONNECTED[method]].title.lower() in found.report


def test_power_says_which_settings_a_connected_method_does_not_use():
    warnings = power(METHOD=5, MAX_RADIUS=1000, RESTRICT_ALPHA=0.2).warnings
    assert "(MAX_RADIUS) was not used" in warnings
    assert "(RESTRICT_ALPHA) was not used" in warnings


def test_power_judges_trials_by_the_gumbel_curve_if_asked(tmp_path):
    assert power(METHOD=5, ALPHA=0.001)["POWER"] == 0
    found = power(METHOD=5, ALPHA=0.001, P_METHOD=1, REPORT=tmp_path / "report.html")
    assert (found["POWER"], found.warnings) == (1, "")
    assert "Abrams AM" in found.report
