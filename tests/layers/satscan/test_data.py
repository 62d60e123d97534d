"""SaTScan's data files, in each of their forms, and with each of their faults."""

import datetime
import math

import pytest
from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter
from support.layers import make_layer, records, refusal
from support.satscan import (
    CASES,
    HOT,
    IDS,
    IN_TIME,
    PEOPLE,
    POINTS,
    clusters_of,
    dated_cases,
    day,
    imported,
    text,
    write_analysis,
)

from clusterscan.layers.satscan.date_formats import Period, Precision

PERIOD = Period(datetime.date(1995, 1, 1), datetime.date(2005, 12, 31), Precision.YEAR)
FILES = ("CaseFile", "PopulationFile", "CoordinatesFile")


def poisson_llr(cases, expected, total):
    rest = total - cases
    return cases * math.log(cases / expected) + rest * math.log(rest / (total - expected))


PLAIN = [(HOT, round(poisson_llr(90, sum(CASES) * sum(PEOPLE[:3]) / sum(PEOPLE), sum(CASES)), 6))]


@pytest.mark.parametrize(
    ("word", "of_a_case", "of_a_census"),
    [
        ("1998", "1998-01-01", "1998-07-01"),
        ("98", "1998-01-01", "1998-07-01"),
        ("03", "1903-01-01", "1903-07-01"),
        ("1998/6", "1998-06-01", "1998-06-15"),
        ("06-1998", "1998-06-01", "1998-06-15"),
        ("98.6.2", "1998-06-02", "1998-06-02"),
        ("6/2/1998", "1998-06-02", "1998-06-02"),
        ("1998*06*02", "1998-06-02", "1998-06-02"),
    ],
)
def test_dates_are_read_as_satscan_reads_them(word, of_a_case, of_a_census):
    assert str(PERIOD.case_date(word)) == of_a_case
    assert str(PERIOD.census_date(word)[0]) == of_a_census


def test_spacing_quotes_split_rows_and_repeated_populations_are_taken_literally(tmp_path):
    files = {
        "cas": "".join(f'\t"{n}"  {c - 1}\r\n\r\n{n}\t1\r' for n, c in zip(IDS, CASES)),
        "pop": [(n, "00", p / 2) for n, p in zip(IDS, PEOPLE)] * 2,
    }
    assert clusters_of(imported(write_analysis(tmp_path, files))) == PLAIN


def test_latitude_comes_first_and_the_radius_is_in_kilometres(tmp_path):
    """At 60° north, p1 is 5.6 km east of p0, and p2 is 11 km north of it."""
    near = [("p0", 60, 10), ("p1", 60, 10.1), ("p2", 60.1, 10)]
    geo = near + [(name, 50 - n, 20) for n, name in enumerate(IDS[3:])]
    limit = {"UseDistanceFromCenterOption": "y", "MaxSpatialSizeInDistanceFromCenter": 6}
    found = imported(write_analysis(tmp_path, {"geo": geo}, CoordinatesType=1, **limit))
    assert clusters_of(found)[0][0] == {"p0", "p1"}
    assert found["OUTPUT"].crs().authid() == "EPSG:4326"
    assert next(found["OUTPUT"].getFeatures()).geometry().asWkt() == "Point (10 60)"


def test_covariates_and_censuses_give_the_expected_cases(tmp_path):
    """The old of p0 grow from 0 to 400 over the study period, and so are 200 on average."""
    census = [(n, d, 100, age) for n in IDS for d in (0, 10) for age in ("young", "old")]
    census = [row for row in census if (row[0], row[3]) != ("p0", "old")] + [("p0", 10, 400, "old")]
    cases = [("p0", 30, 3, "old"), ("p1", 14, 9, "young")]
    period = {"PrecisionCaseTimes": 4, "StartDate": 0, "EndDate": 9}
    found = imported(write_analysis(tmp_path, {"cas": cases, "pop": census}, **period))
    assert records(found["OUTPUT"])[0]["expected"] == pytest.approx(30 * 200 / 1500 + 1)
    assert "1 absent row counted as a population of 0" in found.warnings


def test_a_population_for_each_day_is_that_days_own(tmp_path):
    census = [(name, day(n), 300 if n == 11 else 100) for name in IDS for n in range(20)]
    files = {"cas": [("p0", 9, day(11)), ("p5", 1, day(2)), ("p9", 1, day(17))], "pop": census}
    (cluster,) = imported(write_analysis(tmp_path, files, **IN_TIME)).clusters
    assert cluster["expected"] == pytest.approx(11 * 300 / (2200 * len(IDS)))


