"""An algorithm's parameters, in the widgets that Processing itself uses for them."""

from __future__ import annotations

from collections.abc import Collection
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
    QgsCollapsibleGroupBoxBasic,
    QgsGui,
    QgsMapCanvas,
    QgsProcessingContextGenerator,
    QgsProcessingGui,
    QgsProcessingParameterWidgetContext,
)
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLabel,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.parameters.define import is_folded, setting_of, words_of
from ...algorithms.run.arguments import Arguments
from ...algorithms.run.choices import analysis_of
from ...core import support
from ...core.analysis import Analysis
from ...host.compat import plain
from ...host.dependencies import numba_problem
from ...host.slots import guarded
from ..widgets import narrow_box, offer_only, text_label
from . import remembered
from .data_kinds import DataKind
from .guess import likely_fields, likely_total

REDRAWS = 1000
BONFERRONI, MONTE_CARLO = 1, 2
STOREY_CAUTION = (
    "Storey's q-value can give two or three times the false alarms that its level suggests. "
    "Monte Carlo is exact, and Bonferroni is quick."
)


def _alternatives_to(name: str) -> set[str]:
    return {one for group in support.ALTERNATIVES if name in group for one in group} - {name}


class Contexts(QgsProcessingContextGenerator):
    def __init__(self) -> None:
        super().__init__()
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())

    def processingContext(self) -> QgsProcessingContext:
        return self.context


