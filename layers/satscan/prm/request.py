"""What a parameter file asks for: an `Analysis`, and the files of its data."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ....core import support
from ....core.analysis import Analysis
from ....core.catalogue import MODELS
from ....core.procedures import border, gini
from .. import distances
from ..date_formats import Period
from . import adjustments, restrictions, timing
from .file_paths import found, locate
from .parameter_file import ParameterFile
from .refusals import kind_and_model, lacks, refuse_options
from .settings import PENALTIES, AnalysisType, ModelType

GUMBEL = 3
"""PValueReportType."""
DIRECTIONS = {1: "high", 2: "low", 3: "both"}
"""By ScanAreas."""
_KEYS = {
    "OUTCOMES": ("CaseFile2",),
    "SERIES": ("CaseFile2",),
    "WINDOW": ("TimeTrendAdjustmentType",),
    "SECONDARY": ("IterativeScan", "ReportGiniClusters"),
    "BORDER": ("CalculateOliveira",),
    **adjustments.KEYS,
    **restrictions.KEYS,
}
"""The settings of a file that lie behind those of ours which do not combine with everything."""
REPLICATES = range(9, 100_000)


class Request(NamedTuple):
    """`paths` are by the names of their settings. The file asks for at most `most_clusters`, and
    for none after one whose p-value is above `last_p`."""

    file: ParameterFile
    kind: AnalysisType
    model: ModelType
    period: Period
    paths: dict[str, Path]
    analysis: Analysis
    most_clusters: int | None
    last_p: float

    @property
    def gini_as_well(self) -> bool:
        """Whether the file asks for the Gini clusters beside those of its `analysis`."""
        asked = self.kind is AnalysisType.SPATIAL and self.file["ReportGiniClusters"]
        return bool(asked and self.analysis.secondary != "gini")


def read_request(file: ParameterFile, alpha: float, replicates: int | None) -> Request:
    """`replicates` overrule the file's. Every setting at fault is named in one error."""
    kind, model = kind_and_model(file)
    refuse_options(file, kind, model)
    period = timing.study_period(file)
    chosen = {**_test(file, model, replicates), "alpha": alpha, "window": "whole_map"}
    chosen.update(restrictions.cluster_limits(file, model))
    if kind is None or kind.in_space:
        chosen.update(_windows(file))
    if kind:
        chosen.update(adjustments.adjustments(file, kind, model))
        chosen.update(restrictions.further_windows(file, kind))
    if kind and kind.in_time:
        chosen.update(timing.settings(file, kind, period), in_time=True)
    if len(file.data_sets) > 1:
        sets = tuple(f"cases_{number}" for number, _ in enumerate(file.data_sets, 1))
        chosen.update({"series": "data_set"} if kind and kind.in_time else {"outcomes": sets})
    by_gini = kind is AnalysisType.SPATIAL and file["ReportGiniClusters"]
    analysis = Analysis(**chosen, **_reporting(file, kind, by_gini, alpha))
    if kind is not None and model is not None:
        key = next(key for key, entry in MODELS.items() if entry.satscan == model)
        analysis = _combined(file, replace(analysis, model=key), by_gini)
    paths = {}
    if kind is not None and model is not None:
        paths = locate(file, _needed(file, kind, model, analysis))
    file.stop_at_faults()
    if kind is None or model is None or period is None:
        raise AssertionError("Each is None only for a fault.")
    if not kind.in_space and (coordinates := found(file, "CoordinatesFile")):
        paths["CoordinatesFile"] = coordinates
    return Request(file, kind, model, period, paths, analysis, *_last_cluster(file, kind))


def _combined(file: ParameterFile, analysis: Analysis, by_gini: bool) -> Analysis:
    """Refuse the settings that we have, but not together. Those that play no part are dropped."""
    asked = replace(analysis, secondary="gini") if by_gini else analysis
    for name, rule in support.objections(asked, asked.changed_from(Analysis())).items():
        for key in filter(file.__getitem__, _KEYS[name]):
            if rule.verdict is support.Verdict.UNUSED:
                file.log.warn(f"{key} was not used. {rule.reason}")
                analysis = replace(analysis, **{name.lower(): getattr(Analysis(), name.lower())})
            else:
                file.refuse(key, f"ClusterScan has it as {name}, but not here. {rule.reason}")
    return analysis


