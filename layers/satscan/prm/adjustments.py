"""What a parameter file's expected cases allow for, as settings of an `Analysis`."""

from __future__ import annotations

from typing import Any

from ..date_formats import Precision
from .parameter_file import ParameterFile
from .settings import AnalysisType, ModelType

TRENDS = {0: "none", 4: "steps", 1: "steps", 2: "given", 3: "loglinear", 5: "quadratic"}
"""By TimeTrendAdjustmentType. Versions 10.0 and before wrote 1 where later ones write 4."""
RISK_FILE = "AdjustmentsByKnownRelativeRisksFilename"
KEYS = {
    "TREND": ("TimeTrendAdjustmentType",),
    "WEEKDAYS": ("AdjustForWeeklyTrends",),
    "AREA_RATES": ("SpatialAdjustmentType",),
    "KNOWN_RISKS": ("UseAdjustmentsByRRFile",),
}
"""The settings of a file that lie behind ours."""
WEEKDAYS_DIFFER = (
    "SaTScan's adjustment for weekdays (AdjustForWeeklyTrends) blends each day with the next, "
    "and ours does not. Its log likelihood ratios can differ by 2 or more."
)
QUADRATIC_DIFFERS = (
    "SaTScan applies its log-quadratic trend (TimeTrendAdjustmentType) one step late, and the "
    "space-time scan's own (TREND=4) does not. Their log likelihood ratios differ, the more so the "
    "fewer the steps and the more the trend bends. SaTScan's form leaves some of the trend in, "
    "which can show as a false cluster."
)


def adjustments(file: ParameterFile, kind: AnalysisType, model: ModelType | None) -> dict[str, Any]:
    chosen: dict[str, Any] = {
        "adjusting": len(file.data_sets) > 1 and file["MultipleDataSetsPurposeType"] == 1,
        "known_risks": _plays_a_part(file, "UseAdjustmentsByRRFile", model is ModelType.POISSON),
    }
    if kind.in_time:
        chosen.update(_trend(file, model), weekdays=_weekdays(file, model))
    if kind.in_time and kind.in_space:
        return {**chosen, **_area_rates(file, model, chosen.get("trend"))}
    _plays_a_part(file, "SpatialAdjustmentType", False)
    return chosen


def _area_rates(file: ParameterFile, model: ModelType | None, trend: str | None) -> dict[str, Any]:
    """Type 1 keeps each area's cases in the replicates. Type 2 does not, and is meant to go with
    a rate for each step, where the replicates keep the steps' cases instead."""
    kind = file["SpatialAdjustmentType"]
    if kind == 2 and model is ModelType.POISSON and trend != "steps":
        file.log.warn(
            "Under SpatialAdjustmentType=2, SaTScan's replicates do not keep each area's cases, so "
            "its p-values are larger than they need be. This run follows SaTScan. To keep those "
            "cases, as Each area has its own rate (AREA_RATES) does, set it to 1."
        )
        return {"area_rates": True, "keep_area_cases": False}
    return {"area_rates": bool(kind)}


def _plays_a_part(file: ParameterFile, name: str, fits: bool) -> bool:
    if file[name] and not fits:
        file.log.note(f"{name} plays no part in this kind of analysis, here as in SaTScan.")
    return bool(file[name] and fits)


def _trend(file: ParameterFile, model: ModelType | None) -> dict[str, Any]:
    name = "TimeTrendAdjustmentType"
    if not _plays_a_part(file, name, model in (ModelType.POISSON, ModelType.BERNOULLI)):
        return {}
    chosen: dict[str, Any] = {"trend": TRENDS[file[name]]}
    if chosen["trend"] == "given" and model is ModelType.POISSON:
        chosen["trend_percent"] = file["TimeTrendPercentage"]
        if chosen["trend_percent"] <= -100:
            file.refuse("TimeTrendPercentage", "it must be above -100. Correct it.")
    if chosen["trend"] == "quadratic":
        chosen["trend_lag"] = True
        file.log.warn(f"{QUADRATIC_DIFFERS} This run follows SaTScan.")
    return chosen


def _weekdays(file: ParameterFile, model: ModelType | None) -> bool:
    if not file["AdjustForWeeklyTrends"]:
        return False
    if (file["TimeAggregationUnits"], file["TimeAggregationLength"]) != (Precision.DAY, 1):
        why = "it needs steps of one day. Choose those, or set it to n."
        file.refuse("AdjustForWeeklyTrends", why)
    elif model is ModelType.POISSON:
        file.log.warn(WEEKDAYS_DIFFER)
    return True
