"""A widget for each of an algorithm's parameters, in two parts: the data's and the scan's."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameters,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import (
    QgsGui,
    QgsMapCanvas,
    QgsProcessingContextGenerator,
    QgsProcessingGui,
    QgsProcessingParameterWidgetContext,
)
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QCheckBox

from ...algorithms.parameters.define import is_folded
from ...host.compat import plain
from .data_kinds import DataKind
from .fitting import data_parameters
from .form_part import FormPart, box_of_layers

REDRAWS = 1000
COORDINATES = ("X_FIELD", "Y_FIELD", "COORDINATES_CRS")


def source_of(value: Any) -> Any:
    """The layer's id or path, also where only its selected features are meant."""
    is_selection = isinstance(value, QgsProcessingFeatureSourceDefinition)
    return value.source.staticValue() if is_selection else value


class Contexts(QgsProcessingContextGenerator):
    def __init__(self) -> None:
        super().__init__()
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())

    def processingContext(self) -> QgsProcessingContext:
        return self.context


class Controls(QObject):
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        kind: DataKind,
        canvas: QgsMapCanvas,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self.algorithm, self._contexts = algorithm, Contexts()
        self.context = self._contexts.context
        self.data_part, self.scan_part = FormPart("More about the data"), FormPart("More settings")
        self.wrappers: dict[str, Any] = {}
        self.border, self._redraws = QCheckBox("Show how sure the border is"), REDRAWS
        self.folded: set[str] = set()
        """The rarer parameters, which lie under a part's button."""
        self._build(kind, canvas)

    def _build(self, kind: DataKind, canvas: QgsMapCanvas) -> None:
        setting = QgsProcessingParameterWidgetContext()
        setting.setProject(QgsProject.instance())
        setting.setMapCanvas(canvas)
        definitions = self.algorithm.parameterDefinitions()
        for parameter in sorted(definitions, key=lambda one: one.name() != "CENTRES"):
            name = parameter.name()
            if parameter.isDestination() or parameter.flags() & parameter.Flag.FlagHidden:
                continue
            if is_folded(parameter) and name not in (*kind.unfolded, "BORDER", "CENTRES"):
                self.folded.add(name)
            widget = self.border if name == "BORDER" else self._wrapped(parameter, setting)
            widget.setToolTip(parameter.toolTip())
            part = self.data_part if name in data_parameters() else self.scan_part
            part.add(parameter, widget, name in self.folded and name not in COORDINATES)
        for wrapper in self.wrappers.values():
            wrapper.postInitialize(list(self.wrappers.values()))

    def _wrapped(self, parameter: Any, setting: Any) -> Any:
        wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
            parameter, QgsProcessingGui.WidgetType.Standard
        )
        wrapper.setParent(self)
        wrapper.setWidgetContext(setting)
        wrapper.registerProcessingContextGenerator(self._contexts)
        self.wrappers[parameter.name()] = wrapper
        return wrapper.createWrappedWidget(self.context)

    def values(self) -> dict[str, Any]:
        values = {name: plain(wrapper.parameterValue()) for name, wrapper in self.wrappers.items()}
        if "BORDER" in self.scan_part.rows:
            values["BORDER"] = self._redraws * self.border.isChecked()
        return values

    def default(self, name: str) -> Any:
        return plain(self.algorithm.parameterDefinition(name).defaultValue())

    def layer(self, name: str) -> QgsVectorLayer | None:
        value = self.wrappers[name].parameterValue() if name in self.wrappers else None
        if not plain(value := source_of(value)):
            return None
        definition = self.algorithm.parameterDefinition(name)
        return QgsProcessingParameters.parameterAsVectorLayer(
            definition, {name: value}, self.context
        )

    def put(self, name: str, value: Any) -> None:
        """Show a value in its widget, if there is one."""
        if name == "BORDER":
            self._redraws = value or REDRAWS
            self.border.setChecked(bool(value))
        elif (wrapper := self.wrappers.get(name)) is not None:
            if value is None and wrapper.parameterDefinition().type() == "source":
                box_of_layers(wrapper.wrappedWidget()).setLayer(None)
            else:
                wrapper.setParameterValue(value, self.context)