def test_no_stratum_is_taken_for_a_total_and_ids_are_matched_exactly(tmp_path):
    ids = ["1", "01", "a", "A", "Total", *IDS[5:]]
    strata = (("m", 1), ("f", 2), ("total", 3))
    files = {
        "geo": zip(ids, *POINTS.T.tolist()),
        "pop": [(name, 2020, 100 * n, label) for name in ids for label, n in strata],
        "cas": [(name, n, day(4), label) for name in ids[:1] + ids[4:] for label, n in strata],
    }
    rows = records(imported(write_analysis(tmp_path, files, **IN_TIME))["OUTPUT"])
    assert [row["id"] for row in rows] == ids
    assert [row["expected"] for row in rows] == pytest.approx([6 * 11 / 14] * 14)


def test_the_wizards_text_source(tmp_path):
    rows = zip(PEOPLE, (f"'{name}; it''s'" for name in IDS), *POINTS.T.tolist(), CASES)
    settings = dict.fromkeys(FILES, "a.csv")
    for name, columns in zip(FILES, ("2,5,,", "2,unspecifiedPopDate,1", "2,3,4")):
        own = {
            "FieldMap": columns,
            "Delimiter": ";",
            "Grouper": "'",
            "Skip": 1,
            "FirstRowHeader": 1,
        }
        settings.update({f"{name}__Source{part}": value for part, value in own.items()})
    file = write_analysis(tmp_path, {"csv": "Title\nn;id;x;y;c\n" + text(rows, "; ")}, **settings)
    assert clusters_of(imported(file)) == [({f"{name}; it's" for name in HOT}, PLAIN[0][1])]


def test_a_line_list_counts_one_a_row(tmp_path):
    rows = [("F", name) for name, count in zip(IDS, CASES) for _ in range(count)]
    source = {"CaseFile__SourceFieldMap": "2,oneCount", "CaseFile__SourceDelimiter": '" "'}
    assert clusters_of(imported(write_analysis(tmp_path, {"cas": rows}, **source))) == PLAIN


def test_dbase_and_shapefile_sources(tmp_path):
    rows = [
        {"id": name, "n": cases, "people": float(people), "wkt": f"POINT({x} {y})"}
        for name, cases, people, (x, y) in zip(IDS, CASES, PEOPLE, POINTS)
    ]
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "ESRI Shapefile"
    shapes = tmp_path / "s.shp"
    context = QgsCoordinateTransformContext()
    QgsVectorFileWriter.writeAsVectorFormatV3(
        make_layer(rows, "Point"), str(shapes), context, options
    )
    settings = dict(zip(FILES, ("s.dbf", "s.dbf", "s.shp")))
    maps = ("1,2", "1,unspecifiedPopDate,3", "1,shapeX,shapeY")
    for name, kind, columns in zip(FILES, (1, 1, 2), maps):
        settings.update({f"{name}__SourceType": kind, f"{name}__SourceFieldMap": columns})
    file = write_analysis(tmp_path, **settings)
    assert clusters_of(imported(file)) == PLAIN
    assert "would overwrite the data" in refusal(imported, file, OUTPUT=shapes)
    table = shapes.with_suffix(".dbf")
    table.write_bytes(table.read_bytes()[:-400])
    assert '"s.shp", record 13: it cannot be read' in refusal(imported, file)


def test_a_path_of_another_machine_falls_back_to_the_file_beside(tmp_path):
    found = imported(write_analysis(tmp_path, CaseFile=r"C:\Users\me\My data\A.CAS"))
    assert clusters_of(found) == PLAIN
    assert r'"C:\Users\me\My data\A.CAS" is not on this computer, so "a.cas" beside' in found.log
    sets = {"CaseFile": r"C:\men\a.cas", "CaseFile2": r"C:\women\a.cas", "PopulationFile2": "a.pop"}
    assert "CaseFile has that name too" in refusal(imported, write_analysis(tmp_path, **sets))


def test_several_data_sets_add_their_ratios_and_an_empty_one_is_left_out(tmp_path):
    sets = {f"PopulationFile{n}": "a.pop" for n in (2, 3)}
    file = write_analysis(tmp_path, {"nil": "p0 0"}, CaseFile2="a.nil", CaseFile3="a.cas", **sets)
    found = imported(file)
    assert found["LLR"] == pytest.approx(2 * PLAIN[0][1])
    assert '"a.nil" counts anybody' in found.warnings