def _needed(
    file: ParameterFile, kind: AnalysisType, model: ModelType, analysis: Analysis
) -> list[str]:
    """In time alone there need be no coordinates, and no population if it is constant."""
    names = ["CaseFile"]
    if model is ModelType.BERNOULLI:
        names.append("ControlFile")
    if model is ModelType.POISSON and (kind.in_space or file["PopulationFile"]):
        names.append("PopulationFile")
    own = [name + suffix for suffix in file.data_sets for name in names]
    own += [adjustments.RISK_FILE] * analysis.known_risks
    own += [restrictions.SIZE_FILE] * (analysis.max_other_share is not None)
    return own + ["CoordinatesFile"] * kind.in_space


def _test(file: ParameterFile, model: ModelType | None, replicates: int | None) -> dict[str, Any]:
    if replicates is None and file["MonteCarloReps"] not in REPLICATES:
        file.refuse(
            "MonteCarloReps",
            f"a scan here takes from {REPLICATES[0]} to {REPLICATES[-1]:,} replicates. Change it, "
            "or give Replicates (REPLICATES) in its place.",
        )
    gumbel = file["PValueReportType"] == GUMBEL
    if file["PValueReportType"] in (0, 2) or file["EarlySimulationTermination"]:
        file.log.note(
            "Every replicate is run, and p-values are ranks among them. Under this file's "
            "PValueReportType, SaTScan may stop early, or give a strong cluster a Gumbel p-value."
        )
    direction = "high" if model is ModelType.MULTINOMIAL else DIRECTIONS[file["ScanAreas"]]
    chosen = {"direction": direction, "replicates": replicates or file["MonteCarloReps"]}
    return {**chosen, "p_method": "gumbel" if gumbel else "rank"}


def _windows(file: ParameterFile) -> dict[str, Any]:
    chosen = {"window": "circular", "max_share": file["MaxSpatialSizeInPopulationAtRisk"]}
    degrees, elliptic = file["CoordinatesType"] == 1, file["SpatialWindowShapeType"] == 1
    if file["UseDistanceFromCenterOption"]:
        reach = file["MaxSpatialSizeInDistanceFromCenter"]
        limit = "max_semi_minor" if elliptic else "max_radius"
        chosen[limit] = distances.metres_of(reach) if degrees else reach
        if not reach:
            file.refuse("MaxSpatialSizeInDistanceFromCenter", "it must be above 0. Correct it.")
    if elliptic:
        chosen.update(window="elliptic", penalty=PENALTIES[file["NonCompactnessPenalty"]])
        chosen["ellipses"] = restrictions.ellipses(file)
        if degrees and file.sound("CoordinatesType"):
            why = "SaTScan has no ellipses in latitude and longitude. Give Cartesian coordinates."
            file.refuse("SpatialWindowShapeType", why)
    return chosen


def listed(numbers: tuple[float, ...]) -> str:
    return ",".join(f"{number:.15g}" for number in numbers)


def _reporting(
    file: ParameterFile, kind: AnalysisType | None, by_gini: bool, alpha: float
) -> dict[str, Any]:
    """Which clusters are reported, and how sure they are."""
    chosen: dict[str, Any] = {}
    if kind is None or kind.in_space or file["IterativeScan"]:
        chosen["secondary"] = _secondary(file, by_gini)
    if file["CalculateOliveira"]:
        chosen["border"] = _redraws(file, alpha)
    return chosen


def _secondary(file: ParameterFile, by_gini: bool) -> str:
    ranked = file["ReportHierarchicalClusters"] and not file["IterativeScan"]
    if ranked and file["CriteriaForReportingSecondaryClusters"]:
        lacks(file, "CriteriaForReportingSecondaryClusters", "secondary clusters that overlap")
    if by_gini:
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
        return "centres" if ranked else "gini"
    return "iterative" if file["IterativeScan"] else "centres"


def _redraws(file: ParameterFile, alpha: float) -> int:
    if file["OliveiraPvalueCutoff"] != (alpha if alpha < 1 else border.USUAL_LEVEL):
        why = "here it is the significance level. Give Significance level (ALPHA) the same value."
        file.refuse("OliveiraPvalueCutoff", why)
    if not 0 < file["NumBootstrapReplications"] <= REPLICATES[-1]:
        file.refuse("NumBootstrapReplications", f"it must be from 1 to {REPLICATES[-1]:,}.")
    return int(file["NumBootstrapReplications"])


def _last_cluster(file: ParameterFile, kind: AnalysisType) -> tuple[int | None, float]:
    if file["IterativeScan"]:
        return max(file["IterativeScanMaxIterations"], 1), file["IterativeScanMaxPValue"]
    by_gini = kind is AnalysisType.SPATIAL and file["ReportGiniClusters"]
    return None if by_gini or file["ReportHierarchicalClusters"] else 1, 1.0
