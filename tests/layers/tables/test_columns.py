"""Counts, ids and values as they are in users' fields."""

import pytest
from support.layers import HOT, Feedback, box, changed, legend, records, refusal, run, scan, squares

from clusterscan.core import InputError
from clusterscan.host.log import Log
from clusterscan.layers.tables.cells.numbers import Column, Role, read_numbers


def read(values, role=Role.COUNT):
    log = Log(Feedback())
    names = [f"A{n}" for n in range(len(values))]
    return read_numbers(Column("f", values, names), role, log).tolist(), log.warnings


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([" 12 ", "\u00a07\t", "007", "+3", "1e3", "１２"], [12, 7, 7, 3, 1000, 12]),
        (["1,234,567", "1,234", "5"], [1234567, 1234, 5]),
        (["1.234.567", "1.234", "5"], [1234567, 1234, 5]),
        (["1 234", "12\u202f345", "1'234", "1’000.5"], [1234, 12345, 1234, 1000.5]),
        (["1,5", "1,234", "1.000,25"], [1.5, 1.234, 1000.25]),
        (["1.5", "1.234", "1,000.25"], [1.5, 1.234, 1000.25]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["12,34,567", "1,234"], [1234567, 1234]),
    ],
)
def test_the_whole_column_decides_the_separators(values, expected):
    assert read(values) == (expected, [])


@pytest.mark.parametrize(
    ("values", "role", "expected"),
    [
        (["1,234", "56"], Role.COUNT, [1234, 56]),
        (["1.234", "567"], Role.COUNT, [1234, 567]),
        (["1,234", "5,678"], Role.POPULATION, [1234, 5678]),
    ],
)
def test_likely_thousands_are_read_with_a_warning(values, role, expected):
    numbers, (warning,) = read(values, role)
    assert numbers == expected
    assert "was read as a thousands separator" in warning


@pytest.mark.parametrize(
    ("values", "role", "message"),
    [
        (["1.234", "5"], Role.COUNT, r'ambiguous.*A0: "1.234"'),
        (["1,234", "2,345"], Role.COUNT, "ambiguous"),
        (["1,234", "2"], Role.AMOUNT, "ambiguous"),
        (["1.234", "234"], Role.SIGNED, "ambiguous"),
        (["1.5", "2.5", "3,5"], Role.COUNT, r'mixes.*A2: "3,5"'),
        (["12a", "5%", "1,2,3", "5²", "4"], Role.COUNT, "not a number in 4 areas"),
        ([3, -999], Role.COUNT, r"negative in 1 area \(A1: -999\)"),
        (["−3"], Role.COUNT, "negative"),
        ([float("inf")], Role.COUNT, "infinite"),
    ],
)
def test_doubtful_columns_are_refused(values, role, message):
    with pytest.raises(InputError, match=message):
        read(values, role)


def test_counts_as_text_give_the_same_clusters():
    rows = changed(squares(), "population", lambda people: f" {people:,}")
    assert scan(changed(rows, "cases", "{},0".format)).clusters == scan(squares()).clusters


@pytest.mark.parametrize("withheld", [None, "", "<5", "*", "n/a", "1-4", "≤ 10"])
def test_missing_cases(withheld):
    rows = changed(changed(squares(), "cases", str), "cases", {30: withheld})
    message = refusal(scan, rows)
    assert all(part in message for part in ('"cases"', "030", "MISSING"))
    zero, dropped = scan(rows, MISSING=1), scan(rows, MISSING=2)
    assert zero.clusters == scan(changed(squares(), "cases", {30: 0})).clusters
    assert "counted as zero in 1 area (030" in zero.warnings
    assert dropped.clusters == scan(squares()[:30] + squares()[31:]).clusters
    assert "(030: " in dropped.warnings
    assert "These were left out" in dropped.warnings
    assert records(dropped["OUTPUT"])[30]["expected"] is None
    assert "Left out" in legend(dropped["OUTPUT"])


def test_braces_in_a_field_or_a_value_are_shown_as_they_are():
    with pytest.raises(InputError, match=r'"\{rows\}" is not a number in 1 area \(A: "1\{0\}"\)'):
        read_numbers(Column("{rows}", ["1{0}", "2"], ["A", "B"]), Role.COUNT, Log(Feedback()))


def test_a_missing_population_is_never_zero():
    assert '"population" is missing' in refusal(
        scan, changed(squares(), "population", {3: None}), MISSING=1
    )


@pytest.mark.parametrize(
    ("field", "values", "parameters", "parts"),
    [
        (
            "population",
            {3: 0, 4: 0},
            {},
            ["2 areas have cases but no population (003, 004)", '"population"'],
        ),
        ("cases", lambda _: 0, {}, ["no cases", '"cases"']),
        ("cases", {5: -1}, {}, ["negative", "005: -1"]),
        ("cases", lambda _: "many", {"MISSING": 1}, ["no number at all"]),
        ("cases", {5: 9000}, {"MODEL": 1}, ["more cases than people (005)"]),
        ("cases", {0: 1.5}, {"MODEL": 1}, ["fractional number of cases (000)", "Poisson"]),
        ("id", {2: None}, {}, ['no id in field "id" (feature 3)']),
        ("id", lambda _: "same", {}, ["there are 1"]),
        ("id", {}, {"CASES": "deaths"}, ['no field "deaths"', "cases, population"]),
        ("id", {}, {"EXPECTED": "population"}, ["exactly one"]),
        ("id", {}, {"POPULATION": None}, ['Choose "Population" (POPULATION) or']),
        (
            "id",
            {},
            {"POPULATION": None, "EXPECTED": "population", "MODEL": 1},
            ["(EXPECTED)", "for the Poisson model"],
        ),
        ("id", {}, {"CASES": None}, ['Choose a value for "Cases"']),
        ("id", {}, {"REPLICATES": 3}, ["REPLICATES", "from 9 to 99,999"]),
        ("id", {}, {"MAX_AREAS": 129}, ["at most 128"]),
        ("id", {}, {"MAX_RADIUS": 0}, ["must be above 0"]),
    ],
)
def test_bad_input_names_the_cause(field, values, parameters, parts):
    message = refusal(scan, changed(squares(), field, values), **parameters)
    assert [part for part in parts if part not in message] == []


