"""Made-up tables in the layouts of Eurostat, ECDC and OpenDengue."""

import pytest
from support.layers import records, refusal, run
from support.published import IDS, areas, written

WEEKS = [f"2021W{week:02}" for week in range(1, 11)]
GIVEN = {"ID_FIELD": "id", "POPULATION": "people", "REPLICATES": 19, "MAX_AREAS": 2}
LONG = {"CASE_ID": "id", "CASE_DATE": "when", "CASE_COUNT": "n"}


def scan(table, **more):
    return run("spacetime", areas(), **GIVEN, CASE_TABLE=table, **more)


def total(outcome):
    """The areas' expected cases sum to the cases that were read."""
    return round(sum(row["expected"] for row in records(outcome["OUTPUT"])))


def packed(folder, heading, rows, weeks=WEEKS):
    lines = ["\t".join([key, *map(str, cells)]) for key, cells in {heading: weeks, **rows}.items()]
    (folder / "deaths.tsv").write_text("\n".join(lines))
    return {"table": folder / "deaths.tsv", "CASE_ID": heading, "CASE_COLUMNS": weeks}


@pytest.mark.parametrize(
    ("heading", "key"),
    [("sex,unit,geo\\time", "{0},NR,{1}"), ("freq,geo,sex\\TIME_PERIOD", "W,{1},{0}")],
)
def test_packed_keys_give_the_area_and_their_total_counts_once(tmp_path, heading, key):
    sexes = {"F": 20, "M": 30, "T": 50}
    rows = {key.format(sex, area): [f"{n} p"] * 10 for sex, n in sexes.items() for area in IDS}
    found = scan(**packed(tmp_path, heading, rows))
    assert total(found) == 12 * 10 * 50
    assert '"geo" was read as the area' in found.log


def test_packed_numbers_and_rates_draw_a_warning(tmp_path):
    rows = {f"{unit},{area}": [n] * 10 for unit, n in (("NR", 20), ("RT", 4)) for area in IDS}
    assert "different measures" in scan(**packed(tmp_path, "unit,geo\\time", rows)).warnings


def test_blank_counts_are_asked_about_before_an_unknown_week(tmp_path):
    rows = {area: [20] * 10 + [3] for area in IDS}
    rows[IDS[4]][:6] = [":"] * 6
    given = packed(tmp_path, "geo", rows, [*WEEKS, "2021W99"])
    assert "(GAPS)" in refusal(scan, **given)
    assert "has no date" in refusal(scan, **given, GAPS=1)
    found = scan(**given, GAPS=1, MISSING=2)
    assert (total(found), found["CLUSTER_COUNT"]) == (114 * 20, 0)
    for missing in (1, 2):
        assert "(GAPS)" in scan(**given, MISSING=missing).warnings


@pytest.mark.parametrize(
    ("field", "values", "warns"),
    [
        ("indicator", ("a", "b"), True),
        ("type", ("Confirmed", "Deaths"), True),
        ("tipo", ("casos", "óbitos"), True),
        ("pathogen", ("Salmonella", "Shigella"), False),
        ("outcome", ("died", "recovered"), False),
        ("unit", ("Ward A", "Ward B"), False),
    ],
)
def test_a_sum_over_another_column_is_told(tmp_path, field, values, warns):
    rows = [
        {"id": area, "when": week, field: value, "n": n}
        for area in IDS
        for week in WEEKS
        for value, n in zip(values, (20, 3))
    ]
    found, said = scan(written(rows, tmp_path), **LONG), f'summed over the values of "{field}"'
    assert total(found) == 120 * 23
    assert said in (found.warnings if warns else found.log)
    assert (said in found.warnings) == warns
    apart = scan(written(rows, tmp_path), **LONG, SERIES=field)
    assert said not in apart.log + apart.warnings


def test_each_id_beyond_the_map_is_named_once(tmp_path):
    ids = [*IDS, "Atlantis", "Lemuria"]
    rows = [{"id": area, "when": week, "n": 20} for area in ids for week in WEEKS]
    message = refusal(scan, written(rows, tmp_path), **LONG)
    assert '20 rows (line 122: "Atlantis", line 132: "Lemuria" and 18 more)' in message


def test_the_advice_for_an_area_with_only_a_year_keeps_the_weeks(tmp_path):
    rows = [{"id": area, "when": week, "n": 20} for area in IDS[1:] for week in WEEKS]
    year = {"id": IDS[0], "when": "2021", "n": 1040}
    message = refusal(scan, written([*rows, year], tmp_path), **LONG, TIME_UNIT=1)
    assert "Layer > Filter" in message
    found = scan(written(rows, tmp_path), **LONG, TIME_UNIT=1, GAPS=1)
    assert (total(found), found["CLUSTER_COUNT"]) == (110 * 20, 0)
