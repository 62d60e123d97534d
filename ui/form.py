"""An algorithm's parameters, in the widgets that Processing itself uses for them."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameters,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.gui import (
    QgsCollapsibleGroupBoxBasic,
    QgsGui,
    QgsMapCanvas,
    QgsProcessingContextGenerator,
    QgsProcessingGui,
    QgsProcessingParameterWidgetContext,
)
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QLabel,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.parameters.define import is_folded
from ..host.compat import plain
from ..host.dependencies import numba_problem
from ..host.slots import guarded
from .guess import likely_fields, likely_total
from .widgets import text_label

REMEMBERED_TYPES = ("number", "enum")
RIVALS = {"POPULATION": "EXPECTED", "EXPECTED": "POPULATION"}
STOREY, BONFERRONI, MONTE_CARLO = range(3)
CAUTIONS = {
    (
        "CORRECTION",
        STOREY,
    ): "Storey's q-value can give two or three times the false alarms that its "
    "level suggests. Monte Carlo is exact, and Bonferroni is quick."
}


class Contexts(QgsProcessingContextGenerator):
    def __init__(self) -> None:
        super().__init__()
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())

    def processingContext(self) -> QgsProcessingContext:
        return self.context


class Form(QWidget):
    changed = pyqtSignal()

    def __init__(self, algorithm: QgsProcessingAlgorithm, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self.algorithm = algorithm.create()
        self._contexts = Contexts()
        self.context = self._contexts.context
        self.wrappers: dict[str, Any] = {}
        self.more = QgsCollapsibleGroupBoxBasic()
        common, folded = QFormLayout(), QFormLayout(self.more)
        for rows in (common, folded):
            rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        setting = QgsProcessingParameterWidgetContext()
        setting.setProject(QgsProject.instance())
        setting.setMapCanvas(canvas)
        for parameter in self.algorithm.parameterDefinitions():
            if not (parameter.isDestination() or parameter.flags() & parameter.Flag.FlagHidden):
                self._add(parameter, setting, folded if is_folded(parameter) else common)
        self.reset = QPushButton("Reset these settings")
        self.reset.clicked.connect(self._reset)
        folded.addRow(self.reset)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(common)
        self.caution = text_label()
        layout.addWidget(self.caution)
        layout.addWidget(self.more)
        layout.addStretch()
        self.more.setCollapsed(True)
        for wrapper in self.wrappers.values():
            wrapper.postInitialize(list(self.wrappers.values()))
        # The default stays Storey's, for scripts. Without numba, Monte Carlo takes many minutes.
        self.set_values({"CORRECTION": BONFERRONI if numba_problem() else MONTE_CARLO})
        self._recall()
        for wrapper in self.wrappers.values():
            wrapper.widgetValueHasChanged.connect(self._changed)
        self._guessed_for = ""
        self._changed(self.wrappers["INPUT"])

    def _add(self, parameter: Any, setting: Any, layout: QFormLayout) -> None:
        registry = QgsGui.processingGuiRegistry()
        wrapper = registry.createParameterWidgetWrapper(
            parameter, QgsProcessingGui.WidgetType.Standard
        )
        wrapper.setParent(self)
        wrapper.setWidgetContext(setting)
        wrapper.registerProcessingContextGenerator(self._contexts)
        widget = wrapper.createWrappedWidget(self.context)
        widget.setObjectName(parameter.name())
        for box in [widget, *widget.findChildren(QComboBox)]:
            if isinstance(box, QComboBox):
                # Long layer and field names must not widen the dock.
                box.setSizeAdjustPolicy(
                    QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
                )
                box.setMinimumContentsLength(8)
        for button in widget.findChildren(QToolButton):
            if button.isCheckable():
                button.hide()  # "Iterate over this layer", which only the toolbox can do.
        label = QLabel(parameter.description())
        label.setToolTip(parameter.toolTip())
        if parameter.type() == "source":
            layout.addRow(label)
            layout.addRow(widget)
        else:
            layout.addRow(label, widget)
        self.wrappers[parameter.name()] = wrapper

    def values(self) -> dict[str, Any]:
        return {name: plain(wrapper.parameterValue()) for name, wrapper in self.wrappers.items()}

    def set_values(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            if name in self.wrappers:
                self.wrappers[name].setParameterValue(value, self.context)

    def layer(self) -> QgsVectorLayer | None:
        value = self.wrappers["INPUT"].parameterValue()
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        definition = self.algorithm.parameterDefinition("INPUT")
        return QgsProcessingParameters.parameterAsVectorLayer(
            definition, {"INPUT": value}, self.context
        )

    def _fields(self) -> list[str]:
        return [
            name
            for name in self.wrappers
            if self.algorithm.parameterDefinition(name).type() == "field"
        ]

    def carry_on_from(self, other: Form) -> None:
        """Take another method's layer, and the fields that were chosen there."""
        theirs = other.values()
        self.set_values({"INPUT": theirs["INPUT"]})
        if not (self.values().get("VALUE") and "VALUE" not in theirs):
            self.set_values({name: theirs[name] for name in other._fields() if theirs[name]})

    @guarded
    def _changed(self, wrapper: Any) -> None:
        name = wrapper.parameterDefinition().name()
        if name == "INPUT" and (layer := self.layer()) and layer.id() != self._guessed_for:
            self._guessed_for = layer.id()
            fields = self._fields()
            self.set_values({**dict.fromkeys(fields), **likely_fields(layer.fields(), fields)})
            if "TOTAL_CASES" in self.wrappers:
                self.set_values({"TOTAL_CASES": likely_total(layer)})
        if name in RIVALS and plain(wrapper.parameterValue()):
            self.set_values({RIVALS[name]: None})
        values = self.values()
        changed = sum(
            (None if values[name] in ("", []) else values[name]) != default
            for name, default in self._defaults().items()
        )
        self.more.setTitle(f"More settings ({changed} changed)" if changed else "More settings")
        cautions = [text for (name, value), text in CAUTIONS.items() if values.get(name) == value]
        self.caution.setText(" ".join(cautions))
        self.caution.setVisible(bool(cautions))
        self.changed.emit()

    def _defaults(self) -> dict[str, Any]:
        definitions = (wrapper.parameterDefinition() for wrapper in self.wrappers.values())
        return {one.name(): plain(one.defaultValue()) for one in definitions if is_folded(one)}

    def _keys(self) -> dict[str, str]:
        """Where each remembered setting is stored. Fields and layers belong to one project."""
        return {
            name: f"clusterscan/dock/{self.algorithm.name()}/{name}"
            for name in self._defaults()
            if self.algorithm.parameterDefinition(name).type() in REMEMBERED_TYPES
        }

    def remember(self) -> None:
        settings, values, defaults = QgsSettings(), self.values(), self._defaults()
        for name, key in self._keys().items():
            if values[name] in (None, defaults[name]):
                settings.remove(key)
            else:
                settings.setValue(key, str(values[name]))

    def _recall(self) -> None:
        settings = QgsSettings()
        for name, key in self._keys().items():
            try:
                number = float(settings.value(key, ""))
            except (TypeError, ValueError):
                continue
            value = int(number) if number.is_integer() else number
            if self.algorithm.parameterDefinition(name).checkValueIsAcceptable(value):
                self.set_values({name: value})

    @guarded
    def _reset(self) -> None:
        self.set_values(self._defaults())
        self.remember()
