"""The benchmark row of reading large tables."""

from __future__ import annotations

from pathlib import Path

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


def rows(folder: Path) -> list[Row]:
    def measure() -> str:
        return growth(by_cause(folder, 100_000), by_cause(folder, 1_000_000))

    return [("A table of a million rows", "100,000 rows", measure)]
