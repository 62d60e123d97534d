"""Survival times, unordered categories and flexible windows, as a user runs them."""

import math

import numpy as np
import pytest
from support.layers import HOT, Feedback, changed, records, refusal, run, squares
from support.recorded import copied, each_analysis

from clusterscan import core
from clusterscan.core.models.outcomes import Outcomes
from clusterscan.host.log import Log
from clusterscan.layers.survival import read_censored
from clusterscan.layers.tables.cells.numbers import Column

SURVIVAL = {"VALUE": "months", "CENSORED": "censored", "MODEL": 2}
KINDS = {"VALUE": "kind", "MODEL": 3}
REPORT = {"REPORT": "TEMPORARY_OUTPUT"}


def people():
    """Eight in each square. In the HOT ones they die early, weigh more, and are of kind <b>."""
    return [
        {
            "id": area["id"],
            "months": (1 + n) * (0.5 if area["id"] in HOT else 6.0),
            "censored": int(n % 4 == 3),
            "weight": n % 3 + 5.0 * (area["id"] in HOT),
            "kind": "<b>" if area["id"] in HOT and n else ("19A", "6B", "6B", "<b>")[n % 4],
            "wkt": area["wkt"],
        }
        for area in squares()
        for n in range(8)
    ]


def values(rows, **parameters):
    return run("values", rows, **{"ID_FIELD": "id", "REPLICATES": 99, **parameters})


def assert_as_the_peer(found, entry):
    """`found` has each cluster's ids, LLR and p-value from 999 replicates."""
    assert len(found) >= len(entry["clusters"])
    for (ids, llr, p), peer in zip(found, entry["clusters"]):
        assert (ids, llr) == (set(peer["ids"]), pytest.approx(peer["llr"], abs=1e-4))
        error = math.sqrt(peer["p"] * (1 - peer["p"]) * (1 / 999 + 1 / entry["peer_replicates"]))
        assert p == pytest.approx(peer["p"], abs=3.5 * error + 0.002)


@each_analysis("more", in_shared=4, having=["VALUE"])
def test_agrees_with_satscan(entry, tmp_path):
    layer = copied(entry["layer"], tmp_path)
    found = values(layer, ALPHA=1, REPLICATES=999, **entry["parameters"])
    clusters = [(found.members(c["cluster"]), c["llr"], c["p_value"]) for c in found.clusters]
    assert_as_the_peer(clusters, entry)


@each_analysis("more", having=["OUTCOMES"])
def test_the_library_s_outcomes_agree_with_satscan(entry, tmp_path):
    given = entry["parameters"]
    layer = copied(entry["layer"], tmp_path)
    placed = run("circular", layer, CASES="cases", POPULATION="population", REPLICATES=9)["OUTPUT"]
    rows = records(placed)
    centres = np.array([list(f.geometry().centroid().asPoint()) for f in placed.getFeatures()])
    kind = (core.Poisson, core.Bernoulli)[given["MODEL"]]
    pairs = zip(given["OUTCOMES"], given["POPULATIONS"])
    model = Outcomes([kind(*([row[name] for row in rows] for name in pair)) for pair in pairs])
    result = core.scan(core.Areas(*centres.T), model, core.Circular(), alpha=1)
    clusters = [({rows[a]["id"] for a in c.areas}, c.llr, c.p_value) for c in result.clusters]
    assert_as_the_peer(clusters, entry)


def test_survival_is_told_with_its_counts_and_curves():
    found = values(people(), **SURVIVAL, WINDOW=2, **REPORT)
    (cluster,) = found.clusters
    assert found.members() == HOT
    wanted = {"n_obs": 24, "cases": 18, "censored": 6, "rel_risk": 12, "median_in": 2.5}
    assert {name: cluster[name] for name in wanted} == pytest.approx(wanted)
    for text in (found.log, found.report):
        assert "72 times are censored and 216 times end in the event" in text
    assert "Kaplan-Meier" in found.report
    assert "survival is shorter" in found.report
    assert "<td>Outside</td><td>264</td><td>198</td><td>66</td><td>30</td>" in found.report
    assert "censor" not in found.warnings


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        (("No", " YES"), ""),
        (("false", "true"), ""),
        (("0.0", "1.0"), ""),
        (("Died", "alive"), '"Died" as an event, "alive" as censored'),
        (("event", "censored"), '"event" as an event'),
    ],
)
def test_ways_to_write_censoring(words, warning):
    found = values(changed(people(), "censored", words.__getitem__), **SURVIVAL)
    assert "72 times are censored" in found.log
    assert warning in found.warnings
    assert bool(warning) == ("censored" in found.warnings)


