"""Random SaTScan analyses: made-up data, under a mixture of the settings that we accept."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..layers.satscan.prm.settings import AnalysisType, ModelType, setting_of

PLACES = 24
START = datetime.date(2021, 1, 1)
CALENDARS = ((3, 1, 21), (3, 7, 84), (3, 5, 53), (2, 1, 365))
"""TimeAggregationUnits, TimeAggregationLength and the days of the study period."""
_FURTHER = """[Output]
ResultsFile=out.txt
MostLikelyClusterEachCentroidASCII=y
CensusAreasReportedClustersASCII=y
[Other Output]
PrintAsciiColumnHeaders=y
[Run Options]
NumberParallelProcesses=1
LogRunToHistoryFile=n
"""
_OF_COUNTS = (ModelType.POISSON, ModelType.BERNOULLI, ModelType.PERMUTATION)


class Mixture:
    """The same seed gives the same analysis. Either program may refuse what was drawn."""

    def __init__(self, seed: int) -> None:
        self._random = random = np.random.default_rng([27, seed])
        self.kind = AnalysisType(self._one_of(1, 1, 1, 1, 3, 3, 3, 4, 4, 2, 6))
        both = self.kind.in_space and self.kind.in_time
        self.model = ModelType(self._one_of(*[0] * 7, 1, 1, 1, 3, 4, 5, 5, 7, *[2] * 4 * both))
        self._unit, self._length, self._days = self._one_of(*CALENDARS)
        self._ids = [f"p{number:02}" for number in range(PLACES)]
        self._xy = random.uniform(0, 100, (PLACES, 2)).round(5)
        self._people = random.integers(500, 6000, PLACES)
        self._risks = self._true_risks()
        self._files: dict[str, Iterable[Sequence[object]]] = {}
        self.settings: dict[str, Any] = {
            "Version": "10.3.2",
            "AnalysisType": int(self.kind),
            "ModelType": int(self.model),
            "ScanAreas": self._one_of(1, 1, 2, 3),
            "PrecisionCaseTimes": 3,
            "StartDate": _date(0),
            "EndDate": _date(self._days - 1),
            "ReportGiniClusters": "n",
        }
        self.has_several_risks = False
        self._data()
        self._coordinates()
        if self.kind.in_space:
            self._windows()
            self._reporting()
        if self.kind.in_time:
            self._time()
        self._restrictions()
        self._inference()

    def _one_of(self, *values: Any) -> Any:
        return values[self._random.integers(len(values))]

    def _maybe(self, chance: float, **settings: Any) -> bool:
        if chosen := bool(self._random.random() < chance):
            self.settings.update(settings)
        return chosen

    def _file(self, name: str, rows: Iterable[Sequence[object]]) -> None:
        self.settings[name], self._files[name] = f"{name}.txt", list(rows)

    def _true_risks(self) -> np.ndarray:
        """Of each place and day: two high clusters and a low one, and the last is still alive."""
        risks = np.ones((PLACES, self._days))
        for risk, alive in ((self._one_of(1, 2.5), False), (0.3, False), (2, True)):
            near = np.linalg.norm(self._xy - self._one_of(*self._xy), axis=1).argsort()[:4]
            first = self._days * 2 // 3 if alive else self._random.integers(self._days // 2)
            risks[near, first : first + self._days // 3 + 1] *= risk
        return risks

    def _events(self, count: int, risks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        weights = (self._people[:, None] * risks).ravel()
        cells = self._random.choice(weights.size, count, p=weights / weights.sum())
        return np.divmod(cells, self._days)

    def _rows(self, place: np.ndarray, day: np.ndarray, *more: Any) -> list[tuple[Any, ...]]:
        return [(self._ids[p], 1, _date(d), *rest) for p, d, *rest in zip(place, day, *more)]

    def _data(self) -> None:
        random, model, flat = self._random, self.model, np.ones_like(self._risks)
        if model not in _OF_COUNTS:
            place, day = self._events(300, flat)
            risk = self._risks[place, day]
            columns = [1 + random.binomial(3, risk / (1 + risk))]
            if model is ModelType.EXPONENTIAL:
                columns = [(0.01 + random.exponential(1 / risk)).round(4), random.random(300) < 0.2]
                columns[1] = columns[1].astype(int)
            if model is ModelType.NORMAL:
                columns = [random.normal(np.log(risk)).round(4)]
                columns += [random.uniform(0.5, 3, 300).round(2)] * self._maybe(0.4)
            self._file("CaseFile", self._rows(place, day, *columns))
            return
        several = self._maybe(0.2, MultipleDataSetsPurposeType=self._one_of(0, 1))
        strata = model is not ModelType.BERNOULLI and self._maybe(0.25)
        for suffix in ("", "2")[: 1 + several]:
            groups = [random.choice(["old", "young"], 700, p=[0.7, 0.3])] * strata
            self._file(f"CaseFile{suffix}", self._rows(*self._events(700, self._risks), *groups))
            if model is ModelType.BERNOULLI:
                self._file(f"ControlFile{suffix}", self._rows(*self._events(1500, flat)))
            if model is ModelType.POISSON:
                years = self._one_of([2021], [2020, 2022])
                rows = (
                    (name, year, round(people * random.uniform(0.9, 1.1)), *group)
                    for name, people in zip(self._ids, self._people)
                    for year in years
                    for group in ((["old"], ["young"]) if strata else ([],))
                )
                self._file(f"PopulationFile{suffix}", rows)
        if model is ModelType.POISSON and self._maybe(0.15, UseAdjustmentsByRRFile="y"):
            middle, last = _date(self._days // 2), _date(self._days - 1)
            other = self._one_of("p05", "p05", "All")
            known = [("p03", 1.8, _date(0), last), (other, 1.3, middle, last)]
            self.has_several_risks = other == "All"
            self._file("AdjustmentsByKnownRelativeRisksFilename", known)

    def _coordinates(self) -> None:
        """Degrees are scaled so that a radius in kilometres means about the same."""
        self.settings["CoordinatesType"] = int(degrees := self._maybe(0.25))
        points = np.vstack([self._xy, self._random.uniform(0, 100, (8, 2))])
        points = ((40, -75) + points / 100 if degrees else points).round(7).tolist()
        self._file("CoordinatesFile", ((name, *xy) for name, xy in zip(self._ids, points)))
        if not self.kind.in_space:
            return
        if self._maybe(0.1, UseGridFile="y"):
            self._file("GridFile", points[PLACES:])
        elif self._maybe(0.1, UseLocationsNetworkFile="y"):
            tree = (
                (name, self._one_of(*self._ids[:n]), round(self._random.uniform(3, 20), 5))
                for n, name in enumerate(self._ids[1:], 1)
            )
            self._file("LocationsNetworkFilename", tree)
        elif self._maybe(0.06, UseNeighborsFile="y"):
            nearest = (np.abs(self._xy - xy).sum(axis=1).argsort()[:7] for xy in self._xy)
            self._file("NeighborsFilename", ([self._ids[n] for n in row] for row in nearest))
        elif not degrees and self._maybe(0.25, SpatialWindowShapeType=1):
            shapes, angles = self._one_of(("1.5,2,3,4,5", "4,6,9,12,15"), ("2,6", "5,7"))
            self.settings.update(EllipseShapes=shapes, EllipseAngles=angles)
            self.settings["NonCompactnessPenalty"] = self._one_of(0, 1, 2)

    def _windows(self) -> None:
        self.settings["MaxSpatialSizeInPopulationAtRisk"] = self._one_of(50, 50, 30, 22.5)
        self._maybe(0.2, UseDistanceFromCenterOption="y", MaxSpatialSizeInDistanceFromCenter=28)
        size = {"MaxSpatialSizeInMaxCirclePopulationFile": 25}
        if self._maybe(0.12, UseMaxCirclePopulationFileOption="y", **size):
            sizes = self._random.integers(1, 99, PLACES)
            self._file("MaxCirclePopulationFile", zip(self._ids, sizes))

    def _reporting(self) -> None:
        self._maybe(0.4, CriteriaForReportingSecondaryClusters=self._one_of(1, 2, 3, 4, 5))
        if self._maybe(0.2, UseReportOnlySmallerClusters="y"):
            self.settings["MaxSpatialSizeInPopulationAtRisk_Reported"] = self._one_of(10, 20)
            reach = {"MaxSpatialSizeInDistanceFromCenter_Reported": 17}
            self._maybe(0.4, UseDistanceFromCenterOption_Reported="y", **reach)
            if "MaxCirclePopulationFile" in self.settings:
                size = {"MaxSizeInMaxCirclePopulationFile_Reported": 12}
                self._maybe(0.5, UseMaxCirclePopulationFileOption_Reported="y", **size)
        if self.kind.in_time or self.model not in _OF_COUNTS:
            return
        ranked = self._one_of("y", "y", "n")
        if not self._maybe(0.3, ReportGiniClusters="y", ReportHierarchicalClusters=ranked):
            self._maybe(0.25, IterativeScan="y", IterativeScanMaxIterations=3)

    def _time(self) -> None:
        self.settings.update(TimeAggregationUnits=self._unit, TimeAggregationLength=self._length)
        self.settings["MaxTemporalSize"] = self._one_of(50, 30)
        self._maybe(0.4, MaxTemporalSizeInterpretation=1, MaxTemporalSize=4 * self._length)
        self.settings["MinimumTemporalClusterSize"] = self._one_of(1, 1, 2) * self._length
        if self.model is ModelType.POISSON:
            trend = self._one_of(2, 3, 4, 5)
            self._maybe(0.5, TimeTrendAdjustmentType=trend, TimeTrendPercentage=40)
        if self.model is ModelType.BERNOULLI:
            self._maybe(0.3, TimeTrendAdjustmentType=4)
        if (self._unit, self._length) == (3, 1) and self.model in _OF_COUNTS:
            self._maybe(0.4, AdjustForWeeklyTrends="y")
        if self.kind.in_space and self.model is not ModelType.PERMUTATION:
            self._maybe(0.2 * (self.model is ModelType.POISSON), SpatialAdjustmentType=2)
            self._maybe(0.15, IncludePurelySpatial="y")
            self._maybe(0.15, IncludePurelyTemporal="y")

    def _restrictions(self) -> None:
        self._maybe(0.15, MinimumCasesInHighRateClusters=self._one_of(5, 30))
        self._maybe(0.15, MinimumCasesInLowRateClusters=self._one_of(3, 20))
        if self.model in _OF_COUNTS:
            self._maybe(0.2, RiskLimitHighClusters="y", RiskThresholdHighClusters=1.7)
            self._maybe(0.2, RiskLimitLowClusters="y", RiskThresholdLowClusters=0.55)

    def _inference(self) -> None:
        slow = self.kind.in_time and (
            "EllipseShapes" in self.settings or self.model not in _OF_COUNTS
        )
        self.settings["MonteCarloReps"] = 99 if slow else 999
        self.settings["PValueReportType"] = self._one_of(0, 0, 0, 1, 1, 1, 2, 3)
        self._maybe(0.08, MonteCarloReps=0)

    def write(self, folder: Path) -> Path:
        """Returns the parameter file."""
        folder.mkdir(parents=True)
        for name, rows in self._files.items():
            lines = (" ".join(map(str, row)) + "\n" for row in rows)
            (folder / self.settings[name]).write_text("".join(lines))
        sections: dict[str, str] = {}
        for name, value in self.settings.items():
            if (setting := setting_of(name)) is None:
                raise KeyError(name)
            sections[setting.section] = f"{sections.get(setting.section, '')}{name}={value}\n"
        text = "".join(f"[{section}]\n{own}" for section, own in sections.items())
        (folder / "a.prm").write_text(text + _FURTHER)
        return folder / "a.prm"


def _date(day: int) -> str:
    return f"{START + datetime.timedelta(int(day)):%Y/%m/%d}"
