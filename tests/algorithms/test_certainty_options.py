import math

import pytest
from support.layers import (
    HOT,
    Feedback,
    changed,
    fills,
    legend,
    records,
    refusal,
    run,
    scan,
    squares,
)
from support.recorded import copied, each_analysis

from clusterscan.results import palette

TWO = changed(squares(), "cases", {28: 40, 29: 40})


@each_analysis("more", in_shared=2, having=["SECONDARY", "MIN_RISK", "BORDER"])
def test_agrees_with_satscan(entry, tmp_path):
    layer = copied(entry["layer"], tmp_path)
    alpha = 1 if "MIN_RISK" in entry["parameters"] else 0.05
    found = run(entry["algorithm"], layer, ID_FIELD="id", ALPHA=alpha, **entry["parameters"])
    assert len(found.clusters) >= len(entry["clusters"])
    for cluster, peer in zip(found.clusters, entry["clusters"]):
        assert found.members(cluster["cluster"]) == set(peer["ids"])
        assert cluster["llr"] == pytest.approx(peer["llr"], abs=1e-4)
        error = math.sqrt(peer["p"] * (1 - peer["p"]) * (1 / 999 + 1 / 9999))
        assert cluster["p_value"] == pytest.approx(peer["p"], abs=3.5 * error + 0.002)
    for row in records(found["OUTPUT"]) if "border_f" in entry else []:
        theirs = entry["border_f"][row["id"]]
        error = math.sqrt(theirs * (1 - theirs) * 2 / 2000)
        assert row["border_f"] == pytest.approx(theirs, abs=3.5 * error + 0.003)


@pytest.mark.parametrize("algorithm", ["circular", "flexible"])
def test_the_border_is_a_field_a_graded_style_and_a_map(algorithm, tmp_path):
    found = scan(squares(), algorithm, BORDER=200, REPORT=tmp_path / "r.html")
    plain = scan(squares(), algorithm)
    assert found.clusters == plain.clusters
    assert "border_f" not in plain["OUTPUT"].fields().names()
    shares = {row["id"]: row["border_f"] for row in records(found["OUTPUT"])}
    assert min(shares[name] for name in HOT) > 0.95 > 0.05 > shares["035"]
    colours = {name: symbols[0].color().name() for name, symbols in fills(found["OUTPUT"]).items()}
    assert (colours["008"], colours["035"]) == (palette.BORDER_CLASSES[-1][2], palette.GROUND)
    assert "95% or more of redraws" in legend(found["OUTPUT"])
    for words in ("Map of border uncertainty", "redrawn 200 times", "Oliveira FLP"):
        assert words in found.report


@pytest.mark.parametrize("algorithm", ["circular", "flexible"])
def test_the_joint_test_finds_two_as_two(algorithm, tmp_path):
    two = changed(squares(), "cases", {7: 10, 14: 10, 28: 40})
    found = scan(two, algorithm, MAX_AREAS=5, JOINT_TEST=True, REPORT=tmp_path / "r.html")
    assert (found["JOINT_COUNT"], found["JOINT_P"]) == (2, 0.01)
    assert "supports 2 clusters" in found.report
    assert "supports 2 clusters" in found.log
    level = scan(changed(squares(), "cases", lambda _: 10), algorithm, JOINT_TEST=True)
    assert level["JOINT_P"] > 0.5
    assert "supports no cluster" in level.log


def test_the_report_has_the_gini_table_and_says_what_follows(tmp_path):
    report = scan(TWO, "circular", SECONDARY=3, REPORT=tmp_path / "r.html").report
    assert report.count("<strong>Reported</strong>") == 1
    assert "<td>50%</td>" in report
    assert report.count("<section>") > 1 == report.count("edge is uncertain")


def test_iterative_flexible_clusters_are_held_against_what_is_left():
    ranked, iterated = (scan(TWO, MAX_AREAS=5, SECONDARY=rule) for rule in (0, 2))
    assert ranked.clusters[0] == iterated.clusters[0]
    assert iterated.members(2) == {"028", "029"}
    assert iterated.clusters[1]["expected"] < ranked.clusters[1]["expected"]
    assert "taken off the map" in iterated.log


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("flexible", {"SECONDARY": 1}),
        ("flexible", {"SECONDARY": 3}),
        ("flexible", {"MIN_RISK": 2}),
        ("circular", {"MIN_RISK": 0.5}),
        ("circular", {"BORDER": 9, "MODEL": 1}),
        ("circular", {"BORDER": 9, "SECONDARY": 2}),
        ("elliptic", {"JOINT_TEST": True, "MODEL": 1}),
        ("elliptic", {"JOINT_TEST": True, "SECONDARY": 3}),
        ("twostage", {"BORDER": 9}),
        ("twostage", {"SECONDARY": 2}),
        ("semiparametric", {"JOINT_TEST": True}),
        ("semiparametric", {"SECONDARY": 3}),
    ],
)
def test_what_is_not_defined_is_refused_by_name_before_any_work(algorithm, settings):
    feedback = Feedback()
    message = refusal(scan, squares(), algorithm, feedback=feedback, **settings)
    assert all(name in message for name in settings)
    assert feedback.progress() == 0