@pytest.mark.parametrize(
    ("name", "warns"),
    [
        ("died", True),
        ("Event", True),
        ("uncensored", True),
        ("not_cens", True),
        ("cens_status", False),
        ("no_event", False),
    ],
)
def test_a_field_named_for_the_event_is_hard_to_miss(name, warns):
    rows = [{**row, name: row["censored"]} for row in people()]
    found = values(rows, **{**SURVIVAL, "CENSORED": name}, **REPORT)
    assert ("marks the events" in found.warnings) == ("marks the events" in found.report) == warns


def test_a_boolean_field_of_censoring():
    column = Column("censored", [True, None, False], "abc")
    assert read_censored(column, Log(Feedback())) == pytest.approx([1, np.nan, 0], nan_ok=True)


def test_without_censoring_every_time_is_an_event():
    found = values(people(), VALUE="months", MODEL=2, DIRECTION=2)
    assert "all 288 times end in the event" in found.log
    assert found.clusters[0]["censored"] == 0


def test_rows_with_a_null_may_be_left_out():
    rows = changed(changed(people(), "censored", {0: None}), "months", {1: None})
    assert "Missing values" in refusal(values, rows, **SURVIVAL)
    assert "214 times end in the event" in values(rows, **SURVIVAL, MISSING=2).log


def test_text_categories_get_their_own_figures():
    found, low = (values(people(), **KINDS, DIRECTION=n, WINDOW=1, **REPORT) for n in (0, 1))
    assert found.clusters == low.clusters
    cluster = found.clusters[0]
    assert (found.members(), cluster["direction"]) == (HOT | {"001"}, "mixed")
    assert 'N = 1 is "6B", N = 2 is "19A", N = 3 is "<b>"' in found.log
    assert (cluster["cases_1"], cluster["cases_3"]) == (4, 23)
    assert cluster["expected_3"] == pytest.approx(32 * 87 / 288)
    assert "<td>&lt;b&gt;</td><td>23</td><td>9.67</td>" in found.report
    assert "<b>" not in found.report


def test_categories_that_look_alike_are_pointed_out():
    found = values(changed(people(), "kind", {0: "19a"}), **KINDS)
    assert '("19A", "19a"). They were kept apart' in found.warnings


def test_flexible_windows_of_measurements():
    found = values(people(), VALUE="weight", WINDOW=2, MAX_SHARE=5, **REPORT)
    assert found.members() == HOT
    assert "15 nearest areas" in found.report
    assert "(MAX_SHARE) was not used" in found.warnings


@pytest.mark.parametrize(
    ("field", "change", "parameters", "message"),
    [
        ("months", {9: -9.0}, SURVIVAL, '"months" has a negative time in 1 area (001: -9.0)'),
        ("months", {9: 0.0}, SURVIVAL, "time of 0 that is not censored in 1 area (001"),
        ("censored", lambda _: 1, SURVIVAL, "Every time is censored"),
        ("censored", lambda flag: flag + 1, SURVIVAL, "does not say whether the time is censored"),
        ("kind", lambda _: "B", KINDS, "same value or category"),
        ("kind", {n: f"k{n}" for n in range(288)}, KINDS, "288 different values"),
        ("kind", {}, {**KINDS, "MODEL": 1}, "choose the multinomial model"),
        ("kind", {}, {**KINDS, "WINDOW": 2}, "Flexible windows take counts, or the normal or"),
        ("kind", {}, {**SURVIVAL, "MODEL": 0}, "Only the exponential model"),
    ],
)
def test_refusals(field, change, parameters, message):
    assert message in refusal(values, changed(people(), field, change), **parameters)
