"""How a parameter file's clusters are tested, and which are reported, as an `Analysis` has it."""

from __future__ import annotations

from typing import Any

from ....core.catalogue import OVERLAPS
from ....core.procedures import border, gini
from ..words import listed
from .parameter_file import ParameterFile
from .place_settings import length_of
from .refusals import lacks
from .settings import AnalysisType, ModelType

AUTOMATIC, RANK, SEQUENTIAL, GUMBEL = range(4)
"""The values of PValueReportType."""
DIRECTIONS = {1: "high", 2: "low", 3: "both"}
"""By ScanAreas."""
REPLICATES = range(9, 100_000)
KEYS = {
    "SECONDARY": ("IterativeScan", "ReportGiniClusters"),
    "BORDER": ("CalculateOliveira",),
}
"""The settings of a file that lie behind ours."""
BERNOULLI_GINI = (
    "Under the Bernoulli model, SaTScan's Gini coefficients (ReportGiniClusters) are not those of "
    "the Lorenz curve, and ours are. It can therefore choose other Gini clusters."
)
_OF_COUNTS = (ModelType.POISSON, ModelType.BERNOULLI)


def has_gumbel(kind: AnalysisType | None, model: int | None, direction: str) -> bool:
    """Whether SaTScan has Gumbel p-values for such an analysis."""
    models = (*_OF_COUNTS, ModelType.PERMUTATION)
    if kind is AnalysisType.SPATIAL:
        return direction == "high" and model in (*models, ModelType.ORDINAL, ModelType.MULTINOMIAL)
    return direction == "high" and bool(kind and kind.in_space) and model in models


def inference(
    file: ParameterFile, kind: AnalysisType | None, model: ModelType | None, replicates: int | None
) -> dict[str, Any]:
    """`replicates` overrule the file's."""
    if replicates is None:
        replicates = file["MonteCarloReps"]
        if replicates and replicates not in REPLICATES:
            file.refuse(
                "MonteCarloReps",
                f"a scan here takes from {REPLICATES[0]} to {REPLICATES[-1]:,} replicates, or 0. "
                "Change it, or give Replicates (REPLICATES) in its place.",
            )
    direction = "high" if model is ModelType.MULTINOMIAL else DIRECTIONS[file["ScanAreas"]]
    chosen = {"direction": direction, "replicates": replicates}
    method = file["PValueReportType"]
    if file["Version"] < (9,) and file.has("EarlySimulationTermination"):
        method = SEQUENTIAL if file["EarlySimulationTermination"] else RANK
    if not replicates or method == RANK:
        return chosen
    if method == GUMBEL:
        return {**chosen, "p_method": "gumbel", "any_curve": True}
    if method == SEQUENTIAL:
        chosen["stop_after"] = file["EarlyTerminationThreshold"]
        if not chosen["stop_after"]:
            file.refuse("EarlyTerminationThreshold", "it must be 1 or more. Correct it.")
    ranks_only = method == SEQUENTIAL or not has_gumbel(kind, model, direction)
    if ranks_only:
        file.log.note(
            "As in SaTScan under these settings, the test may stop early, but no p-value comes "
            "from a Gumbel curve."
        )
    return {
        **chosen,
        "p_method": "automatic",
        "ranks_only": ranks_only,
        "any_curve": not ranks_only,
    }


def reporting(
    file: ParameterFile, kind: AnalysisType | None, model: ModelType | None, chosen: dict[str, Any]
) -> dict[str, Any]:
    """Which clusters are reported, and how sure they are, beside the settings already `chosen`."""
    own: dict[str, Any] = {}
    ranked = file["ReportHierarchicalClusters"]
    if file["IterativeScan"]:
        own["secondary"] = "iterative"
    elif ranked and (kind is None or kind.in_space):
        own["overlap"] = list(OVERLAPS)[file["CriteriaForReportingSecondaryClusters"]]
    if _wants_gini(file, kind, model):
        own["secondary"] = "gini_and_ranked" if ranked else "gini"
    if file["UseReportOnlySmallerClusters"] and (kind is None or kind.in_space):
        own.update(_smaller(file, chosen))
    if own.get("secondary") == "gini_and_ranked":
        own.update(_within_gini(file, own.get("reported_share", chosen["max_share"])))
    if file["CalculateOliveira"]:
        own["border"] = _redraws(file, chosen["alpha"])
    return own


