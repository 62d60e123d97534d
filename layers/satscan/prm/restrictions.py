"""A parameter file's limits on cases and risk, and its rarer windows, as those of an `Analysis`."""

from __future__ import annotations

import math
from typing import Any

from ....core.errors import InputError
from ....core.windows.nested.elliptic import USUAL_ELLIPSES, Elliptic
from .parameter_file import ParameterFile
from .settings import AnalysisType, ModelType

SIZE_FILE = "MaxCirclePopulationFile"
KEYS = {
    "MIN_RISK": ("RiskLimitHighClusters", "RiskLimitLowClusters"),
    "MAX_RISK": ("RiskLimitLowClusters",),
}
"""The settings of a file that lie behind ours."""


def cluster_limits(file: ParameterFile, model: ModelType | None) -> dict[str, Any]:
    """Those that apply to the directions that are scanned."""
    high, low = file["ScanAreas"] != 2, file["ScanAreas"] != 1
    chosen = _risk_limits(file, high, low)
    # For categories, SaTScan ignores both limits on the number of cases.
    if model not in (ModelType.ORDINAL, ModelType.MULTINOMIAL):
        chosen["min_cases"] = file["MinimumCasesInHighRateClusters"]
        least = file["MinimumCasesInLowRateClusters"]
        if low and least > 2 * (model is ModelType.NORMAL):
            chosen["min_low_cases"] = least
        if model is ModelType.NORMAL and max(least, chosen["min_cases"]) > 2:
            file.log.warn(
                "Under the normal model, SaTScan applies MinimumCasesInHighRateClusters to low "
                "clusters, and MinimumCasesInLowRateClusters to high ones. Here each applies as "
                "it is named, so the clusters can differ."
            )
    return chosen


def _risk_limits(file: ParameterFile, high: bool, low: bool) -> dict[str, Any]:
    """One limit serves where it can, since MIN_RISK is a parameter of our own scans."""
    least = file["RiskThresholdHighClusters"] if high and file["RiskLimitHighClusters"] else 1.0
    most = file["RiskThresholdLowClusters"] if low and file["RiskLimitLowClusters"] else 1.0
    if least < 1:
        file.refuse("RiskThresholdHighClusters", "it must be at least 1. Correct it.")
    if most > 1:
        file.refuse("RiskThresholdLowClusters", "it must be at most 1. Correct it.")
    if not high and most > 1e-30:
        return {"min_risk": 1 / most}
    if not low or math.isclose(least * most, 1, rel_tol=1e-12):
        return {"min_risk": least}
    return {"min_risk": least, "max_risk": most}


def further_windows(file: ParameterFile, kind: AnalysisType) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    if kind.in_space and file["UseMaxCirclePopulationFileOption"]:
        chosen["max_other_share"] = file["MaxSpatialSizeInMaxCirclePopulationFile"]
        if not 0 < chosen["max_other_share"] <= 100:
            why = "it must be above 0 and at most 100. Correct it."
            file.refuse("MaxSpatialSizeInMaxCirclePopulationFile", why)
    if kind.in_space and kind.in_time:
        chosen.update(
            whole_period=file["IncludePurelySpatial"], whole_map=file["IncludePurelyTemporal"]
        )
    return chosen


def ellipses(file: ParameterFile) -> tuple[tuple[float, int], ...] | None:
    """None for the usual ones."""
    ratios, angles = file["EllipseShapes"], file["EllipseAngles"]
    if not ratios and not angles:
        file.log.warn(
            "The file lists no EllipseShapes, so the usual ellipses were scanned. SaTScan's batch "
            "program then scans circles alone. Add EllipseShapes and EllipseAngles to settle it."
        )
        return None
    if len(ratios) != len(angles) or any(count % 1 for count in angles):
        why = "EllipseAngles must give a whole number for each of EllipseShapes. Correct them."
        file.refuse("EllipseAngles" if angles else "EllipseShapes", why)
        return None
    found = tuple(zip(ratios, map(int, angles)))
    try:
        Elliptic(ellipses=found)
    except InputError as error:
        file.refuse("EllipseShapes", f"{error} Correct it, or EllipseAngles.")
    return None if found == USUAL_ELLIPSES else found
