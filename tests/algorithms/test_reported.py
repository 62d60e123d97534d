"""Overlap, reported limits, no replicates and automatic p-values, through every output."""

import pytest
from support.dated import dated, line_list
from support.layers import legend, records, refusal, run, scan, squares
from support.satscan import IDS, clusters_of, imported, write_analysis

pytestmark = pytest.mark.usefixtures("without_numba")

ALL = dict.fromkeys(("MEMBERS", "WINDOWS", "REPORT"), "TEMPORARY_OUTPUT")


def test_an_area_in_several_clusters_has_the_best_rank_and_is_a_member_of_each():
    found = scan(squares(), "circular", OVERLAP=5, **ALL)
    ranks = {}
    for row in records(found["MEMBERS"]):
        ranks.setdefault(row["area_id"], []).append(row["cluster"])
    assert max(map(len, ranks.values())) > 2
    assert sum(map(len, ranks.values())) == sum(one["n_areas"] for one in found.clusters)
    shown = {row["id"]: row["cluster"] for row in records(found["OUTPUT"]) if row["cluster"]}
    assert shown == {name: min(own) for name, own in ranks.items()}
    assert "their cases must not be added up" in found.report


def test_the_members_lines_do_not_hide_the_outlines_of_overlapping_clusters():
    found = scan(squares(), "circular", OVERLAP=5, **ALL)
    members, clusters = (
        found[name].renderer().rootRule().children()[1].symbol().symbolLayer(0).strokeWidth()
        for name in ("MEMBERS", "CLUSTERS")
    )
    assert members < clusters / 4


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [("circular", {}), ("values", {"VALUE": "cases"}), ("semiparametric", {"CORRECTION": 2})],
)
def test_no_replicates_give_null_p_values(algorithm, settings):
    found = scan(squares(), algorithm, REPLICATES=0, **ALL, **settings)
    assert (found["P_VALUE"], found["CLUSTER_COUNT"]) == (None, 0)
    assert found["LLR"] == scan(squares(), algorithm, REPLICATES=9, **settings)["LLR"]
    for output in ("OUTPUT", "CLUSTERS", "WINDOWS", "MEMBERS"):
        rows = [row for row in records(found[output]) if row["cluster"]]
        assert {(row.get("p_value"), row["signif"]) for row in rows} == {(None, None)}
    for text in (found.log, found.report):
        assert "not tested" in text
    for text in (found.log, found.report, " ".join(legend(found["OUTPUT"]))):
        assert not any(word in text for word in ("p = ", "not significant", " nan", "None"))


def test_an_untested_prospective_scan_lists_its_cases_and_may_be_an_earlier_run():
    settings = {"PROSPECTIVE": True, "MAX_AREAS": 5, "LINE_LIST": "TEMPORARY_OUTPUT", **ALL}
    first = dated(line_list(), REPLICATES=0, **settings)
    assert {one["recurrence"] for one in first.clusters} == {None}
    assert records(first["LINE_LIST"])
    later = dated(line_list(), REPLICATES=19, PREVIOUS=first["MEMBERS"], **settings)
    assert later.clusters[0]["status"] == "new"


def test_what_counts_significant_clusters_needs_replicates():
    assert "9 or more replicates" in refusal(scan, squares(), "circular", REPLICATES=0, BORDER=9)
    assert "REPLICATES" in refusal(
        dated, line_list(), "replay", FIRST_RUN="2024-03-09", REPLICATES=0
    )


def test_automatic_p_values_say_what_they_did():
    strong = scan(squares(), "circular", P_METHOD=2, **ALL)
    assert 0 < strong["P_VALUE"] < 1e-6
    assert "Besag J" in strong.report
    assert "Abrams AM" in strong.report
    flat = [{**row, "cases": 10 + n % 3} for n, row in enumerate(squares())]
    weak = scan(flat, "circular", P_METHOD=2, REPLICATES=999, **ALL)
    assert weak["P_VALUE"] == 1
    assert "stopped after 50 replicates" in weak.log
    assert "Abrams" not in weak.report


def test_the_replay_signals_beyond_the_ranks_with_automatic_p_values():
    settings = {"FIRST_RUN": "2024-03-09", "MAX_AREAS": 9, "MIN_RECURRENCE": 200, "P_METHOD": 2}
    cases = line_list(outbreak=range(94, 100))
    found = dated(cases, "replay", REPLICATES=99, SIGNALS="TEMPORARY_OUTPUT", **settings)
    assert min(row["recurrence"] for row in records(found["SIGNALS"])) >= 200


def test_gini_clusters_are_reported_beside_the_hierarchical_ones(tmp_path):
    # One large cluster takes in the ordinary place between two hot ones, and two small ones do not.
    files = {
        "geo": [(name, n**1.1, 0) for n, name in enumerate(IDS)],
        "cas": [(name, 90 if n in (0, 2) else 20) for n, name in enumerate(IDS)],
    }
    found = imported(write_analysis(tmp_path, files, ReportGiniClusters="y"))
    assert [one[0] for one in clusters_of(found)] == [{"p0", "p1", "p2"}, {"p0"}, {"p2"}]
    assert [one["gini"] for one in found.clusters] == [0, 1, 1]
    assert "The Gini clusters are those of rank 2, 3." in found.log


@pytest.mark.parametrize(
    "settings",
    [
        {"OVERLAP": 3, "P_METHOD": 2},
        {"REPORTED_SHARE": 5, "REPLICATES": 0},
        {"REPORTED_RADIUS": 1100, "SECONDARY": 4},
    ],
)
def test_the_export_writes_them(settings, tmp_path):
    own = scan(squares(), "circular", SATSCAN_FOLDER=tmp_path, **ALL, **settings)
    again = imported(tmp_path / "analysis.prm")
    assert clusters_of(again) == clusters_of(own)
    assert again["P_VALUE"] == own["P_VALUE"]
    assert {f"{name}={value}" for name, value in settings.items()} <= set(again.log.split())


@pytest.mark.parametrize(
    ("east", "cases", "warned"), [(1, 90, True), (1.01, 90, False), (1, 20, False)]
)
def test_equal_distances_are_warned_of_if_they_changed_a_cluster(east, cases, warned, tmp_path):
    """p1 and p2 are equally far from p0, and p3 keeps p1's own circles from holding p0 alone."""
    near = [0, -1, east, -1.5]
    files = {
        "geo": [(name, near[n] if n < 4 else n**2.1, 0) for n, name in enumerate(IDS)],
        "cas": [(name, {0: 90, 1: cases}.get(n, 20)) for n, name in enumerate(IDS)],
    }
    found = imported(write_analysis(tmp_path, files))
    assert ("Equal distances changed cluster 1" in found.warnings) == warned
    assert "as on a grid" not in found.warnings
    places = {"ID_FIELD": "id", "CASES": "cases", "POPULATION": "population", "REPLICATES": 99}
    exported = run("circular", found["OUTPUT"], SATSCAN_FOLDER=tmp_path / "out", **places)
    assert ("Equal distances changed cluster 1" in exported.warnings) == warned


def test_the_answer_says_how_many_significant_clusters_overlap_a_stronger_one():
    found = scan(squares(), "circular", OVERLAP=5, **ALL)
    assert found["CLUSTER_COUNT"] > 2
    assert f"Of these, {found['CLUSTER_COUNT'] - 1} overlap a stronger one" in found.report
    assert "a stronger one, and" not in scan(squares(), "circular", **ALL).report
