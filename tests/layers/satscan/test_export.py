"""SATSCAN_FOLDER. That SaTScan agrees on these folders is checked by the benchmark."""

import csv

import numpy as np
import pytest
from support.layers import changed, make_layer, records, refusal, run
from support.satscan import CASES, HOT, IDS, PEOPLE, POINTS, dated_cases, imported

from clusterscan.layers.satscan.names import as_words

AREAS = [
    {"id": name, "n": cases, "m": n % 5, "people": people, "wkt": f"POINT({x * 1000} {y * 1000})"}
    for n, (name, cases, people, (x, y)) in enumerate(zip(IDS, CASES, PEOPLE, POINTS))
]
RANDOM = np.random.default_rng(2)
DATED = [
    {
        "id": name,
        "date": str(date),
        "n": int(count),
        "controls": 3,
        "weight": 1 + date.day / 4,
        "value": float(RANDOM.integers(1, 4) + 2 * (count > 3)),
        "censored": int(RANDOM.random() < 0.2),
        "group": ["young man", "old"][RANDOM.integers(2)],
    }
    for name, count, date in dated_cases()
]
PLACE = {row["id"]: row["wkt"] for row in AREAS}
OBSERVED = [{**row, "wkt": PLACE[row["id"]]} for row in DATED]
CENSUS = [
    {"id": name, "date": date, "group": group, "people": int(RANDOM.integers(500, 900))}
    for name in IDS
    for group in ("young man", "old")
    for date in ("2019-04-01", "2020-07-01" if name in HOT else "2021-01-01")
]

COUNTS = {"CASES": "n", "POPULATION": "people"}
VALUES = {"VALUE": "value", "COUNT": "n"}
TIME = {"CASE_TABLE": DATED, "CASE_ID": "id", "CASE_DATE": "date", "CASE_COUNT": "n"}
POISSON = {**TIME, "POPULATION": "people"}
CENSUSES = {"POPULATION_TABLE": CENSUS, "POPULATION_ID": "id", "POPULATION_COUNT": "people"}
ANALYSES = {
    "Poisson": ("circular", {**COUNTS, "MAX_RADIUS": 1200, "DIRECTION": 2, "MIN_RISK": 1.5}),
    "expected": ("circular", {"CASES": "n", "EXPECTED": "people", "MAX_SHARE": 12.5}),
    "Bernoulli": ("elliptic", {**COUNTS, "MODEL": 1, "PENALTY": 1}),
    "Gini": ("circular", {**COUNTS, "SECONDARY": 3, "P_METHOD": 1, "MIN_CASES": 40}),
    "iterative": ("circular", {**COUNTS, "SECONDARY": 2}),
    "border": ("circular", {**COUNTS, "BORDER": 100}),
    "outcomes": ("circular", {"OUTCOMES": ["n", "m"], "POPULATION": "people"}),
    "normal": ("values", {**VALUES, "DIRECTION": 1}),
    "weighted": ("values", {**VALUES, "WEIGHT": "weight", "DIRECTION": 2}),
    "ordinal": ("values", {**VALUES, "MODEL": 1}),
    "exponential": ("values", {**VALUES, "MODEL": 2, "CENSORED": "censored", "DIRECTION": 2}),
    "multinomial": ("values", {**VALUES, "MODEL": 3}),
    "dated Poisson": ("spacetime", {**POISSON, "TIME_STEP": 3, "TIME_UNIT": 0, "TREND": 2}),
    "censuses": ("spacetime", {**TIME, **CENSUSES, "POPULATION_DATE": "date", "STRATA": ["group"]}),
    "series": ("spacetime", {**POISSON, "SERIES": "group", "MIN_DURATION": 4}),
    "time alone": ("spacetime", {**POISSON, "WINDOW": 3, "END_DATE": "2020-01-19"}),
    "prospective": ("spacetime", {**POISSON, "PROSPECTIVE": True, "TREND": 1}),
    "dated Bernoulli": ("spacetime", {**TIME, "MODEL": 1, "CASE_CONTROLS": "controls"}),
    "Bernoulli steps": ("spacetime", {**TIME, "MODEL": 1, "CASE_CONTROLS": "controls", "TREND": 1}),
    "own rates": ("spacetime", {**POISSON, "AREA_RATES": True, "TREND": 3, "TREND_PERCENT": 80}),
    "least risk": ("spacetime", {**POISSON, "MIN_RISK": 9, "DIRECTION": 2}),
    "permutation": ("spacetime", {**TIME, "MODEL": 2, "WEEKDAYS": True, "STRATA": ["group"]}),
    **{
        f"dated model {model}": ("spacetime", {**TIME, "MODEL": model, "CASE_VALUE": "value"})
        for model in (3, 4, 5, 6)
    },
}


