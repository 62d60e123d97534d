"""Saves the example models again, with a value for each parameter that their steps have gained.

Before QGIS 3.32, the designer calls a step invalid if it lacks one, even one that has a default.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingModelChildParameterSource

from ...host.resources import MODELS
from .headless import run_in_qgis


def lacking(step: Any) -> list[Any]:
    """The parameters that need a value, and have none in this step of a model."""
    return [
        one
        for one in step.algorithm().parameterDefinitions()
        if not (one.isDestination() or one.flags() & one.Flag.FlagOptional)
        and one.name() not in step.parameterSources()
    ]


def main() -> None:
    for path in sorted(MODELS.glob("*.model3")):
        model = QgsProcessingModelAlgorithm()
        if not model.fromFile(str(path)):
            raise OSError(f"{path} could not be read.")
        for step in map(model.childAlgorithm, model.childAlgorithms()):
            for one in lacking(step):
                value = QgsProcessingModelChildParameterSource.fromStaticValue(one.defaultValue())
                step.addParameterSources(one.name(), [value])
        valid, problems = model.validate()
        if not valid:
            raise ValueError(f"Mend {path.name} in the designer: {problems}")
        if not model.toFile(str(path)):
            raise OSError(f"{path} could not be written.")
        print(path.resolve())


if __name__ == "__main__":
    run_in_qgis(main)
