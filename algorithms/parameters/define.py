"""Short ways to define a parameter with its help."""

from __future__ import annotations

import enum
import html
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

Source = QgsProcessing.SourceType


class Use(enum.Enum):
    """The dock folds away all but the common parameters. For the toolbox, see `Algorithm.BASIC`."""

    COMMON = enum.auto()
    RARE = enum.auto()


def described(parameter: Parameter, text: str, use: Use = Use.COMMON) -> Parameter:
    parameter.setHelp(html.escape(text, quote=False))
    if use is not Use.COMMON:
        parameter.setMetadata({**parameter.metadata(), "use": use.name})
    return parameter


def is_advanced(parameter: Parameter) -> bool:
    return bool(parameter.flags() & Parameter.Flag.FlagAdvanced)


def is_folded(parameter: Parameter) -> bool:
    return "use" in parameter.metadata()


def label_of(parameter: Parameter) -> str:
    """How a message names a parameter, so that it is found both in a dialog and in a script."""
    return f'"{parameter.description()}" ({parameter.name()})'


def layer(
    name: str, title: str, text: str, optional: bool = False, use: Use = Use.COMMON
) -> Parameter:
    """Any vector layer or table."""
    table = QgsProcessingParameterFeatureSource(name, title, [Source.TypeVector], optional=optional)
    return described(table, text, use)


def field(
    name: str,
    title: str,
    text: str,
    optional: bool = True,
    use: Use = Use.COMMON,
    parent: str = "INPUT",
) -> Parameter:
    """A field of any type, since numbers often arrive as text."""
    return described(
        QgsProcessingParameterField(name, title, None, parent, optional=optional), text, use
    )


def fields(
    name: str, title: str, text: str, use: Use = Use.COMMON, parent: str = "INPUT"
) -> Parameter:
    several = QgsProcessingParameterField(
        name, title, None, parent, allowMultiple=True, optional=True
    )
    return described(several, text, use)


def switch(name: str, title: str, text: str, use: Use = Use.COMMON) -> Parameter:
    return described(QgsProcessingParameterBoolean(name, title, False), text, use)


def choice(
    name: str,
    title: str,
    options: Sequence[str] | Mapping[str, str],
    text: str,
    default: int = 0,
    use: Use = Use.COMMON,
    sets: str = "",
) -> Parameter:
    """For a setting of the `Analysis`, `options` map its words to their titles. `sets` names that
    setting where the parameter has another name."""
    titles = list(options.values() if isinstance(options, Mapping) else options)
    parameter = QgsProcessingParameterEnum(name, title, titles, defaultValue=default)
    parameter.setMetadata({"words": list(options), "sets": sets or name})
    return described(parameter, text, use)


def setting_of(parameter: Parameter) -> str:
    return str(parameter.metadata().get("sets", parameter.name()))


def words_of(parameter: Parameter) -> list[str]:
    return list(parameter.metadata().get("words", ()))


def number(
    name: str,
    title: str,
    default: float | None,
    limits: tuple[float, float | None],
    text: str,
    use: Use = Use.COMMON,
) -> Parameter:
    """It takes whole numbers if the lower limit is an int. With no default it is optional."""
    least, most = limits
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if isinstance(least, int) else kinds.Double
    parameter = QgsProcessingParameterNumber(name, title, kind, default, default is None, least)
    if most is not None:
        parameter.setMaximum(most)
    return described(parameter, text, use)


def sink(
    name: str, title: str, kind: Any, text: str, optional: bool = False, usual: bool = True
) -> Parameter:
    return described(
        QgsProcessingParameterFeatureSink(name, title, kind, None, optional, usual), text
    )


def file_output(name: str, title: str, pattern: str, text: str, usual: bool) -> Parameter:
    destination = QgsProcessingParameterFileDestination(name, title, pattern, None, True, usual)
    return described(destination, text)
