"""Benchmark rows of the models, each on 1,000 places with 10,000 people and no cluster."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from . import maps, peers
from .timing import Row, ours, ratio

PLACES, PEOPLE = 1000, 10_000


class People:
    def __init__(self, folder: Path) -> None:
        random = np.random.default_rng(16)
        self.folder = folder
        self.centres = random.uniform(0, 1e5, (PLACES, 2))
        self.place = np.append(np.arange(PLACES), random.integers(0, PLACES, PEOPLE - PLACES))
        self.columns = {
            "weight": random.normal(3400, 500, PEOPLE).round(),
            "stage": random.choice([1, 2, 3, 4], PEOPLE, p=[0.4, 0.3, 0.2, 0.1]),
            "months": np.ceil(10 * random.exponential(30, PEOPLE)) / 10,
            "censored": random.binomial(1, 0.3, PEOPLE),
            "serotype": random.choice([1, 2, 3, 4, 5], PEOPLE, p=[0.35, 0.3, 0.2, 0.1, 0.05]),
        }

    @functools.cached_property
    def layer(self) -> str:
        points = shapely.points(self.centres[self.place])
        return maps.save(
            self.folder / "people.gpkg", "Point", points, id=self.place, **self.columns
        )

    def against_satscan(self, own: peers.Timing, settings: dict[str, Any], **files: Any) -> str:
        places = zip(range(PLACES), *self.centres.T)
        return ratio(own, lambda: peers.run_satscan(settings, CoordinatesFile=places, **files))

    def values(self, model: int, model_type: int, **fields: str) -> str:
        """`model_type` is SaTScan's number for the model."""
        own = ours("values", self.layer, MODEL=model, **fields)
        cases = zip(self.place, [1] * PEOPLE, *(self.columns[name] for name in fields.values()))
        return self.against_satscan(own, {"ModelType": model_type}, CaseFile=cases)

    def outcomes(self) -> str:
        """The people are the cases of two outcomes, each with a population of its own."""
        second = self.columns["stage"] > 1
        cases = [np.bincount(self.place[second == one], minlength=PLACES) for one in (0, 1)]
        people = np.random.default_rng(0).integers(1700, 2300, (2, PLACES))
        ids, years = np.arange(PLACES), np.full(PLACES, 2000)
        fields = {"a": cases[0], "b": cases[1], "a_people": people[0], "b_people": people[1]}
        points = shapely.points(self.centres)
        source = maps.save(self.folder / "outcomes.gpkg", "Point", points, id=ids, **fields)
        several = {"OUTCOMES": ["a", "b"], "POPULATIONS": ["a_people", "b_people"]}
        own = ours("circular", source, CASES=None, POPULATION=None, **several)
        # Only a parameter file can name a second data set.
        settings = [["[System]"], ["Version=10.3.2"], ["[Multiple", "Data", "Sets]"]]
        for name, columns in (("Case", [ids, cases[1]]), ("Population", [ids, years, people[1]])):
            np.savetxt(self.folder / f"{name}.txt", np.column_stack(columns), "%d")
            settings.append([f"{name}File2={self.folder / name}.txt"])
        return self.against_satscan(
            own,
            {},
            CaseFile=zip(ids, cases[0]),
            PopulationFile=zip(ids, years, people[0]),
            **{"parameter-file": settings},
        )


def rows(folder: Path) -> list[Row]:
    people = People(folder)
    measures = {
        "Normal": lambda: people.values(0, 5, VALUE="weight"),
        "Ordinal": lambda: people.values(1, 3, VALUE="stage"),
        "Exponential": lambda: people.values(2, 4, VALUE="months", CENSORED="censored"),
        "Multinomial": lambda: people.values(3, 7, VALUE="serotype"),
        "Two outcomes": people.outcomes,
    }
    return [
        (f"{name}, 1,000 places, 10,000 people", "SaTScan", measure)
        for name, measure in measures.items()
    ]
