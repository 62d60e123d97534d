"""The benchmark row of reading large tables."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

import numpy as np

from ..scripts.lib.headless import run
from . import maps
from .peers import Timing
from .timing import Row, growth, timed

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


def weekly(folder: Path, size: int) -> Timing:
    """Counts by area and week, dated by Mondays, with a late start. No scan is run."""
    rng, weeks = np.random.default_rng(0), size // AREAS
    cases = rng.poisson(8, (AREAS, weeks))
    area, week = np.argwhere(cases >= 0)[weeks // 2 :].T
    mondays = np.datetime64("2001-01-01") + np.arange(weeks) * np.timedelta64(7, "D")
    path = folder / f"weekly_{size}.csv"
    columns = area.tolist(), mondays.astype(str)[week].tolist(), cases[area, week].tolist()
    path.write_text("id,date,n\n" + "".join(map("{},{},{}\n".format, *columns)))
    settings = {"INPUT": maps.random_areas(folder, AREAS), "ID_FIELD": "id", "CASE_ID": "id"}
    settings.update(POPULATION="population", CASE_TABLE=str(path), CASE_DATE="date", CASE_COUNT="n")
    # One window and no replicates leave little but the reading.
    quick = {"GAPS": 1, "WINDOW": 3, "MAX_DURATION": 1, "REPLICATES": 0}
    return Timing(timed(lambda: run("spacetime", **settings, **quick))[0], 0.0)


def rows(folder: Path) -> list[Row]:
    def tenfold(work: Callable[[Path, int], Timing]) -> Callable[[], str]:
        return lambda: growth(work(folder, 100_000), work(folder, 1_000_000))

    return [
        ("A table of a million rows", "100,000 rows", tenfold(by_cause)),
        ("A dated table of a million rows", "100,000 rows", tenfold(weekly)),
    ]
