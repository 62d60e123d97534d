"""The folded settings of each method, kept between starts."""

from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsSettings


def _keys(algorithm: QgsProcessingAlgorithm, names: Iterable[str]) -> dict[str, str]:
    """Where each is stored. Fields and layers belong to one project, and are not."""
    return {
        name: f"clusterscan/dock/{algorithm.name()}/{name}"
        for name in names
        if algorithm.parameterDefinition(name).type() in ("number", "enum")
    }


def store(
    algorithm: QgsProcessingAlgorithm, defaults: Mapping[str, Any], values: Mapping[str, Any]
) -> None:
    """A setting that is at its default is forgotten, so that it follows a later default."""
    settings = QgsSettings()
    for name, key in _keys(algorithm, defaults).items():
        if values[name] in (None, defaults[name]):
            settings.remove(key)
        else:
            settings.setValue(key, str(values[name]))


def recall(algorithm: QgsProcessingAlgorithm, names: Iterable[str]) -> dict[str, float]:
    settings, values = QgsSettings(), {}
    for name, key in _keys(algorithm, names).items():
        try:
            number = float(settings.value(key, ""))
        except (TypeError, ValueError):
            continue
        value = int(number) if number.is_integer() else number
        if algorithm.parameterDefinition(name).checkValueIsAcceptable(value):
            values[name] = value
    return values
