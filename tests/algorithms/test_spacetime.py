"""clusterscan:spacetime: the peers' answers, dated data as people keep them, and the results."""

import math
import re
from collections import Counter

import numpy as np
import pytest
from qgis.core import QgsDateTimeRange, QgsFeatureRequest, QgsVectorLayerTemporalContext
from qgis.PyQt.QtCore import QDate, QDateTime, QTime
from support.dated import CROSS, FIRST, dated, day, iso, line_list, summary
from support.layers import changed, legend, make_layer, opened, records, refusal, run, squares
from support.recorded import copied, data_file, each_analysis
from support.tables import as_text

OUTBREAK = (5, "2024-01-30", "2024-02-04")
TEMPORARY = "TEMPORARY_OUTPUT"


@each_analysis("spacetime", in_shared=10)
def test_agrees_with_the_peer(entry, tmp_path):
    given = {k: data_file(v) if "TABLE" in k else v for k, v in entry["parameters"].items()}
    layer = copied(entry["layer"], tmp_path)
    replicates = 999 if entry["peer_replicates"] else 9
    found = run(
        "spacetime",
        layer,
        ID_FIELD="id",
        ALPHA=1,
        MEMBERS=TEMPORARY,
        REPLICATES=replicates,
        **given,
    )
    members, clusters = records(found["MEMBERS"]), found.clusters
    if entry["peer"] == "enumeration" and entry["clusters"][-1]["start"] == "2005-03-25":
        # The whole map has no case on 25 to 28 March. The periods tie, and ours is the shortest.
        assert not re.search("2005-03-2[5-8]", given["CASE_TABLE"].read_text())
        entry["clusters"][-1]["start"] = "2005-03-29"
    assert len(clusters) >= len(entry["clusters"])
    for ours, peer in zip(clusters, entry["clusters"]):
        assert {row["area_id"] for row in members if row["cluster"] == ours["cluster"]} == set(
            peer["ids"]
        )
        assert (iso(ours["start_date"]), iso(ours["end_date"])) == (peer["start"], peer["end"])
        assert ours["llr"] == pytest.approx(peer["llr"], abs=1e-4)
        if "p" in peer:
            error = math.sqrt(peer["p"] * (1 - peer["p"]) * 2 / 999)
            assert ours["p_value"] == pytest.approx(peer["p"], abs=3.5 * error + 0.002)


def as_points(cases):
    def place(name):
        return f"POINT({400_500 + int(name) % 6 * 1000} {4_600_500 + int(name) // 6 * 1000})"

    return make_layer([{**row, "wkt": place(row["id"])} for row in cases], "Point", name="cases")


def counted(cases, period=str):
    counts = Counter((row["id"], period(row["date"])) for row in cases)
    return [{"id": name, "date": date, "n": n} for (name, date), n in counts.items()]


def test_every_way_to_keep_the_cases_gives_the_same(tmp_path):
    cases = line_list()
    right = summary(dated(cases))
    assert right[0][:3] == OUTBREAK
    days = sorted({row["date"] for row in cases})
    counts = Counter((row["id"], row["date"]) for row in cases)
    wide = [{"id": a["id"], **{f"n_{d}": counts[a["id"], d] for d in days}} for a in squares()]
    totals = [{**row, "date": "Summe"} for row in counted(cases, lambda _: "")]
    rows = [{**row, "id": f"DE{row['id']}"} for row in counted(cases) + totals]
    rows = changed(rows, "date", lambda text: ".".join(text.split("-")[::-1]))
    (tmp_path / "c.csv").write_text(as_text(rows, ";", below=["Stand: 2024"]), "cp1252")
    joined = [
        {**area, **row} for row in counted(cases) for area in squares() if area["id"] == row["id"]
    ]
    ways = [
        dated(as_points(cases), CASE_ID=None),
        dated(counted(cases), CASE_COUNT="n"),
        dated(wide, CASE_DATE=None, CASE_COLUMNS=[f"n_{d}" for d in days]),
        dated(tmp_path / "c.csv", CASE_COUNT="n"),
        dated(None, areas=joined, CASE_ID=None, CASE_COUNT="n"),
    ]
    assert [summary(found) for found in ways] == [right] * len(ways)


def test_points_alone_need_no_population_and_the_report_keeps_their_ids(tmp_path):
    points, alone = as_points(line_list()), {"MODEL": 2, "POPULATION": None}
    right = summary(dated(line_list(), **alone))[0]
    for table in (None, points):
        found = dated(
            table,
            areas=points,
            CASE_ID=None,
            ID_FIELD="patient",
            REPORT=tmp_path / "r.html",
            **alone,
        )
        assert summary(found)[0][1:] == right[1:]
        assert "P04" not in found.report


def test_the_steps_follow_the_dates_and_coarser_dates_are_caught():
    for month in (lambda date: date[:7], lambda date: f"{date[:7]}-01"):
        by_month = counted(line_list(), month)
        found = dated(by_month, CASE_COUNT="n")
        assert "2023-12-01 to 2024-03-31, in 4 months" in found.log
        assert "is coarser than a day in" in refusal(dated, by_month, TIME_UNIT=0)
    assert 'row 4: "2024"' in refusal(dated, changed(line_list(), "date", {3: "2024"}))