def exported(folder, algorithm, settings, areas=None, crs="EPSG:32618"):
    rows = areas or (OBSERVED if algorithm == "values" else AREAS)
    tables = {name: make_layer(settings[name], "None") for name in settings if "_TABLE" in name}
    usual = {"ID_FIELD": "id", "REPLICATES": 99, "ALPHA": 1, "SATSCAN_FOLDER": folder}
    return run(algorithm, make_layer(rows, "Point", crs), **{**usual, **settings, **tables})


def assert_same(ours, folder, tolerance=1e-9):
    back = imported(folder / "analysis.prm", ALPHA=1)
    assert len(back.clusters) == len(ours.clusters) > 0
    for one, other in zip(ours.clusters, back.clusters):
        assert back.members(one["cluster"]) == ours.members(one["cluster"])
        assert other["llr"] == pytest.approx(one["llr"], abs=tolerance)
        for name in ("direction", "start_date", "end_date"):
            assert other.get(name) == one.get(name)
    return back


@pytest.mark.parametrize("name", ANALYSES)
def test_export_then_import_gives_the_same_clusters(name, tmp_path):
    ours = exported(tmp_path / "new", *ANALYSES[name])
    assert ours["SATSCAN_FOLDER"] == str(tmp_path / "new")
    back = assert_same(ours, tmp_path / "new", 1e-5 if name == "censuses" else 1e-9)
    if name == "border":
        assert [r["border_f"] for r in records(back["OUTPUT"])] == [
            r["border_f"] for r in records(ours["OUTPUT"])
        ]


@pytest.mark.parametrize("algorithm", ["circular", "elliptic"])
def test_degrees_are_latitude_first_but_ellipses_get_a_plane(algorithm, tmp_path):
    rows = [
        {**row, "wkt": f"POINT({179.9 + x / 50} {60 + y / 100})"}
        for row, (x, y) in zip(AREAS, POINTS)
    ]
    settings = {**COUNTS, "MAX_RADIUS": 1300} if algorithm == "circular" else COUNTS
    assert_same(exported(tmp_path, algorithm, settings, rows, "EPSG:4326"), tmp_path)
    in_degrees = (tmp_path / "analysis.geo").read_text().startswith("p0 60 179.9\n")
    assert in_degrees == (algorithm == "circular")


def test_ids_with_spaces_are_mapped_and_come_back(tmp_path):
    rows = changed(AREAS, "id", {0: "San Juan", 1: "San_Juan", 2: 'Doña "Ana", NM', 3: "東京"})
    ours = exported(tmp_path, "circular", COUNTS, rows)
    with (tmp_path / "analysis.ids.csv").open(encoding="utf-8-sig", newline="") as file:
        id_of = dict(list(csv.reader(file))[1:])
    lines = (tmp_path / "analysis.geo").read_text("ascii").splitlines()
    assert [id_of[line.split()[0]] for line in lines] == [row["id"] for row in rows]
    assert {len(line.split()) for line in lines} == {3}
    assert "3 ids were respelt" in ours.log
    assert_same(ours, tmp_path)


def test_words_are_distinct():
    ids = ["a b", "a_b", "a  b", "a_b_1", "á b", "京", "area_6"]
    assert len(set(as_words(ids))) == len(ids)


@pytest.mark.parametrize(
    ("algorithm", "settings", "lacking"),
    [
        (
            "circular",
            {**COUNTS, "MAX_AREAS": 5, "RESTRICT_ALPHA": 0.2, "SECONDARY": 0, "MIN_CASES": 1},
            ["MAX_AREAS", "RESTRICT_ALPHA", "SECONDARY", "MIN_CASES"],
        ),
        ("circular", {**COUNTS, "JOINT_TEST": True, "BORDER": 150}, ["JOINT_TEST", "BORDER"]),
        ("elliptic", {**COUNTS, "PENALTY": 2, "MAX_RADIUS": 5000}, ["PENALTY", "MAX_RADIUS"]),
        ("values", {**VALUES, "WINDOW": 2, "P_METHOD": 1}, ["flexible", "P_METHOD"]),
        ("values", {"VALUE": "censored", "MODEL": 1}, ["3 categories"]),
        (
            "spacetime",
            {**TIME, "MODEL": 2, "MAX_DURATION": 11},
            ["MAX_DURATION must be at most 10"],
        ),
    ],
)
def test_what_satscan_lacks_is_refused_together(algorithm, settings, lacking, tmp_path):
    message = refusal(exported, tmp_path, algorithm, settings)
    assert [name for name in lacking if name not in message] == []
    assert message.count("\n- ") == len(lacking)
    assert list(tmp_path.iterdir()) == []


def test_fractional_cases_are_refused(tmp_path):
    rows = changed(AREAS, "n", lambda cases: cases + 0.5)
    assert "fractional" in refusal(exported, tmp_path, "circular", COUNTS, rows)
