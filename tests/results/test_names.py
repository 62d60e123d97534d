"""NAME_FIELD says where each cluster is, and changes no result."""

import re

import pytest
from support.dated import dated, line_list
from support.layers import changed, legend, make_layer, refusal, run, scan, squares

from clusterscan.results.text import naming


def named(rows=None):
    return [{**row, "name": f"Town {int(row['id'])}"} for row in rows or squares()]


@pytest.mark.parametrize(
    "algorithm", ["flexible", "circular", "elliptic", "connected", "twostage", "semiparametric"]
)
def test_names_reach_the_field_the_legend_the_log_and_the_report(algorithm, tmp_path):
    rows = named(changed(squares(), "cases", {1: 40, 6: 40, 7: 50, 8: 45, 13: 40, 14: 10}))
    found = scan(rows, algorithm, NAME_FIELD="name", REPORT=tmp_path / "r.html")
    place = "Town 7, Town 8, Town 1 and 2 more"
    assert found.clusters[0]["place"] == place
    assert [{**one, "place": None} for one in found.clusters] == scan(rows, algorithm).clusters
    assert legend(found["CLUSTERS"])[0].startswith("1: Town 7 and 4 more, RR ")
    assert f"Cluster 1: {place}." in found.log
    assert f"5 areas ({place})" in found.report
    assert "007 Town 7, 008 Town 8, 013 Town 13" in found.report


def test_a_low_cluster_is_named_for_its_largest_areas():
    rows = named(changed(squares(), "cases", {**dict.fromkeys([7, 8, 14], 10), 28: 0, 29: 0}))
    found = scan(rows, NAME_FIELD="name", DIRECTION=1, MAX_AREAS=5)
    assert found.clusters[0]["place"] == "Town 29 and Town 28"


def test_messages_name_areas_by_id_and_name():
    nobody = named(changed(squares(), "population", {3: 0}))
    assert "(003 Town 3)" in refusal(scan, nobody, NAME_FIELD="name")
    withheld = named(changed(squares(), "cases", {4: None}))
    assert "004 Town 4: NULL" in refusal(scan, withheld, NAME_FIELD="name")


def test_blank_and_shared_names():
    rows = changed(named(), "name", {7: "NA", 8: " Twin\n", 14: "Twin"})
    assert scan(rows, NAME_FIELD="name").clusters[0]["place"] == "Twin and 1 more"
    empty = scan(changed(named(), "name", lambda _: None), NAME_FIELD="name")
    assert (empty.clusters[0]["place"], '"name" is empty' in empty.warnings) == (None, True)


def test_in_time_the_place_is_where_the_cases_of_the_period_are():
    cases = line_list()
    found = dated(cases, areas=named(), NAME_FIELD="name", REPLICATES=9)
    assert found.clusters[0]["place"].endswith("and 2 more")
    assert int(found.clusters[0]["place"].split(",")[0][5:]) in map(int, found.members())


def test_the_names_of_patients_are_not_passed_on(tmp_path):
    cases = [
        {
            **row,
            "name": f"Patient {n}",
            "town": f"Town {row['id']}",
            "wkt": f"POINT({int(row['id']) % 6 * 1000 + n % 97} {int(row['id']) // 6 * 1000})",
        }
        for n, row in enumerate(line_list()[-200:])
    ]
    settings = {"CASE_DATE": "date", "MODEL": 2, "REPLICATES": 9, "MAX_DURATION": 7}
    layer, report = make_layer(cases, "Point"), tmp_path / "r.html"
    found = run("spacetime", layer, NAME_FIELD="name", REPORT=report, **settings)
    assert "may name people" in found.warnings
    assert "Patient" not in found.report + found.log + str(found.clusters)
    assert " points" in found.report
    assert run("spacetime", layer, NAME_FIELD="town", **settings).clusters[0]["place"][:4] == "Town"


@pytest.mark.parametrize("algorithm", ["flexible", "circular", "twostage"])
def test_points_are_not_called_areas_but_the_user_s_words_stay(algorithm, tmp_path):
    rows = [
        {**row, "area": n % 6 * 1000, "y": n // 6 * 1000, "wkt": f"POINT({n % 6}000 {n // 6}000)"}
        for n, row in enumerate(squares())
    ]
    layer = make_layer(rows, "Point", name="homes")
    found = scan(layer, algorithm, X_FIELD="area", Y_FIELD="y", REPORT=tmp_path / "r.html")
    words = re.sub("<[^>]*>", " ", found.report.partition("<h2>Settings")[0]) + found.log
    assert "36 points" in words
    assert re.findall(r"(?i)(?:\w+ )?\bareas?\b", words) == ["fields area"]


def test_a_place_is_short_and_its_names_can_be_told_apart():
    assert naming.place(list("ABCDE")) == "A, B, C and 2 more"
    assert naming.place(["Leipzig, Stadt", "Halle", "Gera"]) == "Leipzig, Stadt; Halle and Gera"
    assert len(naming.place(["𠀀" * 300] * 20_000).encode()) < 254


@pytest.mark.parametrize(
    ("place", "letters", "expected"),
    [
        ("Anson, Robeson, Hoke and 47 more", 32, "Anson, Robeson, Hoke and 47 more"),
        ("Anson, Robeson, Hoke and 47 more", 27, "Anson, Robeson, Hoke etc."),
        ("Anson, Robeson, Hoke and 47 more", 20, "Anson, Robeson etc."),
        ("Leipzig, Stadt; Halle and Gera", 22, "Leipzig, Stadt etc."),
        ("Bodenseekreis and 27 more", 15, "Bodenseek… etc."),
        ("Bodenseekreis", 10, "Bodenseek…"),
    ],
)
def test_a_place_that_is_cut_never_shows_a_wrong_count(place, letters, expected):
    assert naming.cut(place, letters) == expected