def test_stray_and_missing_dates():
    right, extra = summary(dated(line_list())), line_list()[0]
    stray = [*line_list(), {**extra, "date": "1924-01-05"}]
    assert '"1924-01-05"' in refusal(dated, stray)
    found = dated(stray, START_DATE=QDate(FIRST))
    assert summary(found) == right
    assert "1 case lies outside the study period" in found.log
    undated = [*line_list(), {**extra, "date": None}]
    assert "has no date in 1 row" in refusal(dated, undated)
    found = dated(undated, MISSING=2)
    assert summary(found) == right
    assert "They were left out" in found.warnings


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"POPULATION": None}, '(MODEL) to "Space-time permutation (cases alone)"'),
        ({"CASE_DATE": None}, "CASE_DATE"),
        ({"MODEL": 1}, "CASE_CONTROLS"),
        ({"MODEL": 2, "TREND": 1}, "(TREND) cannot be used as it is set. It is for the Poisson"),
        ({"MODEL": 3}, "CASE_VALUE"),
        ({"STRATA": ["type"]}, "(STRATA) cannot be used as it is set. Each stratum needs"),
        ({"START_DATE": "2024-02-01", "BASELINE": 30}, "(START_DATE) and"),
        ({"START_DATE": "2025-01-01", "END_DATE": "2025-06-01"}, "no cases from 2025-01-01"),
        ({"START_DATE": "1900-01-01"}, "the limit is 20,000"),
        ({"BORDER": 100}, "BORDER"),
    ],
)
def test_refusals(parameters, message):
    assert message in refusal(dated, line_list(), **parameters)


def shown_on(layer, date):
    """The clusters that the Temporal Controller draws in the frame of one day."""
    context, start = QgsVectorLayerTemporalContext(), QDateTime(QDate(date), QTime(0, 0))
    context.setLayer(layer)
    frame = QgsDateTimeRange(start, start.addDays(1), True, False)
    test = layer.temporalProperties().createFilterString(context, frame)
    return {f["cluster"] for f in layer.getFeatures(QgsFeatureRequest().setFilterExpression(test))}


def test_results_show_time(tmp_path):
    cases = line_list([*range(60, 66), 20, 20])
    files = {name: tmp_path / f"{name}.gpkg" for name in ("CLUSTERS", "MEMBERS")}
    found = dated(cases, TIMELINE=TEMPORARY, REPORT=tmp_path / "r.html", **files)
    first, second = found.clusters[:2]
    assert [one[:3] for one in summary(found)[:2]] == [OUTBREAK, (5, "2023-12-21", "2023-12-21")]
    assert found.members(1) == CROSS
    assert {iso(row["start_date"]) for row in records(found["OUTPUT"]) if row["id"] in CROSS} == {
        OUTBREAK[1]
    }
    members = [row for row in records(found["MEMBERS"]) if row["cluster"] == 1]
    during = [
        r
        for r in records(found["TIMELINE"])
        if r["cluster"] == 1 and first["start_date"] <= r["start_date"] <= first["end_date"]
    ]
    for rows in (members, during):
        assert [sum(row[name] for row in rows) for name in ("cases", "expected")] == pytest.approx(
            [first["cases"], first["expected"]]
        )
    for name in files:
        layer = opened(found[name])
        layer.loadDefaultStyle()  # As the desktop does. The constructor resets what concerns time.
        assert layer.temporalProperties().isActive()
        assert [shown_on(layer, day(n)) & {1, 2} for n in (19, 20, 21, 59, 60, 65, 66)] == [
            set(),
            {2},
            set(),
            set(),
            {1},
            {1},
            set(),
        ]
        assert legend(layer)[0].startswith("1: 30 Jan to 4 Feb 2024, RR ")
    assert (second["recurrence"], second["status"]) == (None, None)
    for part in (
        "The study period, 1 Dec 2023 to 9 Mar 2024",
        "during 21 Dec 2023",
        "Its period is shaded",
    ):
        assert part in found.report


@pytest.mark.parametrize("model", range(3, 7))
def test_values_in_space_and_time(model, tmp_path):
    cases, rng = line_list(), np.random.default_rng(1)
    for number, row in enumerate(cases):
        planted = number >= len(cases) - 60
        row["x"] = int(rng.integers(1, 3) if planted == (model == 5) else rng.integers(30, 33))
        row["lost"] = int(rng.random() < 0.2)
    settings = {
        "MODEL": model,
        "CASE_VALUE": "x",
        "POPULATION": None,
        "REPLICATES": 19,
        "MAX_SHARE": 30,
        "CASE_CENSORED": "lost" * (model == 5),
    }
    found = dated(
        cases, REPORT=tmp_path / "r.html", TIMELINE=TEMPORARY, MEMBERS=TEMPORARY, **settings
    )
    assert found.members() == CROSS
    assert summary(found)[0][1] in ("2024-01-29", "2024-01-30", "2024-01-31")
    assert ("Kaplan-Meier" in found.report) == (model == 5)


def test_series_have_their_own_figures(tmp_path):
    found = dated(line_list(), SERIES="type", REPORT=tmp_path / "r.html")
    cluster = found.clusters[0]
    assert cluster["llr"] == pytest.approx(cluster["llr_1"] + cluster["llr_2"])
    assert cluster["cases"] == cluster["cases_1"] + cluster["cases_2"]
    assert "<td>C</td>" in found.report


@pytest.mark.parametrize("window", [2, 3])
def test_flexible_windows_and_time_alone(window, tmp_path):
    found = dated(
        line_list(), WINDOW=window, MAX_AREAS=6, WINDOWS=TEMPORARY, REPORT=tmp_path / "r.html"
    )
    assert found.members() == (CROSS if window == 2 else {row["id"] for row in squares()})
    assert opened(found["WINDOWS"]).featureCount() == len(found.clusters)
