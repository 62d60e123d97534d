"""What is read from a dated table reaches the model, the replay, the report and the export."""

import datetime
import re

import numpy as np
import pytest
from support.dated import iso
from support.layers import records, refusal, run
from support.published import DAY, IDS, Day, areas, months, runs, written

WEEKS = runs(Day(2021, 1, 4), 7, 20)
GIVEN = {"ID_FIELD": "id", "POPULATION": "people", "CASE_ID": "id", "CASE_DATE": "when"}
GIVEN.update(CASE_COUNT="n", REPLICATES=19, MAX_AREAS=2)


def table(periods=WEEKS, count=lambda area, when: 20, ids=IDS):
    """`count` gives None where there is to be no row."""
    cells = [(a, w, count(a, w)) for a in range(len(ids)) for w in range(len(periods))]
    return [
        {"id": ids[a], "when": periods[w][0], "until": periods[w][1], "n": n}
        for a, w, n in cells
        if n is not None
    ]


@pytest.fixture
def scan(tmp_path):
    def scan(rows, algorithm="spacetime", on=None, **more):
        given = {**GIVEN, "CASE_TABLE": written(rows, tmp_path), **more}
        return run(algorithm, on or areas(), **given)

    return scan


def late(area, when):
    return None if area == 5 and when < 12 else 100 if (area, when) == (9, 15) else 20


@pytest.mark.parametrize("model", [{}, {"MODEL": 2, "POPULATION": None}])
def test_nobody_is_at_risk_before_an_area_reports(scan, model):
    top = scan(table(count=late), GAPS=1, **model).clusters[0]
    # Each of the 228 reported cells is alike. The permutation model takes the last 8 weeks alone.
    expected = 240 * 320 / (96 * 20 + 80) if model else (228 * 20 + 80) / 228
    assert (top["cases"], top["expected"]) == (100, pytest.approx(expected))


def test_the_report_shows_what_was_read(scan):
    report = scan(table(count=late), GAPS=1, REPORT="TEMPORARY_OUTPUT").report
    section = report.split("The data as read")[1]
    assert "a week from Monday to Sunday" in section
    assert "4,640 cases in 20 weeks" in section
    assert "Cases per week" in section
    assert len(re.findall(r'<path d="M[^"M]*" stroke="#c9a6d6"', section)) == 1
    assert "Nobody was at risk in an area while it did not report" in section
    assert "every run of 1 to 10 weeks" in section
    assert not re.search(r"\bsteps?\b", report.split("<h2>Settings")[0].split("</style>")[1])


def test_a_replay_takes_totals_and_knows_no_later_revision(scan):
    def total(area, when):
        return 20 * when + 80 * (area == 9 and 15 <= when < 17)

    given = {"COUNTS": 2, "NEGATIVE": 1, "FIRST_RUN": str(WEEKS[14][1]), "MIN_RECURRENCE": 100}
    given.update(SIGNALS="TEMPORARY_OUTPUT", REPORT="TEMPORARY_OUTPUT", MAX_DURATION=4)
    found = scan(table(count=total), "replay", **given)
    fired = [(iso(row["run_date"]), row["cases"]) for row in records(found["SIGNALS"])]
    assert fired == [(str(WEEKS[15][1]), 100), (str(WEEKS[16][1]), 120)]
    assert "The data as read" in found.report
    assert "running total" in found.report.split("<h2>Method")[1]


def test_a_replay_runs_at_the_ends_of_weeks_that_restart(scan):
    starts = [Day(year, 1, 1) + 7 * n * DAY for year in (2018, 2019) for n in range(52)][40:60]
    rows = table([(day, day) for day in starts])
    given = {"FIRST_RUN": "2018-12-20", "MIN_RECURRENCE": 100, "SIGNALS": "TEMPORARY_OUTPUT"}
    found = scan(rows, "replay", REPORT="TEMPORARY_OUTPUT", **given)
    assert re.findall(r"<title>(\d+ \w+) \d+: ", found.report)[:3] == ["23 Dec", "31 Dec", "7 Jan"]
    assert found["SIGNAL_COUNT"] == 0


def test_gaps_and_new_cases_are_exported_and_unequal_steps_are_not(scan, tmp_path):
    folder = tmp_path / "out"
    given = {"MAX_AREAS": None, "SATSCAN_FOLDER": folder, "GAPS": 1}
    found = scan(table(count=late), **given)
    assert (folder / "analysis.adj").read_text() == f"{IDS[5]} 0 2021/01/04 2021/03/28\n"
    again = run("satscan", None, PARAMETER_FILE=folder / "analysis.prm")
    assert again["LLR"] == pytest.approx(found["LLR"])
    thirds = [day.replace(day=d) for day, _ in months(2021, 1, 1, 4) for d in (1, 11, 21)]
    assert "unequal length" in refusal(scan, table([(day, day) for day in thirds]), **given)


@pytest.mark.parametrize("seed", range(5))
def test_corrections_are_taken_from_the_latest_cases(scan, seed):
    counts = np.random.default_rng(seed).integers(-6, 12, (len(IDS), len(WEEKS)))
    rows, left = table(count=lambda area, when: counts[area, when]), counts.copy()
    for own in left:
        for when in range(len(own) - 1, 0, -1):
            own[when - 1] += min(own[when], 0)
    given = {"COUNTS": 1, "NEGATIVE": 1, "WINDOW": 3, "MAX_AREAS": None, "ALPHA": 1}
    steps = records(scan(rows, TIMELINE="TEMPORARY_OUTPUT", **given)["TIMELINE"])[: len(WEEKS)]
    assert [step["cases"] for step in steps] == left.clip(0).sum(axis=0).tolist()


