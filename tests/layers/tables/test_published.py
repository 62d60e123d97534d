"""Tables as agencies publish them give the result of the clean table, or a clear stop."""

import json
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from qgis.core import QgsVectorLayer
from support.layers import make_layer, opened, records, refusal, run, scan
from support.maps import seeds
from support.recorded import DATA
from support.tables import TOTALS, Published, as_text, by_cause, counts, joined, totals

NOTES = [
    '"---"',
    "Quelle: Statistisches Amt, 2021, Tabelle 3",
    "* под 5",
    "Stand 31.12.2020",
    "Registry data, all ages, both sexes, final, unrounded",
]


@pytest.fixture
def clean():
    return Published(1)


@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_any_mixture_of_the_kinds_gives_the_clean_result(tmp_path, seed):
    table = Published(seed)
    rng, rows, options, id_field = table.rng, table.rows(True), {}, "id"

    def sometimes():
        return rng.random() < 0.4

    if sometimes():
        rows += [
            {**row, "id": f"4{row['id'][1:]}"}
            for row in Published(seed + 1).rows(True)
            if row["age"] in table.ages
        ]
        options["OUTSIDE"] = 1
    plain = list(rows)
    if sometimes():
        rows += totals(plain, age=rng.choice(TOTALS))
    if sometimes() and len(table.ages) == 4:
        rows += totals([row for row in plain if row["age"] != "65+"], age="0-64")
    if sometimes():
        rows += totals(rows, sex=rng.choice(["T", "Razem", "3"]))
    if sometimes():
        rows += totals(rows, id=rng.choice(["", "Ogółem", "00000"]))
    if sometimes():
        rows = by_cause(rows, rng.choice([None, "A00-Y98"]))
    if sometimes():
        rows = [rows[n] for n in rng.permutation(len(rows))]
    encoding, below = "utf-8", NOTES * sometimes()
    if sometimes():
        rows = [{**row, "id": row["id"] and f"0500000US{row['id']}"} for row in rows]
    elif sometimes():
        name = {area["id"]: area["name"] for area in table.areas}
        rows = [{**row, "id": name.get(row["id"], row["id"].replace("ół", "ol"))} for row in rows]
        encoding, id_field = rng.choice(["cp1251", "koi8-r", "cp866", "utf-16"]), "name"
    above = [["Gebiet", "Alter", "Sex", "Anzahl", "(persons)", "ICD"][: len(rows[0])]] * sometimes()
    text = as_text(rows, rng.choice(list(",;\t ")), above, below)
    strata = [["age"], ["age", "sex"], ["sex"], []][rng.integers(4)]
    found = joined(
        tmp_path, table.areas, text, encoding, ID_FIELD=id_field, STRATA=strata, **options
    )
    assert counts(found) == pytest.approx(table.right(strata))


@given(seeds)
def test_coincidences_alter_nothing(tmp_path, seed):
    table = Published(seed)
    rng = table.rng
    table.people[rng.integers(8), 0] = 5000
    area = rng.integers(8)
    for values in (table.people, table.cases):
        values[area, -1] = values[area, :-1].sum(0)
    if rng.random() < 0.3:
        shares = [[5, 5], [2, 3, 5], [1, 2, 3, 4]][len(table.ages) - 2]
        table.people = table.people[:, :1] * np.array(shares)[:, None]
    strata = [["age"], ["age", "sex"]][rng.integers(2)]
    found = joined(tmp_path, table.areas, table.rows(), STRATA=strata)
    assert counts(found) == pytest.approx(table.right(strata))
    assert "left out" not in found.log + found.warnings


