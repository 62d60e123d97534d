"""The adjustments, limits and rarer windows of a scan, as SaTScan's settings and files."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....core.analysis import Analysis
from ....core.windows.nested.elliptic import USUAL_ELLIPSES
from ..prm.adjustments import RISK_FILE, TRENDS
from ..prm.restrictions import SIZE_FILE
from ..words import listed
from .scanned import Scanned

CARRIED = (
    "TREND TREND_PERCENT TREND_LAG WEEKDAYS AREA_RATES KNOWN_RISKS ADJUSTING MIN_RISK MAX_RISK "
    "MIN_LOW_CASES MAX_OTHER_SHARE MAX_SEMI_MINOR ELLIPSES WHOLE_PERIOD WHOLE_MAP KEEP_AREA_CASES"
)
ENDINGS = {RISK_FILE: "adj", SIZE_FILE: "max"}


def rarer_settings(scan: Scanned) -> dict[str, Any]:
    analysis = scan.analysis
    ratios, angles = zip(*(analysis.ellipses or USUAL_ELLIPSES))
    settings = {
        "EllipseShapes": listed(ratios),
        "EllipseAngles": listed(angles),
        "MultipleDataSetsPurposeType": int(analysis.adjusting),
        "TimeTrendAdjustmentType": next(n for n, own in TRENDS.items() if own == analysis.trend),
        "TimeTrendPercentage": analysis.trend_percent or 0,
        "AdjustForWeeklyTrends": analysis.weekdays,
        "SpatialAdjustmentType": _spatial_adjustment(analysis),
        "UseAdjustmentsByRRFile": bool(_risk_rows(scan.parts[0])),
        "IncludePurelySpatial": analysis.whole_period,
        "IncludePurelyTemporal": analysis.whole_map,
        "MinimumCasesInLowRateClusters": math.ceil(analysis.min_low_cases),
        **_risk_limits(analysis),
    }
    if analysis.other_sizes is not None:
        settings["UseMaxCirclePopulationFileOption"] = True
        settings["MaxSpatialSizeInMaxCirclePopulationFile"] = analysis.max_other_share or 50
    if analysis.max_semi_minor is not None:
        settings["UseDistanceFromCenterOption"] = True
        settings["MaxSpatialSizeInDistanceFromCenter"] = analysis.max_semi_minor
    return settings


def _spatial_adjustment(analysis: Analysis) -> int:
    """Only under type 1 do SaTScan's replicates keep each area's cases."""
    if not analysis.area_rates:
        return 0
    return 1 if analysis.keep_area_cases and analysis.trend != "steps" else 2


def _risk_limits(analysis: Analysis) -> dict[str, Any]:
    most = 1 / analysis.min_risk if analysis.max_risk is None else analysis.max_risk
    return {
        "RiskLimitHighClusters": analysis.min_risk > 1 and analysis.direction != "low",
        "RiskThresholdHighClusters": analysis.min_risk,
        "RiskLimitLowClusters": most < 1 and analysis.direction != "high",
        "RiskThresholdLowClusters": most,
    }


def rarer_lacking(scan: Scanned) -> list[str]:
    """What SaTScan lacks among these settings."""
    first, *others = map(_risk_rows, scan.parts)
    faults = {
        "each area's own rate (AREA_RATES) in time alone": (
            scan.analysis.area_rates and not scan.kind.in_space
        ),
        "known risks or gaps that differ between the series": any(own != first for own in others),
    }
    return [what for what, holds in faults.items() if holds]


def rarer_tables(scan: Scanned) -> dict[str, list[tuple[Any, ...]]]:
    """By the names of the files' settings. A row starts with its area, or with -1 for all."""
    tables = {RISK_FILE: _risk_rows(scan.parts[0])}
    if (sizes := scan.analysis.other_sizes) is not None:
        tables[SIZE_FILE] = list(enumerate(np.asarray(sizes, float).tolist()))
    return {name: rows for name, rows in tables.items() if rows}


def _risk_rows(model: Any) -> list[tuple[Any, ...]]:
    """SaTScan takes no date outside the study period. In space alone the risks are part of the
    expected cases already."""
    if (risks := getattr(model, "risks", None)) is None:
        return []
    first, last = (
        np.maximum(risks.first, model.steps.start),
        np.minimum(risks.last, model.steps.end),
    )
    columns = (own[first <= last].tolist() for own in (risks.area, risks.risk, first, last))
    return sorted(zip(*columns))
