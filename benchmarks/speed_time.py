"""Benchmark rows of the space-time scans and the replay."""

from __future__ import annotations

import csv
import functools
import os
import statistics
import time
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from qgis.core import QgsVectorLayer

from ..host.resources import SAMPLES
from ..scripts.lib.headless import run
from . import maps
from .fresh import in_new_process
from .peers import Absent, Timing, run_satscan
from .timing import Row, growth, ratio, timed

DISTRICTS = str(SAMPLES / "germany_districts.gpkg")
CASES = str(SAMPLES / "germany_meningococcal.csv")
DATED = {"ID_FIELD": "id", "CASE_ID": "id", "CASE_DATE": "date", "POPULATION": "population"}
OUTPUTS = {"CLUSTERS": "TEMPORARY_OUTPUT"}
DAY, WEEK, MONTH = range(3)
POISSON, PERMUTATION = 0, 2


class Analysis(NamedTuple):
    """Of Germany's cases. With no `duration`, clusters last up to half the steps."""

    unit: int
    share: int
    duration: int | None
    start: str = "2002-01-01"
    end: str = "2008-12-31"
    prospective: bool = False
    model: int = POISSON

    def parameters(self) -> dict[str, Any]:
        return {
            **DATED,
            "INPUT": DISTRICTS,
            "CASE_TABLE": CASES,
            "POPULATION": "population" if self.model == POISSON else None,
            "MODEL": self.model,
            "END_DATE": self.end,
            "TIME_UNIT": self.unit,
            "MAX_SHARE": self.share,
            "MAX_DURATION": self.duration,
        }


BY_MONTH, BY_WEEK = Analysis(MONTH, 10, 12), Analysis(WEEK, 5, 26)
BY_DAY = Analysis(DAY, 10, 60, "2004-04-01", "2005-03-31", prospective=True)


def ours(analysis: Analysis, **changes: Any) -> Timing:
    own = {"START_DATE": analysis.start, "PROSPECTIVE": analysis.prospective, **OUTPUTS, **changes}
    seconds, results = timed(lambda: run("spacetime", **{**analysis.parameters(), **own}))
    return Timing(seconds, results["LLR"])


@functools.cache
def satscan(analysis: Analysis) -> Timing:
    days = 7 if analysis.unit == WEEK else 1
    settings: dict[str, object] = {
        "PrecisionCaseTimes": 3,
        "StartDate": analysis.start.replace("-", "/"),
        "EndDate": analysis.end.replace("-", "/"),
        "AnalysisType": 4 if analysis.prospective else 3,
        "ModelType": analysis.model,
        "TimeAggregationUnits": 2 if analysis.unit == MONTH else 3,
        "TimeAggregationLength": days,
        "MaxSpatialSizeInPopulationAtRisk": analysis.share,
    }
    if analysis.duration:
        settings.update(MaxTemporalSizeInterpretation=1, MaxTemporalSize=analysis.duration * days)
    areas = list(QgsVectorLayer(DISTRICTS).getFeatures())
    with open(CASES, encoding="utf-8") as file:
        cases = [(row["id"], 1, row["date"]) for row in csv.DictReader(file)]
    return run_satscan(
        settings,
        CaseFile=(case for case in cases if analysis.start <= case[2] <= analysis.end),
        PopulationFile=((area["id"], 2005, area["population"]) for area in areas),
        CoordinatesFile=((area["id"], *area.geometry().centroid().asPoint()) for area in areas),
    )


def against_satscan(analysis: Analysis, **changes: Any) -> str:
    """Without `changes`, SaTScan does the same analysis, and must find the same LLR."""
    return ratio(ours(analysis, **changes), lambda: satscan(analysis), same=not changes)


def without_numba(analysis: Analysis) -> str:
    with patch.dict(os.environ, CLUSTERSCAN_NO_NUMBA="1"):
        return against_satscan(analysis)


