"""A scan's choices as SaTScan's settings. Those that it lacks are gathered in `lacking`."""

from __future__ import annotations

import math
from typing import Any

from ....core import assemble
from ....core.analysis import Analysis
from ....core.catalogue import MODELS, NESTED
from ....core.procedures import border, gini
from ..date_formats import Precision
from ..prm import timing
from ..prm.settings import PENALTIES
from ..words import listed
from . import rarer, reports
from .place_rows import length_in_files
from .scanned import Scanned

CARRIED = (
    "IN_TIME MODEL OUTCOMES SERIES MISSING STRATA COVARIATES WINDOW MAX_SHARE "
    "MAX_AREAS MAX_RADIUS MIN_CASES PENALTY CONTIGUITY TOLERANCE START_DATE END_DATE "
    "TIME_UNIT TIME_STEP BASELINE MIN_DURATION MAX_DURATION PROSPECTIVE "
    "SEED ALPHA SECONDARY BORDER"
)
"""The settings that are checked and written below, or are part of the data. An analysis with any
other is refused, so that a new setting cannot be left out of the folder in silence."""
_LACKED = {
    "VARIATION": "an allowance for extra variation",
    "RESTRICT_ALPHA": "the restricted ratio",
    "JOINT_TEST": "the joint test",
}
MOST_ITERATIONS = 32_000
UNDATED_YEAR = 2000
_UNITS = {"month": Precision.MONTH, "year": Precision.YEAR}


class Choices:
    def __init__(self, scan: Scanned) -> None:
        self._scan, analysis = scan, scan.analysis
        carried = {
            *CARRIED.split(),
            *rarer.CARRIED.split(),
            *reports.CARRIED.split(),
            *analysis.data,
        }
        others = set(analysis.changed_from(Analysis())) - carried
        self.lacking = [f"{_LACKED.get(name, 'this setting')} ({name})" for name in sorted(others)]
        self.lacking += [*rarer.rarer_lacking(scan), *reports.reports_lacking(scan)]
        self._need(MODELS[analysis.model].satscan is not None, "this model (MODEL)")
        self.settings: dict[str, Any] = {
            "AnalysisType": int(scan.kind),
            "ModelType": MODELS[analysis.model].satscan,
            "CoordinatesType": int(scan.degrees),
            "PrecisionCaseTimes": 0,
            "StartDate": f"{UNDATED_YEAR}/1/1",
            "EndDate": f"{UNDATED_YEAR}/12/31",
            **rarer.rarer_settings(scan),
            **reports.reports_settings(scan),
            "SpatialMaxima": listed(gini.LIMITS),
        }
        if scan.kind.in_space and analysis.window not in NESTED:
            self.lacking.append("flexible windows (WINDOW)")
        else:
            self._least_cases(analysis)
            if scan.kind.in_space:
                self._windows(analysis)
                self._reporting(analysis)
        if analysis.in_time:
            self._time(analysis)

    def _need(self, holds: object, otherwise: str) -> None:
        if not holds:
            self.lacking.append(otherwise)

    def _least_cases(self, analysis: Analysis) -> None:
        least = analysis.min_cases
        if analysis.direction == "low":
            return
        if MODELS[analysis.model].category_fields:
            self._need(least == 2, "a least number of observations (MIN_CASES) for categories")
        elif analysis.model != "normal":  # Its windows need two observations anyway.
            self._need(least >= 2, "clusters of a single case: MIN_CASES must be 2 or more")
        self.settings["MinimumCasesInHighRateClusters"] = max(2, math.ceil(least))

    def _windows(self, analysis: Analysis) -> None:
        scan, elliptic = self._scan, analysis.window == "elliptic"
        self._need(
            (analysis.max_areas or math.inf) >= len(scan.areas),
            "a limit on the number of areas (MAX_AREAS)",
        )
        self.settings["MaxSpatialSizeInPopulationAtRisk"] = analysis.max_share
        if (radius := analysis.max_radius) is not None:
            self._need(not elliptic, "a radius (MAX_RADIUS) for ellipses")
            self._need(radius > 0, "a radius (MAX_RADIUS) of 0")
            reach = length_in_files(scan, radius)
            self.settings.update(
                UseDistanceFromCenterOption=True, MaxSpatialSizeInDistanceFromCenter=reach
            )
        if elliptic and analysis.penalty in PENALTIES:
            penalty = PENALTIES.index(analysis.penalty)
            self.settings.update(SpatialWindowShapeType=1, NonCompactnessPenalty=penalty)
        else:
            self._need(not elliptic, "a penalty (PENALTY) other than 0, 0.5 or 1")

    def _reporting(self, analysis: Analysis) -> None:
        self._need(
            analysis.secondary != "remaining",
            "the best remaining window as a secondary cluster (SECONDARY)",
        )
        if analysis.secondary == "iterative":
            self.settings.update(
                IterativeScan=True,
                IterativeScanMaxIterations=MOST_ITERATIONS,
                IterativeScanMaxPValue=analysis.alpha,
            )
        if analysis.secondary in ("gini", "gini_and_ranked"):
            ranked = analysis.secondary != "gini"
            self.settings.update(ReportGiniClusters=True, ReportHierarchicalClusters=ranked)
        if analysis.border:
            self._need(analysis.border % 100 == 0, "redraws (BORDER) that are no multiple of 100")
            self._need(analysis.replicates >= 99, "BORDER with fewer than 99 REPLICATES")
            self.settings.update(
                CalculateOliveira=True,
                NumBootstrapReplications=analysis.border,
                OliveiraPvalueCutoff=analysis.alpha if analysis.alpha < 1 else border.USUAL_LEVEL,
            )

    def _time(self, analysis: Analysis) -> None:
        scan, steps = self._scan, self._scan.model.steps
        length = steps.length * (7 if steps.unit == "week" else 1)
        durations = assemble.periods_of(analysis).durations(len(steps))
        stepwise, units = analysis.trend == "steps", math.ceil(timing.units_in(steps))
        half = analysis.model == "permutation" or not scan.kind.in_space
        share = 100 if stepwise else 50 if half else 90
        self._need(
            durations.most * length <= units * share // 100,
            f"clusters that last over {share}% of the study period: MAX_DURATION must be at most "
            f"{units * share // 100 // length:,}",
        )
        self._need(steps.regular, "steps of unequal length, which the periods of this table need")
        self._need(
            not analysis.weekdays or len(steps) >= 14,
            "WEEKDAYS with fewer than 14 days",
        )
        self.settings.update(
            PrecisionCaseTimes=int(Precision.DAY),
            StartDate=str(steps.start).replace("-", "/"),
            EndDate=str(steps.end).replace("-", "/"),
            TimeAggregationUnits=int(_UNITS.get(steps.unit, Precision.DAY)),
            TimeAggregationLength=length,
            MinimumTemporalClusterSize=durations.least * length,
            MaxTemporalSizeInterpretation=1,
            MaxTemporalSize=durations.most * length,
        )
