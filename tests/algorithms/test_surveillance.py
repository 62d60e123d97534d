"""The morning run, and its replay."""

import datetime

import pytest
from qgis.core import QgsProcessingException
from support.dated import CROSS, dated, day, iso, line_list, summary
from support.layers import Feedback, changed, legend, make_layer, opened, records, refusal

from clusterscan.results.text import times

WATCH = {"PROSPECTIVE": True, "BASELINE": 40}
TEMPORARY = "TEMPORARY_OUTPUT"


def morning(number, cases=None, **parameters):
    return dated(cases or line_list(), END_DATE=day(number).isoformat(), **{**WATCH, **parameters})


def replay(cases=None, **parameters):
    settings = {
        "BASELINE": 40,
        "FIRST_RUN": day(55).isoformat(),
        "END_DATE": day(70).isoformat(),
        "MIN_RECURRENCE": 100,
        "SIGNALS": TEMPORARY,
    }
    return dated(cases or line_list(), "replay", **{**settings, **parameters})


def test_a_baseline_moves_with_the_last_day():
    fixed = morning(62, BASELINE=None, START_DATE=day(23).isoformat())
    assert morning(62).clusters == fixed.clusters


def test_recurrence_in_fields_labels_and_the_report(tmp_path):
    found = morning(63, REPLICATES=999, REPORT=tmp_path / "r.html")
    assert found.clusters[0]["recurrence"] == 1000
    assert legend(found["CLUSTERS"])[0].endswith("by chance once in 2.7 years")
    assert "by chance once in 2.7 years" in found.report
    weekly = morning(
        63, TIME_UNIT=1, BASELINE=8, MAX_DURATION=2, REPLICATES=999, P_METHOD=1
    ).clusters[0]
    assert weekly["recurrence"] == pytest.approx(7 / weekly["p_value"])
    assert weekly["p_value"] < 0.001


@pytest.mark.parametrize(
    ("days", "words"),
    [
        (1.2, "a day"),
        (45.9, "45 days"),
        (100, "3 months"),
        (365, "a year"),
        (1100, "3 years"),
        (1e5, "270 years"),
        (1e300, "over a million years"),
    ],
)
def test_intervals_in_words(days, words):
    assert times.interval(days) == words


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ("1985-01-01", "1989-12-31", "1985 to 1989"),
        ("2007-02-01", "2007-04-30", "Feb to Apr 2007"),
        ("2004-08-01", "2005-08-31", "Aug 2004 to Aug 2005"),
        ("2001-11-22", "2001-11-24", "22 to 24 Nov 2001"),
        ("2001-11-22", "2002-11-22", "22 Nov 2001 to 22 Nov 2002"),
        ("2001-11-22", "2001-11-22", "22 Nov 2001"),
    ],
)
def test_periods_in_words(start, end, words):
    assert times.period(*map(datetime.date.fromisoformat, (start, end))) == words


def test_late_reports_are_pointed_out():
    assert morning(58).warnings == ""
    late = [row for row in line_list(()) * 3 if row["date"] <= day(56).isoformat()]
    assert "The last 3 days have 3 cases, where about 39 are usual" in morning(58, late).warnings


@pytest.mark.parametrize("name", ["members.gpkg", "members.shp", "members.csv"])
def test_new_then_ongoing_through_one_file(name, tmp_path):
    path = tmp_path / name
    assert morning(59, MEMBERS=path)["CLUSTER_COUNT"] == 0
    statuses = []
    for number in (61, 62):
        found = morning(number, MEMBERS=path, PREVIOUS=path)
        statuses.append(found.clusters[0]["status"])
        assert legend(found["CLUSTERS"])[0].endswith(statuses[-1])
    assert statuses == ["new", "ongoing"]
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    refusal(morning, 63, MEMBERS=path, PREVIOUS=path, MIN_DURATION=99)
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("area", "last", "signif", "status"),
    [
        ("008", 59, 1, "ongoing"),
        ("008", 58, 1, "new"),
        ("035", 61, 1, "new"),
        ("008", 61, 0, "new"),
    ],
)
def test_ongoing_needs_an_area_a_time_and_significance(area, last, signif, status):
    row = {
        "area_id": area,
        "start_date": day(50).isoformat(),
        "end_date": day(last).isoformat(),
        "signif": signif,
    }
    cluster = morning(63, PREVIOUS=make_layer([row], "None")).clusters[0]
    assert (iso(cluster["start_date"]), cluster["status"]) == (day(60).isoformat(), status)