def test_weeks_beside_months_and_years_are_scanned_by_years(scan):
    weeks = runs(Day(2014, 12, 28), 7, 209)
    rows = [
        *table(weeks, lambda *_: 7, IDS[:4]),
        *table(months(2015, 1, 1, 48), lambda *_: 30, IDS[4:8]),
        *table(months(2015, 1, 12, 4), lambda a, w: 365 + 400 * (a == w == 2), IDS[8:]),
    ]
    assert "(CASE_END) to" in refusal(scan, [{**row, "end": row["until"]} for row in rows])
    assert '"Year" (3)' in refusal(scan, rows, CASE_END="until")
    found = scan(rows, CASE_END="until", TIME_UNIT=3)
    (top,) = found.clusters
    assert (found.members(), iso(top["start_date"]), top["cases"]) == ({IDS[10]}, "2017-01-01", 765)
    assert "spans the new year" in found.warnings


@pytest.mark.parametrize("gaps", [0, 1])
def test_an_area_that_reports_quarters_among_months_makes_no_cluster(scan, gaps):
    def by_days(periods, ids):
        return table(periods, lambda _, w: (periods[w][1] - periods[w][0]).days + 1, ids)

    rows = [*by_days(months(2015, 1, 1, 48), IDS[1:]), *by_days(months(2015, 1, 3, 16), IDS[:1])]
    assert f"({IDS[0]}, line" in refusal(scan, rows, GAPS=gaps)
    assert scan(rows, TIME_UNIT=3, GAPS=gaps)["LLR"] < 0.01


def test_a_row_of_units_and_a_total_of_all_dates_are_left_out(scan):
    totals = [{"id": name, "when": "Total", "until": "", "n": 400} for name in IDS]
    found = scan([{**dict.fromkeys(totals[0]), "n": "-"}, *table(), *totals])
    assert (found["LLR"], "Total" in found.log) == (0, True)
    across = [{"when": day, **dict.fromkeys(IDS, 20)} for day, _ in WEEKS]
    across.append({"when": "Total", **dict.fromkeys(IDS, 400)})
    assert scan(across, CASE_ID=None, CASE_COUNT=None, CASE_COLUMNS=IDS)["LLR"] == 0
    assert "has no date" in refusal(scan, [*table(), {**totals[0], "n": 7}])


def test_rates_are_noticed_by_arithmetic(scan):
    rng = np.random.default_rng(0)
    people = rng.integers(2000, 90_000, len(IDS)).tolist()
    on = [{**area, "people": n} for area, n in zip(areas(), people)]
    cases = rng.poisson(np.array(people)[:, None] / 1000, (len(IDS), len(WEEKS)))
    assert scan(table(count=lambda a, w: cases[a, w]), on=on).warnings.count("rates") == 0
    for rate in (lambda n: round(n, 2), round):
        rows = table(count=lambda a, w, rate=rate: rate(float(1e5 * cases[a, w] / people[a])))
        assert 'The values of "n" look like rates' in scan(rows, on=on).warnings


def test_a_question_names_the_parameter_that_answers_it(scan):
    apart = [{**row, "when": row["when"].isocalendar()[1], "Jahr": 2021} for row in table()]
    assert '(CASE_YEAR) to "Jahr"' in refusal(scan, apart)
    stray = [*table(), {**table()[0], "when": datetime.date(1900, 1, 1)}]
    assert '(START_DATE) to "2021-01-04"' in refusal(scan, stray)
    assert "(MODEL) to" in refusal(scan, table(), POPULATION=None)
    both = refusal(scan, table(), CASE_COUNT=None, CASE_COLUMNS=["n"])
    assert 'Each column is a period: clear "Date of the cases"' in both


@pytest.mark.parametrize("seed", range(4))
def test_chance_and_an_outbreak_draw_no_warning_of_gaps_batches_or_totals(scan, seed):
    rng, days = np.random.default_rng(seed), runs(Day(2021, 1, 4), 1 + 6 * (seed % 2), 60)
    people = (5000 * rng.lognormal(0, 1.2, len(IDS))).astype(int).tolist()
    season = 1 + 0.8 * np.sin(np.arange(len(days)) / 8)
    cases = rng.poisson(np.outer(people, season) / (500 if seed < 2 else 20_000))
    cases[np.argmin(people), 30:33] += 9
    on = [{**area, "people": n} for area, n in zip(areas(), people)]
    found = scan(table(days, lambda a, w: cases[a, w] or None), on=on, TREND=1, MAX_DURATION=2)
    assert [line for line in found.warnings.splitlines() if re.search("row|week|total", line)] == []


@pytest.mark.parametrize(
    ("periods", "write"),
    [
        (months(1999, 7, 1, 12), lambda day: f"{day:%b-%y}"),
        (WEEKS, lambda day: "{}{:02}.0".format(*day.isocalendar())),
    ],
)
def test_dates_as_spreadsheets_and_scripts_write_them(scan, periods, write):
    rows = table(periods, lambda area, when: 200 if (area, when) == (3, 7) else 20)
    top = scan([{**row, "when": write(row["when"])} for row in rows]).clusters[0]
    assert (iso(top["start_date"]), iso(top["end_date"])) == tuple(map(str, periods[7]))
