"""Benchmark rows of SaTScan's files: SaTScan runs our exported folders, and we open them again."""

from __future__ import annotations

import csv
import functools
import re
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..scripts.lib.headless import run
from . import maps, peers
from .peers import Timing
from .timing import COUNTS, NEW_YORK, Row, both, timed

PLACES, DAYS = 60, 400
SITES = [(12_000, 17_000), (70_000, 55_000), (40_000, 90_000)]
VALUES = {"VALUE": "value", "COUNT": "cases"}
DATED = {"CASE_ID": "id", "CASE_DATE": "date", "CASE_COUNT": "cases", "TIME_UNIT": 1}
POISSON = {**DATED, "POPULATION": "population"}
LAST_MONTH = {"TIME_UNIT": 0, "START_DATE": "2021-01-01"}
CENSUSES = {
    "POPULATION_ID": "id",
    "POPULATION_DATE": "date",
    "POPULATION_COUNT": "population",
    "STRATA": ["group"],
}
ANALYSES: dict[str, tuple[str, dict[str, Any]]] = {
    "Poisson, radius": ("circular", {**COUNTS, "MAX_RADIUS": 20_000, "DIRECTION": 2}),
    "least risk": ("circular", {**COUNTS, "MIN_RISK": 1.6}),
    "Gini": ("circular", {**COUNTS, "SECONDARY": 3}),
    "iterative": ("circular", {**COUNTS, "SECONDARY": 2}),
    "border, Gumbel": ("circular", {**COUNTS, "BORDER": 100, "P_METHOD": 1}),
    "Bernoulli, ellipses": ("elliptic", {**COUNTS, "MODEL": 1}),
    "outcomes": ("circular", {"OUTCOMES": ["cases", "others"], "POPULATION": "population"}),
    **{
        name: ("values", {**VALUES, "MODEL": model})
        for model, name in enumerate(("normal", "ordinal", "exponential", "multinomial"))
    },
    "censored": ("values", {**VALUES, "MODEL": 2, "CENSORED": "censored", "DIRECTION": 1}),
    "network": ("circular", {**COUNTS, "NETWORK": "roads", "MAX_RADIUS": 40_000}),
    "network, weeks": ("spacetime", {**POISSON, "NETWORK": "roads"}),
    "sites": ("circular", {**COUNTS, "CENTRES": "sites"}),
    "sites, ellipses": ("elliptic", {**COUNTS, "CENTRES": "sites"}),
    "weeks": ("spacetime", {**POISSON, "TIME_STEP": 2, "MIN_DURATION": 2}),
    "months, censuses": ("spacetime", {**DATED, **CENSUSES, "TIME_UNIT": 2}),
    "stratified trend": ("spacetime", {**POISSON, "TREND": 1}),
    "log-linear trend": ("spacetime", {**POISSON, "TREND": 2}),
    "prospective ellipses": ("spacetime", {**POISSON, "PROSPECTIVE": True, "WINDOW": 1}),
    "time alone": ("spacetime", {**POISSON, "WINDOW": 3}),
    "series": ("spacetime", {**POISSON, "SERIES": "group"}),
    "dated Bernoulli": ("spacetime", {**DATED, "MODEL": 1, "CASE_CONTROLS": "controls"}),
    "permutation": ("spacetime", {**DATED, "MODEL": 2, "STRATA": ["group"]}),
    "weekdays": ("spacetime", {**DATED, **LAST_MONTH, "MODEL": 2, "WEEKDAYS": True}),
    **{
        f"dated {name}": ("spacetime", {**DATED, "TIME_UNIT": 2, "MODEL": n, "CASE_VALUE": "value"})
        for n, name in enumerate(("normal", "ordinal", "exponential", "multinomial"), 3)
    },
}


def in_satscan(folder: Path) -> Timing:
    """The whole program, on an exported folder."""
    command = [peers.satscan_program(), str(folder / "analysis.prm")]
    started = time.perf_counter()
    printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - started
    results = folder / "results.txt"
    text = results.read_text() if results.exists() else ""
    for label in ("Log likelihood ratio", "Test statistic"):
        if found := re.search(rf"{label}\.*: ([\d.]+)", text):
            return Timing(seconds, float(found[1]))
    raise AssertionError(f"SaTScan found no cluster in {folder}: {printed.stdout[-500:]}")