def test_what_was_done_is_in_the_log_and_the_report_of_a_scan(clean, tmp_path):
    rows = clean.rows(True)
    rows += totals(rows, age="Alle")
    rows = by_cause(rows + totals(rows, id="Land"))
    text = as_text(rows, above=[["Area", "Age", "Sex", "n", "n", "ICD"]], below=NOTES[:2])
    found = joined(tmp_path, clean.areas, text, algorithm="circular", REPORT=tmp_path / "r.html")
    for said in (
        "1 row of labels",
        "2 rows of notes",
        "was counted once",
        "is a total of",
        "totals of the areas",
    ):
        assert said in found.log
        assert said in found.report
    by_steps = joined(tmp_path, clean.areas, clean.rows())["OUTPUT"]
    separately = scan(by_steps, "circular", POPULATION=None, EXPECTED="expected", REPLICATES=999)
    assert (found["LLR"], found["P_VALUE"]) == pytest.approx(
        (separately["LLR"], separately["P_VALUE"])
    )


@pytest.mark.parametrize("doubt", ["half the areas", "copies", "equal sexes"])
def test_equal_populations_in_doubt_stop_and_ask(doubt, clean, tmp_path):
    rows = clean.rows()
    alike = set(clean.ids[::2] if doubt == "half the areas" else clean.ids)
    for man, woman in zip(rows[::2], rows[1::2]):
        if man["id"] in alike:
            woman.update({"people": man["people"]} if doubt != "copies" else man)
    assert "REPEATS" in refusal(joined, tmp_path, clean.areas, rows)
    once, summed = (counts(joined(tmp_path, clean.areas, rows, REPEATS=n))[0, 1] for n in (1, 2))
    assert (once, summed) == (clean.people[0, :, 0].sum(), 2 * clean.people[0, :, 0].sum())


def test_a_list_of_cases_with_the_population_on_each(clean, tmp_path):
    clean.cases += 1
    rows = [
        {"id": r["id"], "age": r["age"], "people": r["people"]}
        for r in totals(clean.rows(), sex="")
        for _ in range(r["cases"])
    ]
    assert counts(joined(tmp_path, clean.areas, rows, CASE_COUNT=None)) == pytest.approx(
        clean.right(["age"])
    )


def test_one_row_for_everyone_and_subtotals_of_regions(clean, tmp_path):
    rows = []
    for name, ids in (("Nord", clean.ids[:4]), ("Süd", clean.ids[4:])):
        own = [row for row in clean.rows() if row["id"] in ids]
        rows += own + totals(own, age="x", sex="x") + totals(own, id=name, age="", sex="")
    for strata in (["age", "sex"], ["age"]):
        assert counts(joined(tmp_path, clean.areas, rows, STRATA=strata)) == pytest.approx(
            clean.right(strata)
        )


def test_rounded_totals_and_totals_that_hold_more(clean, tmp_path):
    everyone = totals(clean.rows(), age="xx")
    for row in everyone[::2]:
        row["people"] += 1
    everyone[0]["cases"] += 2
    found = joined(tmp_path, clean.areas, clean.rows() + everyone)
    assert counts(found) == pytest.approx(clean.right(["age"]))
    assert "holds 2 more" in found.warnings


def test_a_word_alone_makes_no_total(clean, tmp_path):
    rows = clean.rows() + [
        {**row, "people": 2 * row["people"]} for row in totals(clean.rows(), age="Total")
    ]
    found = joined(tmp_path, clean.areas, rows)
    assert counts(found)[:, 0].sum() == 2 * clean.cases.sum()
    assert "was kept" in found.warnings
    stray = {"id": "Total", "age": "0-14", "sex": "M", "cases": 3, "people": 50}
    assert "OUTSIDE" in refusal(joined, tmp_path, clean.areas, [*clean.rows(), stray])


