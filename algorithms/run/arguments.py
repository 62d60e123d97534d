"""One run's parameter values."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameters,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, Qt

from ...core.errors import InputError
from ...host.compat import field_list, plain
from ...layers.snapshot import TEXT_SUFFIXES, Snapshot
from ...results.record import StoredAnalysis, stored_analysis
from ..parameters.define import label_of

BLANK: tuple[Any, ...] = (None, "", [], [""])
"""How QGIS passes a parameter that was left empty. The last comes from the model designer."""


class Arguments:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self.algorithm, self.values, self.context = algorithm, values, context
        self.layers: dict[str, Snapshot] = {}
        self.matches: dict[str, set[int]] = {}
        self.made_by: StoredAnalysis | None = None
        """The run of ours that wrote the layer of areas, if one did."""
        self.problem = ""
        self._systems: dict[str, QgsCoordinateReferenceSystem] = {}

    def capture(self) -> None:
        """Do what needs the layers themselves, on their own thread.

        A fault waits in `problem`, since QGIS would not pass an exception's message on from here.
        """
        layers = {}
        for definition in self.algorithm.parameterDefinitions():
            name = definition.name()
            if isinstance(definition, QgsProcessingParameterFeatureSource) and self.is_set(name):
                given = self.values[name]
                limits = given if isinstance(given, QgsProcessingFeatureSourceDefinition) else None
                layer = QgsProcessingParameters.parameterAsVectorLayer(
                    definition, {name: limits.source if limits else given}, self.context
                )
                if layer is not None and layer.isValid():
                    layers[name] = layer
                    self.layers[name] = Snapshot(layer, limits)
                    with suppress(InputError):  # A damaged record is no reason to stop a new run.
                        self.made_by = stored_analysis(layer) if name == "INPUT" else self.made_by
                elif not self.text_file(name) or (name == "INPUT" and not self.has("X_FIELD")):
                    self.problem = f"{label_of(definition)} cannot be opened. Check it."
            elif isinstance(definition, QgsProcessingParameterExpression) and "INPUT" in layers:
                self.matches[name] = self._matching(definition, layers["INPUT"])
            elif definition.type() == "crs":
                self._systems[name] = self._crs_in(self.context, name)

    def _matching(
        self, definition: QgsProcessingParameterDefinition, layer: QgsVectorLayer
    ) -> set[int]:
        # QGIS's own reader would put the default in the place of a faulty expression.
        expression = QgsExpression(self.text(definition.name()))
        unknown = sorted(
            name
            for name in expression.referencedColumns() - {QgsFeatureRequest.ALL_ATTRIBUTES}
            if layer.fields().lookupField(name) < 0
        )
        scope = self.algorithm.createExpressionContext(self.values, self.context)
        scope.appendScope(QgsExpressionContextUtils.layerScope(layer))
        expression.prepare(scope)
        matching = set()
        for feature in layer.getFeatures():
            scope.setFeature(feature)
            value = plain(expression.evaluate(scope))
            fault = expression.parserErrorString() or expression.evalErrorString()
            fault = f'the layer has no field "{unknown[0]}"' if unknown else fault
            if fault or not isinstance(value, (bool, int, float, type(None))):
                self.problem = (
                    f'The expression for "{definition.description()}" does not work: '
                    f"{fault.strip() or 'it gives neither true nor false'}. Correct it."
                )
                break
            if value:
                matching.add(feature.id())
        return matching

    def has(self, name: str) -> bool:
        return self.algorithm.parameterDefinition(name) is not None

    def is_set(self, name: str) -> bool:
        """Whether the parameter has a value or a default."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is None:
            return False
        value = plain(self.values.get(name))
        if isinstance(value, QgsProperty):
            value = plain(value.value(self.context.expressionContext())[0])
        return value not in BLANK or plain(definition.defaultValue()) not in BLANK

    def text_file(self, name: str) -> Path | None:
        """A table given as the path of a text file, which need not be one that QGIS can open."""
        value = self.values.get(name)
        definition = self.algorithm.parameterDefinition(name)
        if not (definition.type() == "source" and isinstance(value, str)):
            return None
        return (
            Path(value) if value.lower().endswith(TEXT_SUFFIXES) and Path(value).is_file() else None
        )

    def table(self, name: str) -> Snapshot | Path:
        return self.layers.get(name) or Path(self.values[name])

    def are_same_table(self, name: str, other: str) -> bool:
        if not (self.is_set(name) and self.is_set(other)):
            return False
        first, second = (getattr(one, "origin", one) for one in map(self.table, (name, other)))
        return bool(first == second)

    def crs(self, name: str) -> QgsCoordinateReferenceSystem:
        """QGIS looks for a CRS among the project's layers. On a worker thread, that can crash
        QGIS while it draws the map. So only `capture` consults the project."""
        if name not in self._systems:
            self._systems[name] = self._crs_in(QgsProcessingContext(), name)
        return self._systems[name]

    def _crs_in(self, context: QgsProcessingContext, name: str) -> QgsCoordinateReferenceSystem:
        values = {} if plain(self.values.get(name)) in BLANK else self.values
        crs = self.algorithm.parameterAsCrs(values, name, context)
        # The dialogs pass an invalid CRS where none was chosen.
        unchosen = isinstance(values.get(name), QgsCoordinateReferenceSystem) and not crs.isValid()
        return self.algorithm.parameterAsCrs({}, name, context) if unchosen else crs

    def label(self, name: str) -> str:
        return label_of(self.algorithm.parameterDefinition(name))

    def text(self, name: str) -> str:
        if not self.is_set(name):
            return ""
        if self.algorithm.parameterDefinition(name).type() == "crs":
            crs = self.crs(name)
            # A user's own CRS has a number that means nothing on another computer.
            shared = crs.authid() and not crs.authid().startswith("USER")
            return str(crs.authid() if shared else (crs.isValid() and f"WKT:{crs.toWkt()}") or "")
        return str(self.algorithm.parameterAsString(self.values, name, self.context))

    def fields(self, name: str) -> list[str]:
        return (
            field_list(self.algorithm, self.values, name, self.context) if self.is_set(name) else []
        )

    def switch(self, name: str) -> bool:
        return self.has(name) and bool(
            self.algorithm.parameterAsBool(self.values, name, self.context)
        )

    def date(self, name: str) -> str:
        """The day as it was written, in whatever time zone, as ISO text."""
        value = self.values[name]
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        text = value.toString(Qt.DateFormat.ISODate) if hasattr(value, "toString") else str(value)
        day = QDate.fromString(text.strip()[:10], Qt.DateFormat.ISODate)
        if not day.isValid():
            raise QgsProcessingException(
                f'{self.label(name)} must be a date like 2024-01-31, not "{text}".'
            )
        return str(day.toString(Qt.DateFormat.ISODate))

    def choice(self, name: str) -> int:
        return int(self.algorithm.parameterAsEnum(self.values, name, self.context))

    def number(self, name: str) -> Any:
        """An int or a float, as the parameter is defined, or None if it is not set."""
        if not self.is_set(name):
            return None
        value = self.algorithm.parameterAsDouble(self.values, name, self.context)
        whole = self.algorithm.parameterDefinition(name).dataType()
        return round(value) if whole == QgsProcessingParameterNumber.Type.Integer else value

    def value(self, name: str) -> Any:
        """Of a parameter that is set: a number, a truth value, some text or a tuple of texts."""
        definition = self.algorithm.parameterDefinition(name)
        if name in self.layers:
            return self.layers[name].name + " (part of it)" * self.layers[name].partial
        if definition.type() == "field" and definition.allowMultiple():
            return tuple(self.fields(name))
        readers = {
            "enum": self.choice,
            "datetime": self.date,
            "boolean": self.switch,
            "number": self.number,
        }
        return readers.get(definition.type(), self.text)(name)

    def shown(self) -> list[tuple[str, str, str]]:
        """Each setting's title, name and value, in words."""
        rows = []
        for definition in self.algorithm.parameterDefinitions():
            name, kind = definition.name(), definition.type()
            if definition.isDestination() or (
                kind in ("field", "source") and not self.is_set(name)
            ):
                continue
            areas = self.layers.get("INPUT")
            if name == "COORDINATES_CRS" and areas and not areas.is_table:
                continue  # It is for a table, and would be taken for the CRS of the layer.
            value = self.value(name) if self.is_set(name) else "not set"
            if kind == "enum":
                value = definition.options()[value]
            elif kind == "boolean":
                value = "yes" if value else "no"
            rows.append((definition.description(), name, as_text(value, ", ")))
        return rows


def as_text(value: Any, separator: str) -> str:
    if isinstance(value, (list, tuple)):
        return separator.join(value)
    return f"{value:.12g}" if isinstance(value, float) else str(value)
