"""The settings of a parameter file that ask for something which we do not have."""

from __future__ import annotations

from .parameter_file import ParameterFile
from .settings import AnalysisType, ModelType

_OTHER_KINDS = {5: "spatial variation in temporal trends", 7: "seasonal scan"}
_OTHER_MODELS = {6: "continuous Poisson", 8: "rank", 9: "uniform time", 10: "batched"}

_ALWAYS = {
    "PerformPowerEvaluation": "power evaluation from this file (see the power simulation)",
    "PerformStandardDrilldown": "drilldown",
    "PerformBernoulliDrilldown": "drilldown",
    "SimulatedDataMethodType": "replicates from a file",
    "IsotonicScan": "isotonic scan",
}
_IN_SPACE = {"MultipleCoordinatesType": "locations with several coordinates"}


def lacks(file: ParameterFile, name: str, what: str, remedy: str = "") -> None:
    """Refuse a setting for asking `what`. The usual remedy is to turn it off."""
    off = "n" if isinstance(file[name], bool) else "0"
    file.refuse(name, f"ClusterScan has no {what}. {remedy or f'Set it to {off}'}.")


def kind_and_model(file: ParameterFile) -> tuple[AnalysisType | None, ModelType | None]:
    """None for one that is refused."""
    kind, model = file["AnalysisType"], file["ModelType"]
    if kind in _OTHER_KINDS:
        lacks(file, "AnalysisType", _OTHER_KINDS[kind], "Run it in SaTScan")
    if model in _OTHER_MODELS:
        lacks(file, "ModelType", f"{_OTHER_MODELS[model]} model", "Run it in SaTScan")
    if model == ModelType.PERMUTATION and file.sound("AnalysisType") and kind not in (3, 4):
        file.refuse("ModelType", "this model needs space and time. Set AnalysisType to 3 or 4.")
    return (
        AnalysisType(kind) if file.sound("AnalysisType") else None,
        ModelType(model) if file.sound("ModelType") else None,
    )


def refuse_options(file: ParameterFile, kind: AnalysisType | None, model: ModelType | None) -> None:
    """An option that plays no part in this kind of analysis is passed over, as in SaTScan."""
    options = dict(_ALWAYS)
    if kind is None or kind.in_space:
        options.update(_IN_SPACE)
    if kind and kind.prospective:
        options["AdjustForEarlierAnalyses"] = "adjustment for earlier analyses"
    for name, what in options.items():
        if file[name]:
            lacks(file, name, what)