def replay(analysis: Analysis) -> str:
    """The year up to the analysis's end. SaTScan runs three of its days, and must agree."""
    last, one = np.datetime64(analysis.end), np.timedelta64(1, "D")
    settings = {**analysis.parameters(), "BASELINE": 365, "SIGNALS": "TEMPORARY_OUTPUT"}
    run("replay", **settings, FIRST_RUN=str(last - one))
    started = time.perf_counter()
    run("replay", **settings, FIRST_RUN=str(last - 364 * one))
    seconds, theirs = time.perf_counter() - started, []
    for day in (last - 364 * one, last - 182 * one, last):
        own = {**analysis.parameters(), "END_DATE": str(day), "BASELINE": 365, "PROSPECTIVE": True}
        try:
            theirs.append(satscan(analysis._replace(start=str(day - 364 * one), end=str(day))))
        except Absent as absent:
            return f"{seconds:.1f} s; no ratio, since {absent}"
        if abs(run("spacetime", **own)["LLR"] - theirs[-1].llr) > 1e-4:
            raise AssertionError(f"On {day} our LLR is not SaTScan's {theirs[-1].llr}.")
    a_day = statistics.mean(one.seconds for one in theirs)
    return f"**{seconds / a_day:.1f}** of its days ({seconds:.1f} s against {a_day:.2f} s a day)"


def national(folder: Path, days: int) -> dict[str, Any]:
    """3,000 areas with 100 cases a day and no cluster, in windows of up to 2% of them."""
    areas, path = maps.random_areas(folder, 3000), folder / f"cases-{days}.csv"
    people = np.array([area["population"] for area in QgsVectorLayer(areas).getFeatures()])
    random, count = np.random.default_rng(days), 100 * days
    dates = np.datetime64("2024-12-31") - random.integers(days, size=count).astype("m8[D]")
    cases = zip(random.choice(len(people), count, p=people / people.sum()), dates)
    path.write_text("id,date\n" + "".join(f"{area},{date}\n" for area, date in cases))
    settings = {"TIME_UNIT": DAY, "PROSPECTIVE": True, "MAX_SHARE": 2}
    return {**DATED, **OUTPUTS, **settings, "INPUT": areas, "CASE_TABLE": str(path)}


def scaling(folder: Path, duration: int | None) -> str:
    tenth, whole = ({**national(folder, days), "MAX_DURATION": duration} for days in (100, 1000))
    run("spacetime", **tenth, REPLICATES=9)
    small, large = (in_new_process("spacetime", one, one["INPUT"]) for one in (tenth, whole))
    ratio = growth(Timing(small.seconds, 0), Timing(large.seconds, 0))
    return f"{ratio}; {large.peak_mb:.0f} MB in all"


def rows(folder: Path) -> list[Row]:
    partial, tenth = functools.partial, "100 days"
    named = [
        ("Germany by month", BY_MONTH),
        ("Germany by week", BY_WEEK),
        ("a year by day", BY_DAY),
    ]
    replays = [
        ("Poisson", BY_DAY),
        ("permutation", BY_DAY._replace(model=PERMUTATION)),
    ]
    return [
        *(
            (f"Space-time, {name}", "SaTScan", partial(against_satscan, analysis))
            for name, analysis in named
        ),
        (
            "Space-time, flexible, K = 30, Germany by month",
            "SaTScan's circles",
            partial(against_satscan, BY_MONTH, WINDOW=2, MAX_AREAS=30, MAX_SHARE=None),
        ),
        *(
            (f"Space-time without numba, {name}", "SaTScan", partial(without_numba, analysis))
            for name, analysis in named
        ),
        ("Space-time, 3,000 areas × 1,000 days, to 30 days", tenth, partial(scaling, folder, 30)),
        ("Space-time, 3,000 areas × 1,000 days, to half", tenth, partial(scaling, folder, None)),
        *(
            (f"Replay, 365 days, {name}", "one day in SaTScan", partial(replay, analysis))
            for name, analysis in replays
        ),
    ]
