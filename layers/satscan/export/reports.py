"""How a scan's clusters are tested, and which are reported, as SaTScan's settings."""

from __future__ import annotations

from typing import Any

from ....core.catalogue import MODELS, OVERLAPS
from ..prm import reported
from .place_rows import length_in_files
from .scanned import Scanned

CARRIED = (
    "DIRECTION REPLICATES P_METHOD STOP_AFTER RANKS_ONLY ANY_CURVE OVERLAP REPORTED_SHARE "
    "REPORTED_RADIUS REPORTED_OTHER_SHARE REPORTED_SEMI_MINOR"
)
NO_CURVE = (
    "SaTScan has no Gumbel p-values for this model, window or direction. Its automatic p-values "
    "will stop early as ours do, but none will be below 1 / (replicates + 1)."
)


def has_curve(scan: Scanned) -> bool:
    analysis = scan.analysis
    return reported.has_gumbel(scan.kind, MODELS[analysis.model].satscan, analysis.direction)


def reports_lacking(scan: Scanned) -> list[str]:
    analysis = scan.analysis
    faults = {
        "Gumbel p-values (P_METHOD) for this model, window or direction": (
            analysis.p_method == "gumbel" and not has_curve(scan)
        ),
        "a reported radius (REPORTED_RADIUS) for ellipses": (
            analysis.reported_radius is not None and analysis.window == "elliptic"
        ),
    }
    return [what for what, holds in faults.items() if holds]


def reports_settings(scan: Scanned) -> dict[str, Any]:
    analysis = scan.analysis
    early = reported.SEQUENTIAL if analysis.ranks_only else reported.AUTOMATIC
    methods = {"rank": reported.RANK, "gumbel": reported.GUMBEL, "automatic": early}
    return {
        "ScanAreas": next(n for n, own in reported.DIRECTIONS.items() if own == analysis.direction),
        "PValueReportType": methods[analysis.p_method],
        "EarlyTerminationThreshold": analysis.stop_after,
        "MonteCarloReps": analysis.replicates,
        "CriteriaForReportingSecondaryClusters": list(OVERLAPS).index(analysis.overlap),
        **_smaller(scan),
    }


def _smaller(scan: Scanned) -> dict[str, Any]:
    """SaTScan takes no reported limit that is above that of the search."""
    analysis, settings = scan.analysis, dict[str, Any]()
    radius = analysis.reported_radius
    if radius is not None:
        radius = min(radius, analysis.max_radius or radius)
        radius = length_in_files(scan, radius)
    if reach := radius or analysis.reported_semi_minor:
        settings["UseDistanceFromCenterOption_Reported"] = True
        settings["MaxSpatialSizeInDistanceFromCenter_Reported"] = reach
    if share := analysis.reported_other_share:
        settings["UseMaxCirclePopulationFileOption_Reported"] = True
        settings["MaxSizeInMaxCirclePopulationFile_Reported"] = share
    if not (settings or analysis.reported_share):
        return {}
    share = min(analysis.reported_share or 100, analysis.max_share)
    return {
        **settings,
        "UseReportOnlySmallerClusters": True,
        "MaxSpatialSizeInPopulationAtRisk_Reported": share,
    }