def _wants_gini(file: ParameterFile, kind: AnalysisType | None, model: ModelType | None) -> bool:
    if not (file["ReportGiniClusters"] and kind is AnalysisType.SPATIAL):
        return False
    if file["ReportHierarchicalClusters"] and (model not in _OF_COUNTS or file.data_sets[1:]):
        file.log.warn(
            "ReportGiniClusters was not used, since Gini clusters need one data set of counts "
            "here. Only the hierarchical clusters are reported, and SaTScan may list more."
        )
        return False
    if file["IterativeScan"]:
        what = "Gini clusters in an iterative scan"
        lacks(file, "ReportGiniClusters", what, "Set it or IterativeScan to n")
    if file["GiniIndexClusterReportingType"]:
        lacks(file, "GiniIndexClusterReportingType", "report of every Gini limit's clusters")
    if file["GiniIndexClustersPValueCutOff"] != gini.LEVEL:
        remedy = f"Set it to {gini.LEVEL}"
        lacks(file, "GiniIndexClustersPValueCutOff", "other level for Gini clusters", remedy)
    if file["SpatialMaxima"] not in ((), gini.LIMITS):
        remedy = f"Set it to {listed(gini.LIMITS)}"
        lacks(file, "SpatialMaxima", "other limits for Gini clusters", remedy)
    if model is ModelType.BERNOULLI:
        file.log.warn(BERNOULLI_GINI)
    return True


def _within_gini(file: ParameterFile, share: float) -> dict[str, float]:
    below = max((limit for limit in gini.LIMITS if limit <= share), default=share)
    if below == share:
        return {}
    file.log.note(
        f"As in SaTScan, no cluster above {below:g}% is reported, since that is the largest of "
        f"the limits for Gini clusters within {share:g}%."
    )
    return {"reported_share": below}


def _smaller(file: ParameterFile, chosen: dict[str, Any]) -> dict[str, Any]:
    """The limits on what is reported. One that is no lower than that of the search is left out."""
    keys = {"share": "MaxSpatialSizeInPopulationAtRisk_Reported"}
    if file["UseDistanceFromCenterOption_Reported"]:
        kind = "semi_minor" if chosen["window"] == "elliptic" else "radius"
        keys[kind] = "MaxSpatialSizeInDistanceFromCenter_Reported"
    if file["UseMaxCirclePopulationFileOption_Reported"]:
        keys["other_share"] = "MaxSizeInMaxCirclePopulationFile_Reported"
    found = {}
    for kind, key in keys.items():
        limit = file[key]
        if not limit:
            file.refuse(key, "it must be above 0. Correct it.")
        if kind == "radius":
            limit = length_of(file, limit)
        if limit < (chosen.get(f"max_{kind}") or float("inf")):
            found[f"reported_{kind}"] = limit
    if "reported_other_share" in found and "max_other_share" not in chosen:
        found["max_other_share"] = 100
    return found


def _redraws(file: ParameterFile, alpha: float) -> int:
    if file["OliveiraPvalueCutoff"] != (alpha if alpha < 1 else border.USUAL_LEVEL):
        why = "here it is the significance level. Give Significance level (ALPHA) the same value."
        file.refuse("OliveiraPvalueCutoff", why)
    if not 0 < file["NumBootstrapReplications"] <= REPLICATES[-1]:
        file.refuse("NumBootstrapReplications", f"it must be from 1 to {REPLICATES[-1]:,}.")
    return int(file["NumBootstrapReplications"])


def last_cluster(file: ParameterFile, secondary: str) -> tuple[int | None, float]:
    """The most clusters that the file asks for, and the p-value after which it asks for none."""
    if secondary == "iterative":
        return max(file["IterativeScanMaxIterations"], 1), file["IterativeScanMaxPValue"]
    return None if secondary == "gini" or file["ReportHierarchicalClusters"] else 1, 1.0