def test_relaxed_checks_leave_rows_out_and_say_so(tmp_path):
    rows = [(name, n, 2000) for name, n in zip(IDS, CASES)] + [("far", 9, 2000), ("p5", 70, 1999)]
    relaxed = {"StudyPeriodCheckType": 1, "GeographicalCoordinatesCheckType": 1}
    found = imported(write_analysis(tmp_path, {"cas": rows}, PrecisionCaseTimes=1, **relaxed))
    assert clusters_of(found) == PLAIN
    assert found.warnings.count("1 row was left out") == 2


@pytest.mark.parametrize("coordinates", ["a.geo", ""])
def test_time_alone_needs_no_coordinates_and_no_population(coordinates, tmp_path):
    settings = {**IN_TIME, "AnalysisType": 2, "CoordinatesFile": coordinates, "PopulationFile": ""}
    rows = dated_cases()
    found = imported(write_analysis(tmp_path, {"cas": rows}, **settings), REPORT="TEMPORARY_OUTPUT")
    total, cases = sum(r[1] for r in rows), sum(r[1] for r in rows if day(10) <= r[2] <= day(12))
    llr = round(poisson_llr(cases, total * 3 / 20, total), 6)
    ids = set(IDS) if coordinates else {"All"}
    assert clusters_of(found) == [(ids, "2020-01-11", "2020-01-13", llr)]


def test_a_grid_is_warned_of(tmp_path):
    grid = [(name, n % 4, n // 4) for n, name in enumerate(IDS)]
    assert "as on a grid" in imported(write_analysis(tmp_path, {"geo": grid})).warnings
    assert imported(write_analysis(tmp_path)).warnings == ""


DATED = {"PrecisionCaseTimes": 3}


@pytest.mark.parametrize(
    ("ending", "content", "changes", "words"),
    [
        (
            "cas",
            "p0 3\n\np1 x",
            {},
            'line 3: the number of cases cannot be read. "x" is not a number',
        ),
        (
            "cas",
            "p0 3\np1 1.5",
            {},
            'line 2: the number of cases cannot be read. "1.5" is not a whole',
        ),
        ("cas", "p0 3\np1 -1", {}, 'line 2: the number of cases cannot be read. "-1" is below 0'),
        ("cas", "p0 3\np1", {}, "line 2: the number of cases is missing"),
        ("cas", "id cases\np0 3", {}, "If this line is a header"),
        ("cas", "p0 3\nP1 3", {}, 'line 2: 1 id is not in "a.geo" ("P1")'),
        ("cas", "p0 3 2000", {}, "line 1: the number of covariates is 1, and should be 0"),
        ("cas", "p0 3 2000/1", DATED, 'line 1: the date cannot be read. "2000/1" gives no day'),
        ("cas", "p0 3 26/6/2000", DATED, "reads as year 2000, month 26, day 6"),
        ("cas", "p0 3 2001/1/1", DATED, "outside the study period (2000-01-01 to 2000-12-31)"),
        ("cas", "p0 3 00/1/1", {**DATED, "StartDate": "1999/1/1"}, "reads its year as 1900"),
        ("cas", "p0 0", {}, "counts anybody"),
        ("cas", "\n\n", {}, "holds no data"),
        ("cas", "p0 1 2.5\np1 1 3 0.7", {"ModelType": 5}, "line 1: the weight is missing"),
        (
            "cas",
            "p0 1 0 0",
            {"ModelType": 4},
            'line 1: the survival time cannot be read. "0" is not above 0',
        ),
        (
            "cas",
            "p0 1 mild",
            {"ModelType": 3},
            'line 1: the category cannot be read. "mild" is not a number',
        ),
        ("cas", "p0 2 1\np1 2 1", {"ModelType": 5}, "Every observation has the same value"),
        ("pop", "p0 2000 5 a\np1 2000 5", {}, "line 2: the number of covariates is 0"),
        ("pop", "p0 2000 1,5", {}, "is not a number. Write decimals with a point"),
        ("pop", "p0 2000 50", {}, 'no population with the id "p1"'),
        ("pop", "p0 2000 0", {}, "line 1: the population is 0 everywhere"),
        ("geo", "p0 0 0\np1 1 1\np0 0 2", {}, 'line 3: "p0" has other coordinates in line 1'),
        ("geo", "p0 0 0 0", {}, "line 1: ClusterScan has no coordinates of more than two"),
        (
            "geo",
            "p0 -106 35",
            {"CoordinatesType": 1},
            'line 1: the latitude cannot be read. "-106" is below -90',
        ),
        ("geo", "p0 0 0", {}, "line 1: this is the only location"),
    ],
)
def test_a_fault_is_told_with_its_file_line_and_cause(ending, content, changes, words, tmp_path):
    message = refusal(imported, write_analysis(tmp_path, {ending: content}, **changes))
    assert f'"a.{ending}"' in message
    assert words in message