def test_withheld_counts(clean, tmp_path):
    rows = clean.rows()
    rows += totals(rows, age="All") + totals(rows, id="", age="", sex="")
    rows[0]["cases"] = "Suppressed"
    message = refusal(joined, tmp_path, clean.areas, rows)
    assert f'{clean.ids[0]}, line 2: "Suppressed"' in message
    assert "MISSING" in message
    assert counts(joined(tmp_path, clean.areas, rows, STRATA=[])) == pytest.approx(clean.right([]))
    as_zero = counts(joined(tmp_path, clean.areas, rows, MISSING=1))
    assert as_zero[0, 0] == clean.cases[0].sum() - clean.cases[0, 0, 0]
    left_out = joined(tmp_path, clean.areas, rows, MISSING=2)
    clean.cases, clean.people = clean.cases[1:], clean.people[1:]
    assert np.isnan(counts(left_out)[0]).all()
    assert counts(left_out)[1:] == pytest.approx(clean.right(["age"]))
    scanned = joined(tmp_path, clean.areas, rows, algorithm="flexible", MISSING=2)
    assert [row["expected"] for row in records(scanned["OUTPUT"])][:2] == [
        None,
        pytest.approx(clean.right(["age"])[0, 2]),
    ]


def test_rows_that_were_deleted_for_being_small_are_suspected(clean, tmp_path):
    cases = make_layer([row for row in clean.rows() if row["cases"] >= 10], "None")
    found = joined(tmp_path, clean.areas, clean.rows(), CASE_TABLE=cases, STRATA=["age", "sex"])
    assert "false low clusters" in found.warnings


def test_rows_beyond_the_map(clean, tmp_path):
    message = refusal(joined, tmp_path, clean.areas[1:], clean.rows())
    assert clean.ids[0] in message
    assert "OUTSIDE" in message
    found = joined(tmp_path, clean.areas[1:], clean.rows(), OUTSIDE=1)
    assert (
        f"{2 * len(clean.ages)} rows of 1 id ({clean.ids[0]}), "
        f"with a sum of {clean.cases[0].sum()} " in found.warnings
    )
    assert "no row is on the map" in refusal(
        joined, tmp_path, clean.areas, clean.rows(), OUTSIDE=1, ID_FIELD="name"
    )


def test_a_prefix_on_either_side_but_only_one_to_one(clean, tmp_path):
    long = [{**area, "id": f"DE_{area['id']}"} for area in clean.areas]
    assert counts(joined(tmp_path, long, clean.rows())) == pytest.approx(clean.right(["age"]))
    short = [{**area, "id": area["id"][2:]} for area in clean.areas]
    assert 'prefix "06"' in joined(tmp_path, short, clean.rows()).warnings
    two_states = clean.rows() + [{**row, "id": f"08{row['id'][2:]}"} for row in clean.rows()]
    assert "no row is on the map" in refusal(joined, tmp_path, short, two_states, OUTSIDE=1)


def test_wide_tables(clean, tmp_path):
    cases, people = clean.cases.sum(2), clean.people.sum(2)
    rows = [
        {
            "id": name,
            **{f"d{n}": c for n, c in enumerate([*own, sum(own)])},
            **dict(zip([*clean.ages, "any"], [*at_risk, sum(at_risk)])),
        }
        for name, own, at_risk in zip(clean.ids, cases.tolist(), people.tolist())
    ]
    wide = {"POPULATION_COUNT": None, "POPULATION_COLUMNS": [*clean.ages, "any"]}
    both = {
        **wide,
        "CASE_COUNT": None,
        "STRATA": [],
        "CASE_COLUMNS": [n for n in rows[0] if n[0] == "d"],
    }
    assert counts(joined(tmp_path, clean.areas, rows, **both)) == pytest.approx(
        clean.right(["age"])
    )
    long = make_layer(clean.rows(), "None")
    assert counts(joined(tmp_path, clean.areas, rows, CASE_TABLE=long, **wide)) == pytest.approx(
        clean.right(["age"])
    )
    assert "same order" in refusal(
        joined, tmp_path, clean.areas, rows, **{**both, "CASE_COLUMNS": ["d0"]}
    )