class Form(QWidget):
    changed = pyqtSignal()

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, kind: DataKind, canvas: QgsMapCanvas
    ) -> None:
        super().__init__()
        self.algorithm = algorithm.create()
        self._kind = kind
        self._main = "INPUT" if algorithm.parameterDefinition("INPUT") else "RESULT"
        self._rows: dict[str, list[QWidget]] = {}
        self._folded: set[str] = set()
        self.border = QCheckBox("Show how sure the border is")
        self._contexts = Contexts()
        self.context = self._contexts.context
        self.wrappers: dict[str, Any] = {}
        self.more = QgsCollapsibleGroupBoxBasic()
        # A form layout would keep the spacing of hidden rows.
        common, folded = QGridLayout(), QGridLayout(self.more)
        for rows in (common, folded):
            rows.setColumnStretch(1, 1)
        setting = QgsProcessingParameterWidgetContext()
        setting.setProject(QgsProject.instance())
        setting.setMapCanvas(canvas)
        for parameter in self.algorithm.parameterDefinitions():
            name = parameter.name()
            if name == "BORDER":
                self.border.setToolTip(parameter.toolTip())
                self._place(name, common, self.border)
            elif not (parameter.isDestination() or parameter.flags() & parameter.Flag.FlagHidden):
                if is_folded(parameter) and name not in kind.unfolded:
                    self._folded.add(name)
                self._add(parameter, setting, folded if name in self._folded else common)
        self.reset = QPushButton("Reset these settings")
        self.reset.clicked.connect(self._reset)
        folded.addWidget(self.reset, folded.rowCount(), 0, 1, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(common)
        self.caution = text_label()
        layout.addWidget(self.caution)
        layout.addWidget(self.more)
        layout.addStretch()
        self.more.setCollapsed(True)
        # Unfolding shows every widget inside, also those that do not fit.
        self.more.collapsedStateChanged.connect(self._show_what_fits)
        for wrapper in self.wrappers.values():
            wrapper.postInitialize(list(self.wrappers.values()))
        # The default stays Storey's, for scripts. Without numba, Monte Carlo takes many minutes.
        self.set_values({"CORRECTION": BONFERRONI if numba_problem() else MONTE_CARLO})
        if kind.models and "MODEL" in self.wrappers:
            self.set_values({"MODEL": kind.models[0]})
        self.set_values(remembered.recall(self.algorithm, self._folded))
        for wrapper in self.wrappers.values():
            wrapper.widgetValueHasChanged.connect(self._changed)
        self._guessed_for: dict[str, str] = {}
        self._changed(self.wrappers[self._main])

    def _add(self, parameter: Any, setting: Any, layout: QGridLayout) -> None:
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
                narrow_box(box)
        for button in widget.findChildren(QToolButton):
            if button.isCheckable():
                button.hide()  # "Iterate over this layer", which only the toolbox can do.
        label = QLabel(parameter.description())
        label.setToolTip(parameter.toolTip())
        label.setWordWrap(True)
        if parameter.type() == "boolean":
            self._place(parameter.name(), layout, widget)
        elif parameter.type() in ("source", "vector", "file"):
            self._place(parameter.name(), layout, label)
            self._place(parameter.name(), layout, widget)
        else:
            self._place(parameter.name(), layout, label, widget)
        self.wrappers[parameter.name()] = wrapper

    def _place(self, name: str, layout: QGridLayout, *cells: QWidget) -> None:
        row = layout.rowCount()
        for column, cell in enumerate(cells):
            layout.addWidget(cell, row, column, 1, 3 - len(cells))
        self._rows.setdefault(name, []).extend(cells)

    @property
    def needs_layer(self) -> bool:
        definition = self.algorithm.parameterDefinition(self._main)
        return not definition.flags() & definition.Flag.FlagOptional

    def _every_value(self) -> dict[str, Any]:
        values = {name: plain(wrapper.parameterValue()) for name, wrapper in self.wrappers.items()}
        return (
            {**values, "BORDER": REDRAWS * self.border.isChecked()}
            if "BORDER" in self._rows
            else values
        )

    def values(self) -> dict[str, Any]:
        """What is hidden is left to its default, but for a model that the kind of data fixes."""
        return self._without(self._hidden() - {"MODEL"})

    def _without(self, names: set[str]) -> dict[str, Any]:
        return {name: value for name, value in self._every_value().items() if name not in names}

    def analysis(self, values: dict[str, Any] | None = None) -> Analysis:
        values = self.values() if values is None else values
        return analysis_of(Arguments(self.algorithm, values, self.context))

    def _fitting_rows(self, name: str, unfit: Collection[str]) -> list[int]:
        """The options of a choice that combine with the other settings."""
        definition = self.algorithm.parameterDefinition(name)
        if name == "MODEL" and self._kind.models:
            return list(self._kind.models)
        options = (f"{setting_of(definition)}={word}" for word in words_of(definition))
        return [row for row, option in enumerate(options) if option not in unfit]

    def _hidden(self) -> set[str]:
        """The settings that mean nothing for this kind of data, or beside the other choices."""
        hidden = set(self._kind.hidden)
        for _ in range(2):  # The second time, what was hidden the first time hides nothing else.
            analysis = self.analysis(self._without(hidden - {"MODEL"}))
            unfit = support.misfits(analysis)
            hidden = {*self._kind.hidden, *unfit}
            hidden.update(
                one for one in self._named("enum") if len(self._fitting_rows(one, unfit)) < 2
            )
            for table in analysis.data.keys() & self._named("source"):
                hidden.update(_alternatives_to(table))
        # Choosing controls chooses their model, so they are offered under either.
        offered = "CONTROLS" not in self._kind.hidden and not analysis.outcomes
        return hidden - {"CONTROLS"} if offered else hidden

    def set_values(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            if name in self.wrappers:
                self.wrappers[name].setParameterValue(value, self.context)

    def layer(self, name: str = "") -> QgsVectorLayer | None:
        name = name or self._main
        value = self.wrappers[name].parameterValue()
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        definition = self.algorithm.parameterDefinition(name)
        return QgsProcessingParameters.parameterAsVectorLayer(
            definition, {name: value}, self.context
        )

    def _named(self, kind: str) -> list[str]:
        return [
            name
            for name in self.wrappers
            if self.algorithm.parameterDefinition(name).type() == kind
        ]

    def carry_on_from(self, other: Form) -> None:
        """Take another method's layers, and the fields that were chosen there."""
        theirs = other.values()
        if not self.needs_layer:
            self.set_values({"INPUT": None})
        elif theirs.get("INPUT"):
            for kind in ("source", "field"):
                self.set_values(
                    {name: theirs[name] for name in other._named(kind) if theirs.get(name)}
                )

    def _guess_fields(self, source: str) -> None:
        layer = self.layer(source)
        if layer is None or layer.id() == self._guessed_for.get(source):
            return
        self._guessed_for[source] = layer.id()
        definitions = map(self.algorithm.parameterDefinition, self._named("field"))
        fields = [one.name() for one in definitions if one.parentLayerParameterName() == source]
        wanted = [name for name in fields if name not in self._kind.hidden]
        likely = likely_fields(layer, wanted, self._every_value().get("ID_FIELD") or "")
        self.set_values({**dict.fromkeys(fields), **likely})
        if source == "INPUT" and "TOTAL_CASES" in self.wrappers:
            self.set_values({"TOTAL_CASES": likely_total(layer)})

    @guarded
    def _changed(self, wrapper: Any) -> None:
        definition = wrapper.parameterDefinition()
        name = definition.name()
        if definition.type() == "source":
            self._guess_fields(name)
        if definition.type() == "field" and plain(wrapper.parameterValue()):
            self.set_values(dict.fromkeys(_alternatives_to(name) & {*self._named("field")}))
            if name == "CONTROLS":
                self.set_values({"MODEL": 1})
        self._show_what_fits()
        values = self.values()
        changed = sum(
            (None if values[name] in ("", []) else values[name]) != default
            for name, default in self._defaults().items()
            if name in values
        )
        self.more.setTitle(f"More settings ({changed} changed)" if changed else "More settings")
        analysis = self.analysis(values)
        against = support.objections(analysis, analysis.changed_from(self.analysis({})))
        cautions = [rule.reason for rule in against.values()]
        cautions += [STOREY_CAUTION] * (analysis.correction == "storey")
        self.caution.setText(" ".join(cautions))
        self.caution.setVisible(bool(cautions))
        self.changed.emit()

    @guarded
    def _show_what_fits(self) -> None:
        hidden, unfit = self._hidden(), support.misfits(self.analysis())
        for name in self._named("enum"):
            offer_only(self.wrappers[name].wrappedWidget(), self._fitting_rows(name, unfit))
        hidden |= self._folded if self.more.isCollapsed() else set()
        for name, cells in self._rows.items():
            for cell in cells:
                cell.setHidden(name in hidden)

    def _defaults(self) -> dict[str, Any]:
        definitions = map(self.algorithm.parameterDefinition, self._folded)
        return {one.name(): plain(one.defaultValue()) for one in definitions}

    def remember(self) -> None:
        remembered.store(self.algorithm, self._defaults(), self._every_value())

    @guarded
    def _reset(self) -> None:
        self.set_values(self._defaults())
        self.remember()
