"""A scan's choices as SaTScan's settings. Those that it lacks are gathered in `lacking`."""

from __future__ import annotations

import math
from typing import Any

from ....core.inference.gumbel import Gumbel
from ....core.procedures import border, gini
from ....core.windows.nested.nested_search import Nested
from .. import distances
from ..date_formats import Precision
from ..prm import timing
from ..prm.request import ELLIPSES, GUMBEL, listed
from ..prm.settings import COUNTS, PENALTIES, ModelType
from .scanned import Scanned

SCAN_AREAS = {"high": 1, "low": 2, "both": 3}
MOST_ITERATIONS = 32_000
UNDATED_YEAR = 2000
_UNITS = {"month": Precision.MONTH, "year": Precision.YEAR}


class Choices:
    def __init__(self, scan: Scanned) -> None:
        self._scan, self._model = scan, scan.model_type
        self.lacking: list[str] = []
        self.settings: dict[str, Any] = {
            "AnalysisType": int(scan.kind),
            "ModelType": int(self._model),
            "CoordinatesType": int(scan.degrees),
            "PrecisionCaseTimes": 0,
            "StartDate": f"{UNDATED_YEAR}/1/1",
            "EndDate": f"{UNDATED_YEAR}/12/31",
            **{name: listed(numbers) for name, numbers in ELLIPSES.items()},
            "SpatialMaxima": listed(gini.LIMITS),
        }
        self._test()
        if scan.kind.in_space and not isinstance(scan.windows, Nested):
            self.lacking.append("flexible windows (WINDOW)")
        else:
            self._least_cases()
            if scan.kind.in_space:
                self._windows()
                self._reporting()
        if scan.periods:
            self._time(scan.periods)

    def _need(self, holds: object, otherwise: str) -> None:
        if not holds:
            self.lacking.append(otherwise)

    def _test(self) -> None:
        scan, gumbel = self._scan, isinstance(self._scan.inference, Gumbel)
        models = (
            COUNTS if scan.kind.in_time else (*COUNTS, ModelType.ORDINAL, ModelType.MULTINOMIAL)
        )
        self._need(
            not gumbel
            or (scan.direction == "high" and scan.kind.in_space and self._model in models),
            "Gumbel p-values (P_METHOD) for this model, window or direction",
        )
        self.settings.update(
            ScanAreas=SCAN_AREAS[scan.direction],
            PValueReportType=GUMBEL if gumbel else 1,
            MonteCarloReps=scan.inference.replicates,
        )

    def _least_cases(self) -> None:
        least = self._scan.windows.min_cases
        if self._scan.direction == "low":
            return
        if self._model in (ModelType.ORDINAL, ModelType.MULTINOMIAL):
            self._need(least == 2, "a least number of observations (MIN_CASES) for categories")
        elif self._model is not ModelType.NORMAL:  # Its windows need two observations anyway.
            self._need(least >= 2, "clusters of a single case: MIN_CASES must be 2 or more")
        self.settings["MinimumCasesInHighRateClusters"] = max(2, math.ceil(least))

    def _windows(self) -> None:
        scan, windows = self._scan, self._scan.windows
        self._need(
            (windows.max_areas or math.inf) >= len(scan.areas),
            "a limit on the number of areas (MAX_AREAS)",
        )
        self._need(windows.restrict_alpha is None, "the restricted ratio (RESTRICT_ALPHA)")
        self.settings["MaxSpatialSizeInPopulationAtRisk"] = windows.max_share
        if (radius := windows.max_radius) is not None:
            self._need(not scan.elliptic, "a radius (MAX_RADIUS) for ellipses")
            self._need(radius > 0, "a radius (MAX_RADIUS) of 0")
            reach = distances.kilometres_of(radius) if scan.degrees else radius
            self.settings.update(
                UseDistanceFromCenterOption=True, MaxSpatialSizeInDistanceFromCenter=reach
            )
        if scan.elliptic and windows.penalty in PENALTIES:
            penalty = PENALTIES.index(windows.penalty)
            self.settings.update(SpatialWindowShapeType=1, NonCompactnessPenalty=penalty)
        else:
            self._need(not scan.elliptic, "a penalty (PENALTY) other than 0, 0.5 or 1")
        if windows.min_risk > 1:
            self.settings.update(
                RiskLimitHighClusters=scan.direction != "low",
                RiskThresholdHighClusters=windows.min_risk,
                RiskLimitLowClusters=scan.direction != "high",
                RiskThresholdLowClusters=1 / windows.min_risk,
            )

    def _reporting(self) -> None:
        scan = self._scan
        self._need(
            scan.windows.secondary == "centres",
            "the best remaining window as a secondary cluster (SECONDARY)",
        )
        self._need(not scan.joint_test, "the joint test (JOINT_TEST)")
        if scan.reporting == "iterative":
            self.settings.update(
                IterativeScan=True,
                IterativeScanMaxIterations=MOST_ITERATIONS,
                IterativeScanMaxPValue=scan.alpha,
            )
        if scan.reporting == "gini":
            self.settings.update(ReportGiniClusters=True, ReportHierarchicalClusters=False)
        if scan.border:
            self._need(scan.border % 100 == 0, "redraws (BORDER) that are no multiple of 100")
            self._need(scan.inference.replicates >= 99, "BORDER with fewer than 99 REPLICATES")
            self.settings.update(
                CalculateOliveira=True,
                NumBootstrapReplications=scan.border,
                OliveiraPvalueCutoff=scan.alpha if scan.alpha < 1 else border.USUAL_LEVEL,
            )

    def _time(self, periods: Any) -> None:
        scan, steps = self._scan, self._scan.model.steps
        length = steps.length * (7 if steps.unit == "week" else 1)
        durations = periods.durations(len(steps))
        stepwise, units = scan.trend == 1, math.ceil(timing.units_in(steps))
        half = self._model is ModelType.PERMUTATION or not scan.kind.in_space
        share = 100 if stepwise else 50 if half else 90
        self._need(
            durations.most * length <= units * share // 100,
            f"clusters that last over {share}% of the study period: MAX_DURATION must be at most "
            f"{units * share // 100 // length:,}",
        )
        self._need(
            not scan.weekdays or (len(steps) >= 14 and not stepwise),
            "WEEKDAYS with fewer than 14 days, or with each step's own rate (TREND)",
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
            TimeTrendAdjustmentType=timing.TRENDS[scan.trend],
            AdjustForWeeklyTrends=scan.weekdays,
        )