def test_single_spaces_within_names_and_short_rows(clean, tmp_path):
    name = {area["id"]: area["name"] for area in clean.areas}
    rows = totals(clean.rows(), sex="")
    lines = [
        f"{name[r['id']]}   {r['age']} {r['cases']} {r['people']}"
        for r in rows + totals(rows, age="Tous âges")
    ]
    text = "\n".join(
        [
            "Décès par âge",
            "id age cases people",
            *lines,
            f"Total {clean.cases.sum()} {clean.people.sum()}",
        ]
    )
    assert counts(joined(tmp_path, clean.areas, text, ID_FIELD="name")) == pytest.approx(
        clean.right(["age"])
    )
    assert "line 3 has more cells than the header, or too few" in refusal(
        joined, tmp_path, clean.areas, "id age cases people\n06001 a 1 9\n06003 2 9\n"
    )


def test_the_layer_s_own_encoding_comes_first(clean, tmp_path):
    rows = [{**row, "age": row["age"] + " лет"} for row in clean.rows()]
    (tmp_path / "cases.csv").write_bytes(as_text(rows).encode("cp1251"))
    layer = QgsVectorLayer(
        f"{(tmp_path / 'cases.csv').as_uri()}?encoding=windows-1251&geomType=none",
        "c",
        "delimitedtext",
    )
    found = joined(tmp_path, clean.areas, rows, CASE_TABLE=layer)
    assert counts(found) == pytest.approx(clean.right(["age"]))
    assert "Windows-1251, the encoding of its layer" in found.log


def test_two_places_of_one_name_in_a_table_are_pointed_out(clean, tmp_path):
    rows = totals(clean.rows(), sex="")
    found = joined(tmp_path, clean.areas, [*rows, {**rows[0], "people": 777}])
    assert "different places of one name" in found.warnings


@pytest.mark.parametrize("id_field", ["id", None])
def test_a_table_joined_to_the_polygons_is_cleaned_too(id_field, clean):
    shape = {area["id"]: area["wkt"] for area in clean.areas}
    rows = clean.rows(True)
    rows = by_cause(rows + totals(rows, age="Alle"))
    layers = (rows, totals(clean.rows(), age="", sex=""))
    found, plain = (
        scan(
            [{**row, "wkt": shape[row["id"]]} for row in own],
            ID_FIELD=id_field,
            POPULATION="people",
        )
        for own in layers
    )
    assert found.clusters == plain.clusters
    assert found.warnings == ""


@pytest.mark.parametrize("number", range(25))
def test_the_reference_inputs(number, tmp_path):
    folder = shutil.copytree(DATA / "inputs", tmp_path / "inputs")
    entries = json.loads((folder / "inputs.json").read_text("utf-8"))

    def outcome(entry):
        given = {
            k: folder / v if k in ("INPUT", "GAL") or "TABLE" in k else v
            for k, v in entry["parameters"].items()
        }
        return run(entry["algorithm"], given.pop("INPUT"), **given)

    def result(name):
        entry = next(entry for entry in entries if entry["name"] == name)
        found = outcome(entry)
        if entry["algorithm"] == "expected":
            return [
                round(row[field], 8)
                for row in records(found["OUTPUT"])
                for field in found.values()
                if isinstance(field, str)
            ]
        return found.links if entry["algorithm"] == "neighbours" else found["LLR"]

    entry = entries[number]
    kind, want = next(iter(entry["want"].items()), ("runs", None))
    holds = {
        "runs": lambda: result(entry["name"]),
        "like": lambda: result(entry["name"]) == result(want),
        "keeps_links_of": lambda: result(entry["name"]) >= result(want),
        "stops_naming": lambda: all(word in refusal(outcome, entry) for word in want),
        "warns_naming": lambda: all(word in outcome(entry).warnings for word in want),
        "has_crs": lambda: opened(outcome(entry)["OUTPUT"]).crs().isValid() == want,
        "no_counts_for": lambda: (
            [want] == [r["id"] for r in records(outcome(entry)["OUTPUT"]) if r["expected"] is None]
        ),
    }
    assert holds[kind]()
