"""A table with coordinates and a row for each place and week, with no id field."""

import pytest
from support.dated import iso
from support.layers import refusal, run

GIVEN = {"CASE_DATE": "when", "MODEL": 2, "REPLICATES": 19, "MAX_AREAS": 2}


def table(folder, count, title="", encoding="utf-8", separator=","):
    rows = [["lon", "lat", "when", "n"]] + [
        [7 + place % 3 / 10, 50 + place // 3 / 8, f"2021-W{week:02}", count(place, week)]
        for place in range(9)
        for week in range(1, 11)
    ]
    text = "\n".join(separator.join(map(str, row)) for row in rows)
    (folder / "cases.csv").write_text(title + text, encoding)
    return folder / "cases.csv"


def outbreak(place, week):
    return 100 if (place, week) == (4, 6) else 20


def top(outcome):
    one = outcome.clusters[0]
    return one["n_areas"], one["cases"], iso(one["start_date"]), iso(one["end_date"])


@pytest.mark.parametrize(
    "saved",
    [
        {},
        {"encoding": "utf-16", "separator": "\t"},
        {"encoding": "utf-16-be"},
        {"title": "Weekly cases\n\n", "separator": ";"},
    ],
)
def test_the_rows_at_one_place_are_one_area(tmp_path, saved):
    found = run("spacetime", table(tmp_path, outbreak, **saved), CASE_COUNT="n", **GIVEN)
    assert top(found) == (1, 100, "2021-02-08", "2021-02-14")
    assert "Rows with one place are one area: 90 rows make 9 areas" in found.log


def test_running_totals_are_noticed_and_read(tmp_path):
    totals = table(tmp_path, lambda place, week: sum(outbreak(place, w + 1) for w in range(week)))
    assert "running totals" in refusal(run, "spacetime", totals, CASE_COUNT="n", **GIVEN)
    found = run("spacetime", totals, CASE_COUNT="n", COUNTS=2, **GIVEN)
    assert top(found) == (1, 100, "2021-02-08", "2021-02-14")


def test_single_cases_stay_apart_and_a_limit_that_rules_out_their_place_is_told(tmp_path):
    cases = table(tmp_path, outbreak)
    assert "9 places have more points than the 2" in run("spacetime", cases, **GIVEN).warnings
    assert "more points" not in run("spacetime", cases, **{**GIVEN, "MAX_AREAS": 10}).warnings
