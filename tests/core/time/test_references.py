"""SaTScan's answers, and those of full enumeration, through the library."""

import csv
import json
import shutil
import sqlite3

import numpy as np
import pytest
import shapely.wkb
from support.recorded import data_file, each_analysis

from clusterscan.core import Areas, Circular, Elliptic, Flexible, MonteCarlo, scan
from clusterscan.core.models.exponential import Exponential
from clusterscan.core.time.dated_rows import DatedRows
from clusterscan.core.time.models.cells import DatedValues
from clusterscan.core.time.models.dated_bernoulli import DatedBernoulli
from clusterscan.core.time.models.dated_poisson import DatedPoisson
from clusterscan.core.time.models.permutation import SpaceTimePermutation
from clusterscan.core.time.models.series import Series
from clusterscan.core.time.periods import Periods, WholeMap
from clusterscan.core.time.steps import Steps


def read_layer(path, folder):
    """Each column of a GeoPackage, with `geom` as shapes, and whether it is in degrees."""
    database = sqlite3.connect(shutil.copy(path, folder))
    name, geometry, crs = database.execute(
        "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns"
    ).fetchone()
    rows = database.execute(f"SELECT * FROM {name}")
    columns = dict(zip((one[0] for one in rows.description), zip(*rows.fetchall())))
    database.close()
    envelope = [0, 32, 48, 48, 64]
    blobs = (blob[8 + envelope[blob[3] >> 1 & 7] :] for blob in columns[geometry])
    return {**columns, "geom": [shapely.wkb.loads(blob) for blob in blobs]}, crs == 4326


def queen_links(shapes):
    boxes = np.array([shape.bounds for shape in shapes])
    meet = np.all(boxes[:, None, :2] <= boxes[None, :, 2:], axis=2)
    return [
        (a, b) for a, b in np.argwhere(np.triu(meet & meet.T, 1)) if shapes[a].intersects(shapes[b])
    ]


def analysis(entry, folder):
    """The ids, the steps, and the arguments of the scan."""
    given = entry["parameters"]
    layer, degrees = read_layer(data_file(entry["layer"]), folder)
    ids = [str(one) for one in layer["id"]]
    place, size = {name: number for number, name in enumerate(ids)}, {"n_areas": len(ids)}
    unit = ["day", "week", "month", "year"][given["TIME_UNIT"]]
    steps = Steps(given["START_DATE"], given["END_DATE"], unit, given.get("TIME_STEP", 1))

    def rows(table, count, series=None):
        with open(data_file(given[f"{table}_TABLE"]), encoding="utf-8") as file:
            lines = [one for one in csv.DictReader(file) if not series or one["type"] == series]
        dates = (one[given[f"{table}_DATE"]] for one in lines)
        strata = ["/".join(one[name] for name in given.get("STRATA", ())) for one in lines]
        return DatedRows(
            [place[one["id"]] for one in lines],
            [date if len(date) > 4 else f"{date}-07-01" for date in dates],
            [float(one[given[count]]) for one in lines] if count in given else None,
            strata if "STRATA" in given else None,
        )

    def model(series=None):
        cases, weekdays = rows("CASE", "CASE_COUNT", series), given.get("WEEKDAYS", False)
        if given["MODEL"] == 1:
            return DatedBernoulli(steps, cases, rows("CASE", "CASE_CONTROLS"), **size)
        if given["MODEL"] == 2:
            return SpaceTimePermutation(steps, cases, weekdays=weekdays, **size)
        people = layer.get(given.get("POPULATION")) or rows("POPULATION", "POPULATION_COUNT")
        trend = ["none", "steps", "loglinear"][given.get("TREND", 0)]
        return DatedPoisson(steps, cases, people, trend=trend, weekdays=weekdays, **size)

    limits = (
        given.get("MAX_SHARE", 50),
        None,
        given.get("MAX_RADIUS"),
        1 if "SERIES" in given else 2,
    )
    family = [
        lambda: Circular(*limits),
        lambda: Elliptic(*limits),
        lambda: Flexible(queen_links(layer["geom"]), given["MAX_AREAS"]),
        WholeMap,
    ][given.get("WINDOW", 0)]()
    x, y = np.array([shape.centroid.coords[0] for shape in layer["geom"]]).T
    durations = given.get("MIN_DURATION", 1), given.get("MAX_DURATION")
    return (
        ids,
        steps,
        {
            "areas": Areas(x, y, ids, degrees),
            "model": Series({name: model(name) for name in "BC"}) if "SERIES" in given else model(),
            "windows": family,
            "periods": Periods(*durations, given.get("PROSPECTIVE", False)),
            "direction": ["high", "low", "both"][given.get("DIRECTION", 0)],
        },
    )


def assert_agrees(entry, ids, steps, result):
    assert len(result.clusters) >= len(entry["clusters"])
    for ours, theirs in zip(result.clusters, entry["clusters"]):
        assert sorted(ids[area] for area in ours.areas) == sorted(theirs["ids"])
        dates = str(steps.first[ours.period[0]]), str(steps.last[ours.period[1]])
        assert dates == (theirs["start"], theirs["end"])
        assert ours.llr == pytest.approx(theirs["llr"], abs=1e-4)
        if "p" in theirs:
            p, count = max((ours.p_value + theirs["p"]) / 2, 0.01), len(result.replicates)
            error = np.sqrt(p * (1 - p) * (1 / count + 1 / entry["peer_replicates"]))
            assert ours.p_value == pytest.approx(theirs["p"], abs=4 * error + 1 / count)


@each_analysis("spacetime", in_shared=10)
def test_the_reference_analyses(entry, tmp_path):
    ids, steps, arguments = analysis(entry, tmp_path)
    if entry["peer"] == "enumeration" and entry["parameters"].get("MAX_AREAS") == 10:
        # Four days without any case make no difference here, and a tie goes to the shortest.
        assert entry["clusters"][2]["start"] == "2005-03-25"
        assert not arguments["model"].by_step()["cases"][-7:-3].any()
        entry["clusters"][2]["start"] = "2005-03-29"
    last = entry["clusters"][-1].get("p", 0.9)
    test = MonteCarlo(999 if len(ids) < 400 else 99 if entry["peer_replicates"] else 9)
    alpha = min(1, last + 0.25) if entry["peer_replicates"] else 1
    assert_agrees(entry, ids, steps, scan(**arguments, inference=test, alpha=alpha))


def test_satscan_s_survival_times(shared):
    entry = json.loads((shared / "reference" / "satscan.json").read_text())[0]
    folder = shared / "data" / "as_found" / "satscan"
    ids, x, y = np.loadtxt(folder / "SurvivalFake.geo", str).T
    name, count, date, time, censored = np.loadtxt(folder / "SurvivalFake.cas", str).T
    steps, area = Steps("2000-01-01", "2005-12-31"), [ids.tolist().index(one) for one in name]
    columns = {"time": time, "count": count, "censored": censored.astype(int)}
    model = DatedValues(Exponential, steps, area, date, **columns)
    assert_agrees(entry, ids, steps, scan(Areas(x, y), model, Circular(), periods=Periods()))
