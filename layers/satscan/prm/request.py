"""What a parameter file asks for: an `Analysis`, and the files of its data."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ....core import support
from ....core.analysis import Analysis
from ....core.catalogue import MODELS
from ....core.rules import Verdict
from ..date_formats import Period
from . import adjustments, reported, restrictions, timing
from .file_paths import found, locate
from .parameter_file import ParameterFile
from .place_settings import check_places, files_of_places, length_of
from .refusals import kind_and_model, refuse_options
from .settings import PENALTIES, AnalysisType, ModelType

_KEYS = {
    "OUTCOMES": ("CaseFile2",),
    "SERIES": ("CaseFile2",),
    "WINDOW": ("TimeTrendAdjustmentType",),
    **reported.KEYS,
    **adjustments.KEYS,
    **restrictions.KEYS,
}
"""The settings of a file that lie behind those of ours which do not combine with everything."""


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


def read_request(file: ParameterFile, alpha: float, replicates: int | None) -> Request:
    """`replicates` overrule the file's. Every setting at fault is named in one error."""
    kind, model = kind_and_model(file)
    refuse_options(file, kind, model)
    period = timing.study_period(file)
    chosen = reported.inference(file, kind, model, replicates)
    chosen.update(alpha=alpha, window="whole_map")
    chosen.update(restrictions.cluster_limits(file, model))
    if kind is None or kind.in_space:
        check_places(file)
        chosen.update(_windows(file))
    if kind:
        chosen.update(adjustments.adjustments(file, kind, model))
        chosen.update(restrictions.further_windows(file, kind))
    if kind and kind.in_time:
        chosen.update(timing.settings(file, kind, period), in_time=True)
    if len(file.data_sets) > 1:
        sets = tuple(f"cases_{number}" for number, _ in enumerate(file.data_sets, 1))
        chosen.update({"series": "data_set"} if kind and kind.in_time else {"outcomes": sets})
    analysis = Analysis(**chosen, **reported.reporting(file, kind, model, chosen))
    if kind is not None and model is not None:
        key = next(key for key, entry in MODELS.items() if entry.satscan == model)
        analysis = _combined(file, replace(analysis, model=key))
    paths = {}
    if kind is not None and model is not None:
        paths = locate(file, _needed(file, kind, model, analysis))
    file.stop_at_faults()
    if kind is None or model is None or period is None:
        raise AssertionError("Each is None only for a fault.")
    only_for_a_map = not kind.in_space or (file["UseNeighborsFile"] and file["CoordinatesFile"])
    if only_for_a_map and (coordinates := found(file, "CoordinatesFile")):
        paths["CoordinatesFile"] = coordinates
    last = reported.last_cluster(file, analysis.secondary)
    return Request(file, kind, model, period, paths, analysis, *last)


def _combined(file: ParameterFile, analysis: Analysis) -> Analysis:
    """Refuse the settings that we have, but not together. Those that play no part are dropped."""
    for name, rule in support.objections(analysis, analysis.changed_from(Analysis())).items():
        for key in filter(file.__getitem__, _KEYS[name]):
            if rule.verdict is Verdict.UNUSED:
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
    return own + files_of_places(file) * kind.in_space


def _windows(file: ParameterFile) -> dict[str, Any]:
    chosen = {"window": "circular", "max_share": file["MaxSpatialSizeInPopulationAtRisk"]}
    degrees, elliptic = file["CoordinatesType"] == 1, file["SpatialWindowShapeType"] == 1
    if file["UseDistanceFromCenterOption"]:
        reach = file["MaxSpatialSizeInDistanceFromCenter"]
        limit = "max_semi_minor" if elliptic else "max_radius"
        chosen[limit] = length_of(file, reach)
        if not reach:
            file.refuse("MaxSpatialSizeInDistanceFromCenter", "it must be above 0. Correct it.")
    if elliptic:
        chosen.update(window="elliptic", penalty=PENALTIES[file["NonCompactnessPenalty"]])
        chosen["ellipses"] = restrictions.ellipses(file)
        if degrees and file.sound("CoordinatesType"):
            why = "SaTScan has no ellipses in latitude and longitude. Give Cartesian coordinates."
            file.refuse("SpatialWindowShapeType", why)
    return chosen