@pytest.mark.parametrize("as_text", [False, True])
def test_the_line_list_has_the_signal_s_cases_and_the_report_none(as_text, tmp_path):
    cases = table = line_list()
    if as_text:
        table = tmp_path / "cases.csv"
        table.write_text(
            "\n".join(",".join(row) for row in [cases[0], *(c.values() for c in cases)])
        )
    found = morning(63, table, LINE_LIST=TEMPORARY, REPORT=tmp_path / "r.html")
    inside = [
        row for row in cases if row["id"] in CROSS and "2024-01-30" <= row["date"] <= "2024-02-02"
    ]
    assert records(found["LINE_LIST"]) == [{**row, "cluster": 1} for row in inside]
    assert not any(row["patient"] in found.report for row in cases)


def signals(outcome):
    return [
        (
            iso(row["run_date"]),
            row["n_areas"],
            iso(row["start_date"]),
            iso(row["end_date"]),
            round(row["llr"], 8),
        )
        for row in records(outcome["SIGNALS"])
    ]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"MODEL": 2, "POPULATION": None, "WINDOW": 2, "MAX_AREAS": 5},
        {"BASELINE": None, "SERIES": "type"},
    ],
)
def test_each_day_of_a_replay_is_that_morning_s_run(options):
    found = signals(
        replay(
            FIRST_RUN=day(58).isoformat(), END_DATE=day(62).isoformat(), MIN_RECURRENCE=1, **options
        )
    )
    mornings = [
        (day(n).isoformat(), *one)
        for n in range(58, 63)
        for one in summary(morning(n, ALPHA=1, **options))
    ]
    assert found == mornings


@pytest.mark.parametrize("unit", [0, 1])
def test_no_later_case_changes_an_earlier_day(unit):
    options = {
        "END_DATE": None,
        "MIN_RECURRENCE": 1,
        "TIME_UNIT": unit,
        "BASELINE": 7,
        "REPLICATES": 9,
    }
    early, late = (
        [row for row in line_list() if row["date"] <= day(n).isoformat()] for n in (63, 66)
    )
    before = signals(replay(early, **options))
    assert before == signals(replay(late, **options))[: len(before)] != []


def test_an_outbreak_is_new_once_and_then_ongoing(tmp_path):
    found = replay(REPORT=tmp_path / "r.html")
    rows = records(found["SIGNALS"])
    assert [(row["signal"], row["status"]) for row in rows] == [(1, "new")] + [(1, "ongoing")] * 10
    assert (iso(rows[0]["run_date"]), found["SIGNAL_COUNT"], found["RUN_COUNT"]) == (
        "2024-01-30",
        1,
        16,
    )
    assert opened(found["SIGNALS"]).temporalProperties().isActive()
    for part in (
        "1 signal fired in 16 runs",
        "Calendar of signals",
        "<td>30 Jan 2024</td>",
        "<td>2024</td><td>16</td><td>1</td><td>11</td>",
    ):
        assert part in found.report
    assert "0 signals fired" in replay(line_list(()), REPORT=tmp_path / "r.html").report


def test_a_replay_s_refusals_and_its_cancel(tmp_path):
    assert "no recurrence can exceed 100 days" in refusal(replay, MIN_RECURRENCE=365)
    assert "up to the last day" in refusal(replay, FIRST_RUN="2025-01-01")
    assert "before the first case" in replay(BASELINE=90, END_DATE=day(56).isoformat()).warnings
    assert "has no date" in refusal(replay, changed(line_list(), "date", {0: None}))
    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 50 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        replay(SIGNALS=tmp_path / "s.gpkg", feedback=feedback)
    assert list(tmp_path.iterdir()) == []
