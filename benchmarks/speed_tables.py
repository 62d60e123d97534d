"""The benchmark rows of reading large tables."""

from __future__ import annotations

import csv
import time
import timeit
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

from ..algorithms.reading.dated import DatedData
from ..algorithms.reading.imported import Imported
from ..algorithms.run.job import Job
from ..scripts.lib.headless import run
from . import maps
from .peers import Timing
from .timing import REPEATS, Row, growth, timed

AREAS, CAUSES = 1000, 10


def by_cause(folder: Path, size: int) -> Timing:
    """An export by stratum and cause, with the population on each row and a stratum of totals."""
    rng, strata = np.random.default_rng(0), size // (AREAS * CAUSES)
    people = rng.integers(500, 50_000, (AREAS, strata, 1)).repeat(CAUSES, axis=2)
    cases = rng.poisson(people / 5000)
    for counts in (people, cases):
        counts[:, -1] = counts[:, :-1].sum(axis=1)
    path = folder / f"{size}.csv"
    table = np.column_stack([np.argwhere(people), cases.ravel(), people.ravel()])
    np.savetxt(path, table, "%d,age %d,cause %d,%d,%d", header="id,age,cause,n,people", comments="")
    settings = {"INPUT": maps.random_areas(folder, AREAS), "ID_FIELD": "id", "STRATA": ["age"]}
    for of, count in (("CASE", "n"), ("POPULATION", "people")):
        settings.update({f"{of}_TABLE": str(path), f"{of}_ID": "id", f"{of}_COUNT": count})
    seconds, results = timed(lambda: run("expected", **settings))
    found = sum(feature[results["POPULATION_FIELD"]] for feature in results["OUTPUT"].getFeatures())
    if found != people[:, -1, 0].sum():
        raise AssertionError(f"The population came out as {found}.")
    return Timing(seconds, 0.0)


def weekly(folder: Path, size: int) -> dict[str, Any]:
    """Counts by area and week, dated by Mondays, as a CSV file and as SaTScan's files."""
    rng, weeks = np.random.default_rng(0), size // AREAS
    area, week = np.divmod(np.arange(size), weeks)
    mondays = np.datetime64("2001-01-01") + np.arange(weeks + 1) * np.timedelta64(7, "D")
    columns = area.tolist(), rng.poisson(8, size).tolist(), mondays.astype(str)[week].tolist()
    text = "".join(map("{},{},{}\n".format, *columns))
    start, end = (str(day).replace("-", "/") for day in mondays[[0, -1]])
    files = {
        "csv": f"id,n,date\n{text}",
        "cas": text.replace(",", " ").replace("-", "/"),
        "geo": "".join(f"{n} {x} {y}\n" for n, (x, y) in enumerate(rng.random((AREAS, 2)))),
        "prm": "[Input]\nCaseFile=weekly.cas\nCoordinatesFile=weekly.geo\nCoordinatesType=0\n"
        f"PrecisionCaseTimes=3\nStartDate={start}\nEndDate={end}\n[Analysis]\nAnalysisType=3\n"
        "ModelType=2\nTimeAggregationUnits=3\nTimeAggregationLength=7\n",
    }
    for ending, content in files.items():
        (folder / f"weekly.{ending}").write_text(content)
    settings = {"INPUT": maps.random_areas(folder, AREAS), "ID_FIELD": "id", "CASE_ID": "id"}
    settings.update(POPULATION="population", CASE_DATE="date", CASE_COUNT="n")
    return {**settings, "CASE_TABLE": str(folder / "weekly.csv")}


def dated(folder: Path, size: int) -> Timing:
    """One window and no replicates leave little but the reading, its checks and the model."""
    settings = {**weekly(folder, size), "WINDOW": 3, "MAX_DURATION": 1, "REPLICATES": 0}
    return Timing(timed(lambda: run("spacetime", **settings))[0], 0.0)


def least_cpu(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, timer=time.process_time, repeat=REPEATS, number=1))


def reading(name: str, read: Callable[[Job], object], settings: dict[str, Any]) -> None:
    """A run that ends once `read` has its files as checked arrays."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"clusterscan:{name}")
    algorithm.execute = lambda job: read(job) and {}
    given = settings, QgsProcessingContext(), QgsProcessingFeedback()
    algorithm.prepareAlgorithm(*given)
    algorithm.processAlgorithm(*given)


def against_a_walk(folder: Path, ending: str) -> str:
    settings, prm = weekly(folder, 1_000_000), {"PARAMETER_FILE": str(folder / "weekly.prm")}
    way = ("spacetime", DatedData, settings) if ending == "csv" else ("satscan", Imported, prm)

    def walk() -> None:
        with (folder / f"weekly.{ending}").open(newline="") as file:
            for _ in csv.reader(file, delimiter="," if ending == "csv" else " "):
                pass

    return growth(*(Timing(least_cpu(work), 0.0) for work in (walk, lambda: reading(*way))))


def rows(folder: Path) -> list[Row]:
    def tenfold(work: Callable[[Path, int], Timing]) -> Callable[[], str]:
        return lambda: growth(work(folder, 100_000), work(folder, 1_000_000))

    walk = "`csv.reader` walking them"
    return [
        ("A table of a million rows", "100,000 rows", tenfold(by_cause)),
        ("A dated table of a million rows", "100,000 rows", tenfold(dated)),
        ("Reading a million dated rows of CSV", walk, lambda: against_a_walk(folder, "csv")),
        ("Reading a million rows of a case file", walk, lambda: against_a_walk(folder, "cas")),
    ]