def test_an_id_used_as_a_count_is_pointed_out():
    assert 'Field "id" looks like an id' in scan(squares(), CASES="id").warnings


def test_expected_counts_are_scaled_to_the_cases():
    rows = [{**row, "e": row["population"] / 7} for row in squares()]
    found = scan(rows, POPULATION=None, EXPECTED="e")
    assert found["LLR"] == pytest.approx(scan(squares())["LLR"])
    assert found.clusters[0]["population"] is None


def test_an_area_where_everyone_is_a_case_is_fine():
    rows = changed(squares(), "population", {7: 40})
    assert scan(rows, MODEL=1, RESTRICT_ALPHA=0.2).members() == {"007"}


def test_rows_with_one_id_are_one_area():
    rows = squares()
    halves = [
        {**rows[7], "cases": 15, "population": 1000, "wkt": box(401_000, 4_601_000, 500, 1000)},
        {**rows[7], "cases": 25, "population": 1070, "wkt": box(401_500, 4_601_000, 500, 1000)},
    ]
    found = scan(rows[:7] + rows[8:] + halves)
    assert found.clusters == scan(rows).clusters
    assert found.warnings == ""
    assert [row["cluster"] for row in records(found["OUTPUT"])[-2:]] == [1, 1]
    assert "repeat the same counts (007)" in scan([*rows, rows[7]]).warnings


def test_ids_that_differ_by_a_leading_zero_stay_apart():
    found = scan(changed(squares(), "id", {7: "07", 8: "7"}))
    assert (found.members(), found.clusters[0]["n_areas"]) == ({"07", "7", "014"}, 3)


def test_an_area_with_nobody_connects_others():
    rows = changed(changed(squares(), "cases", {8: 0, 9: 40, 14: 10}), "population", {8: 0})
    found = scan(rows, CONTIGUITY=1)
    assert found.members() == {"007", "008", "009"}
    assert records(found["OUTPUT"])[8]["obs_exp"] is None


def stages(names):
    shares = {True: (1, 3, 16), False: (12, 5, 3)}
    return [
        {"id": row["id"], "stage": name, "n": n, "wkt": row["wkt"]}
        for row in squares()
        for name, n in zip(names, shares[row["id"] in HOT])
    ]


def test_text_categories_need_their_order():
    settings = {"ID_FIELD": "id", "VALUE": "stage", "COUNT": "n", "MODEL": 1, "WINDOW": 1}
    words = stages(["mild", "Moderate", "late"])
    assert "order is unknown (Moderate, late, mild)" in refusal(run, "values", words, **settings)
    assert '"late"' in refusal(run, "values", words, CATEGORIES="mild, moderate", **settings)
    found = run("values", words, CATEGORIES="mild, moderate, late", **settings)
    assert found.clusters == run("values", stages(["1", "2", "3"]), **settings).clusters
    assert found.members() == HOT | {"001"}  # No ellipse holds the three alone.
    assert (found.clusters[0]["in_3"], found.clusters[0]["out_3"]) == (51 / 80, 0.15)


@pytest.mark.parametrize("algorithm", ["values", "semiparametric"])
def test_values_and_their_faults(algorithm):
    settings = {"ID_FIELD": "id", "VALUE": "stage", "COUNT": "n", "MAX_AREAS": 1}
    rows = stages([1.0, 2.0, 3.0])
    cluster = run(algorithm, rows, **settings).clusters[0]
    assert (cluster["n_obs"], cluster["mean_in"]) == (20, 2.75)
    assert cluster["mean_out"] == pytest.approx((2 * 2.75 + 33 * 1.55) / 35)
    assert "same value" in refusal(run, algorithm, stages([2, 2, 2]), **settings)
    assert "not a whole number" in refusal(run, algorithm, changed(rows, "n", {0: 1.5}), **settings)
    gap = changed(rows, "stage", {21: None})
    assert "007: NULL" in refusal(run, algorithm, gap, MISSING=1, **settings)
    assert run(algorithm, gap, MISSING=2, **settings).clusters[0]["n_obs"] == 19


def test_semiparametric_takes_values_or_counts():
    assert "either a Value field" in refusal(scan, squares(), "semiparametric", VALUE="cases")
    assert "reduced to x" in scan(squares(), "semiparametric", TILT=1).warnings


def test_controls_stand_for_the_population():
    rows = [{**row, "well": row["population"] - row["cases"]} for row in squares()]
    controls = {"POPULATION": None, "CONTROLS": "well"}
    assert scan(rows, MODEL=1, **controls).clusters == scan(rows, MODEL=1).clusters
    assert "Set Model (MODEL) to Bernoulli" in refusal(scan, rows, **controls)
    assert '(POPULATION) and "Or controls"' in refusal(scan, rows, MODEL=1, CONTROLS="well")
