import csv
from collections import Counter

import pytest
from osgeo import gdal
from qgis.core import QgsVectorLayer
from support.layers import box, changed, make_layer, opened, records, refusal, run, scan

AREAS = [{"id": name, "wkt": box(1000 * n, 0)} for n, name in enumerate(["01", "02", "Doña"])]
CASES = "id,age,cases\n01,young,1\n01,old,4\n02,old,2\nDoña,young,3\n"
PEOPLE = (
    "id,age,n\n01,young,100\n01,old,100\n02,young,300\n02,old,50\nDoña,young,400\nDoña,old,50\n"
)
EXPECTED = [100 * 0.005 + 100 * 0.03, 300 * 0.005 + 50 * 0.03, 400 * 0.005 + 50 * 0.03]

EXCEL = {
    "as it is": lambda text: text.encode(),
    "semicolons, mark, CRLF": lambda text: (
        text.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig")
    ),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "UTF-16, tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n,,\n\n", 3)).encode(),
    "title": lambda text: f"Cancer, by county\n\n{text.replace(',', ';')}".encode(),
    "bare title": lambda text: f"Report\n{text}".encode(),
    "separator line": lambda text: f"sep=;\n{text.replace(',', ';')}".encode(),
    "capitals": lambda text: text.upper().encode(),
    "spaced headings": lambda text: text.replace("age_group", "Age Group").encode(),
    "padding": lambda text: text.replace(",", " , ").encode(),
    "lost zeros": lambda text: text.replace("\n0", "\n").encode(),
}


def expected(tmp_path, cases=CASES, people=PEOPLE, save=str.encode, areas=AREAS, **parameters):
    tables = {}
    for name, table in (("CASE_TABLE", cases), ("POPULATION_TABLE", people)):
        if isinstance(table, str):
            (tmp_path / f"{name}.csv").write_bytes(save(table))
        tables[name] = tmp_path / f"{name}.csv" if isinstance(table, str) else table
    fields = {"ID_FIELD": "id", "CASE_ID": "id", "CASE_COUNT": "cases", "STRATA": ["age"]}
    fields.update(POPULATION_ID="id", POPULATION_COUNT="n")
    return run("expected", areas, **{**tables, **fields, **parameters})


def column(outcome, name="expected"):
    return [row[name] for row in records(outcome["OUTPUT"])]


@pytest.mark.parametrize("form", EXCEL)
def test_tables_as_spreadsheets_save_them(form, tmp_path):
    found = expected(tmp_path, save=EXCEL[form])
    assert column(found) == pytest.approx(EXPECTED)
    assert (column(found, "cases"), column(found, "population")) == ([5, 2, 3], [200, 350, 450])
    assert column(found, "obs_exp")[0] == pytest.approx(5 / 3.5)


@pytest.mark.parametrize("form", EXCEL)
def test_new_mexico_equals_a_direct_calculation(form, shared, tmp_path):
    texts = [
        (shared / "data" / f"new_mexico_{n}.csv").read_text() for n in ("cases", "population_1982")
    ]
    cases, people = (list(csv.DictReader(text.splitlines())) for text in texts)
    sick, at_risk, direct = Counter(), Counter(), Counter()
    for row in cases:
        sick[row["age_group"], row["sex"]] += int(row["cases"])
    for row in people:
        at_risk[row["age_group"], row["sex"]] += int(row["population"])
    for row in people:
        stratum = row["age_group"], row["sex"]
        direct[row["id"]] += int(row["population"]) * sick[stratum] / at_risk[stratum]
    counties = shared / "data" / "new_mexico_counties.gpkg"
    settings = {"STRATA": ["age_group", "sex"], "POPULATION_COUNT": "population"}
    found = expected(tmp_path, *texts, EXCEL[form], counties, **settings)
    assert dict(zip(column(found, "id"), column(found))) == pytest.approx(dict(direct))
    assert scan(found["OUTPUT"], "circular", POPULATION=None, EXPECTED="expected").clusters


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
def test_a_loaded_text_layer_is_read_from_its_file(provider, tmp_path):
    path = tmp_path / "people.csv"
    path.write_bytes(PEOPLE.encode("cp1252"))
    layer = QgsVectorLayer(
        str(path) if provider == "ogr" else f"{path.as_uri()}?geomType=none", "p", provider
    )
    assert column(expected(tmp_path, people=layer)) == pytest.approx(EXPECTED)