def _table(path: Path, **columns: Any) -> str:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values())])
    return str(path)


def _roads() -> np.ndarray:
    """The sides of triangles over the map, which make many loops."""
    corners = shapely.multipoints(np.random.default_rng(28).uniform(0, 1e5, (40, 2)))
    return np.asarray(shapely.get_parts(shapely.delaunay_triangles(corners, only_edges=True)))


@functools.cache
def _sources(folder: Path) -> dict[str, str]:
    """Places, and a year of their cases, with more in one corner."""
    random = np.random.default_rng(19)
    xy, people = random.uniform(0, 1e5, (PLACES, 2)), random.integers(900, 4000, PLACES)
    ids, points = np.arange(PLACES), shapely.points(xy)
    risk = 1 + (xy.max(axis=1) < 3e4)
    place = random.choice(PLACES, 1500, p=people * risk / (people @ risk))
    rows = {
        "id": ids[place],
        "cases": random.integers(1, 3, len(place)),
        "value": random.integers(1, 4 + risk[place]),
        "censored": random.integers(0, 4, len(place)) // 3,
    }
    totals = {"cases": np.bincount(place, minlength=PLACES), "others": random.poisson(people / 300)}
    groups = np.array(["young", "old"])
    return {
        "roads": maps.save(folder / "sat_roads.gpkg", "LineString", _roads()),
        "sites": maps.save(folder / "sat_sites.gpkg", "Point", shapely.points(SITES)),
        "areas": maps.save(
            folder / "sat.gpkg", "Point", points, id=ids, population=people, **totals
        ),
        "values": maps.save(folder / "sat_values.gpkg", "Point", points[place], **rows),
        "CASE_TABLE": _table(
            folder / "sat_cases.csv",
            **rows,
            date=np.datetime64("2020-01-01") + random.integers(0, DAYS, len(place)).astype("m8[D]"),
            controls=random.integers(0, 6, len(place)),
            group=random.choice(groups, len(place)),
        ),
        "POPULATION_TABLE": _table(
            folder / "sat_people.csv",
            id=np.repeat(ids, 6),
            group=np.tile(np.repeat(groups, 3), PLACES),
            date=np.tile(["2020-01-01", "2020-10-20", "2022-04-01"], 2 * PLACES),
            population=random.poisson(np.repeat(people, 6)),
        ),
    }


def _same(name: str, own: float, other: float) -> None:
    if abs(own - other) > 1e-4:
        raise AssertionError(f"For {name}, our LLR is {own}, and SaTScan's {other}.")


def agreement(folder: Path) -> str:
    peers.satscan_program()
    sources, gaps = _sources(folder), []
    for number, (name, (algorithm, settings)) in enumerate(ANALYSES.items()):
        exported = folder / f"exported{number}"
        tables = [table for table in sources if table.replace("TABLE", "ID") in settings]
        given = {"ID_FIELD": "id", **settings, **{table: sources[table] for table in tables}}
        given.update({key: sources[given[key]] for key in ("NETWORK", "CENTRES") if key in given})
        own = run(
            algorithm,
            INPUT=sources.get(algorithm, sources["areas"]),
            **given,
            REPLICATES=99,
            SATSCAN_FOLDER=str(exported),
        )["LLR"]
        other = in_satscan(exported).llr
        _same(name, own, other)
        gaps.append(abs(own - other))
    return f"{len(gaps)} analyses; the LLRs differ by at most {max(gaps):.0e}"


def opening(folder: Path) -> str:
    peers.satscan_program()
    exported = folder / "new_york"
    run("elliptic", INPUT=NEW_YORK, **COUNTS, SATSCAN_FOLDER=str(exported))
    seconds, results = timed(lambda: run("satscan", PARAMETER_FILE=str(exported / "analysis.prm")))
    own, other = Timing(seconds, results["LLR"]), in_satscan(exported)
    _same("New York", own.llr, other.llr)
    return f"**{other.seconds / own.seconds:,.1f}×** {both(own, other)}"


def rows(folder: Path) -> list[Row]:
    return [
        ("Exported folders, every model", "SaTScan's LLR", lambda: agreement(folder)),
        ("A parameter file: New York, ellipses", "SaTScan, same file", lambda: opening(folder)),
    ]