def test_a_filter_on_a_text_layer_is_obeyed(tmp_path):
    (tmp_path / "all.csv").write_text(CASES, "utf-8")
    layer = opened(tmp_path / "all.csv")
    layer.setSubsetString("age = 'old'")
    assert column(expected(tmp_path, cases=layer), "cases") == [4, 2, 0]


def test_a_spreadsheet_with_a_title(tmp_path):
    (tmp_path / "p.csv").write_text("Population,b,c\n,,\n" + PEOPLE, "utf-8")
    gdal.VectorTranslate(str(tmp_path / "p.xlsx"), str(tmp_path / "p.csv"), format="XLSX")
    assert column(expected(tmp_path, people=tmp_path / "p.xlsx")) == pytest.approx(EXPECTED)


def test_a_row_for_each_case_and_no_strata(tmp_path):
    found = expected(tmp_path, "id\n1.0\n01\n02\n", CASE_COUNT=None, STRATA=None)
    assert column(found, "cases") == [2, 1, 0]
    assert column(found) == pytest.approx([0.6, 1.05, 1.35])


def cases_at(*places):
    return make_layer([{"age": "old", "wkt": wkt} for wkt in places], "Point")


def test_points_count_in_their_polygons(tmp_path):
    settings = {"CASE_ID": None, "CASE_COUNT": None}
    points = cases_at("POINT(10 10)", "POINT(1000 500)", "POINT(2500 1)")
    found = expected(tmp_path, points, **settings)
    assert column(found, "cases") == [2, 0, 1]
    assert "1 point on a border" in found.warnings
    astray = cases_at("POINT(10 10)", "POINT(9000 0)", None)
    assert "outside every area or had no geometry (feature 2, 3)" in refusal(
        expected, tmp_path, astray, **settings
    )
    assert "are not points" in refusal(expected, tmp_path, **settings)


@pytest.mark.parametrize(
    ("cases", "people", "parts"),
    [
        (CASES + "Total,old,10\n", PEOPLE, ["matches no area", 'line 6: "Total"']),
        (CASES, PEOPLE + "09,old,5\n", ["matches no area", '"09"']),
        (CASES + "01,infant,2\n", PEOPLE, ['nobody at risk (age "infant": 2 cases)']),
        (CASES + "01,,2\n", PEOPLE, ['"age"', "no known value", "line 6", "MISSING"]),
        (CASES + "01,old,<5\n", PEOPLE, ["withheld", 'line 6: "<5"']),
        (CASES + "01,old,1,234\n", PEOPLE, ["line 6 has more cells"]),
        (CASES + '01,"old,1\n02,old,1\n', PEOPLE, ["line 7"]),
        (CASES, PEOPLE.replace("age", "band"), ['no column "age"', "id, band, n"]),
        (CASES, PEOPLE.split("Doña")[0], ["cases but nobody at risk (Doña)"]),
        ("id,age,cases\n", PEOPLE, ["is empty"]),
        ("id,age,cases,cases\n01,old,1,2\n", PEOPLE, ['two columns "cases"']),
    ],
)
def test_no_case_is_dropped(cases, people, parts, tmp_path):
    message = refusal(expected, tmp_path, cases, people)
    assert [part for part in parts if part not in message] == []


def test_lost_zeros_are_refused_where_they_mattered(tmp_path):
    areas = changed(AREAS, "id", {1: "1"})
    assert '"1" could be "01" or "1"' in refusal(
        expected, tmp_path, "id,age,cases\n1,old,2\n", areas=areas
    )
    found = expected(tmp_path, CASES.replace("02", "1"), PEOPLE.replace("02", "1"), areas=areas)
    assert column(found) == pytest.approx(EXPECTED)


def test_an_area_of_two_rows_is_not_counted_twice(tmp_path):
    found = expected(tmp_path, areas=[*AREAS, {"id": "01", "wkt": box(0, 1000)}])
    assert column(found) == pytest.approx([*EXPECTED, 0])
