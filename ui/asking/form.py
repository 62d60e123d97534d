"""An algorithm's parameters and their values, as two parts: one for the data, one for the scan."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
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
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDate, QObject, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit

from ...algorithms.parameters.define import is_folded
from ...algorithms.run.arguments import BLANK
from ...core import support
from ...core.analysis import Analysis
from ...host.compat import plain
from ...host.slots import guarded
from ..widgets import offer_only
from . import remembered
from .data_kinds import DataKind
from .filling import Filler
from .fitting import OF_ONE_LAYER, Fitting, alternatives_to, data_parameters
from .form_part import FormPart, box_of_layers

REDRAWS = 1000
COORDINATES = ("X_FIELD", "Y_FIELD", "COORDINATES_CRS")


class Contexts(QgsProcessingContextGenerator):
    def __init__(self) -> None:
        super().__init__()
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())

    def processingContext(self) -> QgsProcessingContext:
        return self.context


class Form(QObject):
    changed = pyqtSignal()

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, kind: DataKind, at_site: bool, canvas: QgsMapCanvas
    ) -> None:
        super().__init__()
        self.algorithm, self.kind, self.at_site = algorithm.create(), kind, at_site
        self._contexts = Contexts()
        self.context = self._contexts.context
        self.fitting = Fitting(self.algorithm, kind, self.context)
        self.main = "INPUT" if algorithm.parameterDefinition("INPUT") else "RESULT"
        self.data_part, self.scan_part = FormPart("More about the data"), FormPart("More settings")
        self.wrappers: dict[str, Any] = {}
        self.border, self._redraws = QCheckBox("Show how sure the border is"), REDRAWS
        self.chosen: set[str] = set()
        """What the user has set. The dock may guess the rest."""
        self.passing: set[str] = set()
        """What was set for this run alone, and so is not remembered."""
        self.answered: set[str] = set()
        self.foreign = {*kind.hidden, *["CENTRES"] * (not at_site)}
        self._folded: set[str] = set()
        self._hidden: set[str] = set()
        self._advised: set[str] = set()
        self._starts: dict[str, Any] = {}
        self._depth = 0
        # This comes before the boxes of layers hear of it, and jump to some other layer.
        QgsProject.instance().layersWillBeRemoved.connect(self._let_go)
        self._build(canvas)
        self.filler = Filler(self.wrappers, self.chosen, self.foreign, self.layer, self.propose)
        self.propose(dict.fromkeys(self.fitting.named("source")))
        self.set_values(remembered.recall(self.algorithm, self._folded | set(kind.unfolded)))

    def _build(self, canvas: QgsMapCanvas) -> None:
        setting = QgsProcessingParameterWidgetContext()
        setting.setProject(QgsProject.instance())
        setting.setMapCanvas(canvas)
        definitions = self.algorithm.parameterDefinitions()
        for parameter in sorted(definitions, key=lambda one: one.name() != "CENTRES"):
            name = parameter.name()
            if parameter.isDestination() or parameter.flags() & parameter.Flag.FlagHidden:
                continue
            if is_folded(parameter) and name not in (*self.kind.unfolded, "BORDER", "CENTRES"):
                self._folded.add(name)
            widget = self.border if name == "BORDER" else self._wrapped(parameter, setting)
            widget.setToolTip(parameter.toolTip())
            part = self.data_part if name in data_parameters() else self.scan_part
            part.add(parameter, widget, name in self._folded and name not in COORDINATES)
        for wrapper in self.wrappers.values():
            wrapper.postInitialize(list(self.wrappers.values()))
        for wrapper in self.wrappers.values():
            wrapper.widgetValueHasChanged.connect(self._changed)
        self.border.toggled.connect(self.refresh)
        for part in (self.data_part, self.scan_part):
            part.more.toggled.connect(self._show_rows)
            part.reset.clicked.connect(self._reset)

    def _wrapped(self, parameter: Any, setting: Any) -> Any:
        wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
            parameter, QgsProcessingGui.WidgetType.Standard
        )
        wrapper.setParent(self)
        wrapper.setWidgetContext(setting)
        wrapper.registerProcessingContextGenerator(self._contexts)
        self.wrappers[parameter.name()] = wrapper
        return wrapper.createWrappedWidget(self.context)

    @property
    def needs_layer(self) -> bool:
        definition = self.algorithm.parameterDefinition(self.main)
        return not definition.flags() & definition.Flag.FlagOptional

    @property
    def has_chosen_data(self) -> bool:
        own = {*self.fitting.named("source"), *self.fitting.named("field")} & data_parameters()
        return any(self.every_value()[name] for name in self.chosen & own)

    def release_data(self) -> None:
        """Let the dock guess the layers and their fields again."""
        self.chosen.difference_update(self.fitting.named("source"), self.fitting.named("field"))

    def every_value(self) -> dict[str, Any]:
        values = {name: plain(wrapper.parameterValue()) for name, wrapper in self.wrappers.items()}
        if "BORDER" in self.scan_part.rows:
            values["BORDER"] = self._redraws * self.border.isChecked()
        return values

    def values(self) -> dict[str, Any]:
        """What is hidden is left to its default, but for a model that the kind of data fixes."""
        hidden = self._hidden - {"MODEL"}
        return {name: value for name, value in self.every_value().items() if name not in hidden}

    def analysis(self) -> Analysis:
        return self.fitting.analysis(self.values())

    def layer(self, name: str = "") -> QgsVectorLayer | None:
        name = name or self.main
        value = self.wrappers[name].parameterValue() if name in self.wrappers else None
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        if not plain(value):
            return None
        definition = self.algorithm.parameterDefinition(name)
        return QgsProcessingParameters.parameterAsVectorLayer(
            definition, {name: value}, self.context
        )

    @contextlib.contextmanager
    def _at_once(self) -> Iterator[None]:
        """Changes that the dock makes are not taken for the user's, and are shown together."""
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
        self.refresh()

    def propose(self, values: Mapping[str, Any]) -> None:
        """Set values as guesses. The layers come first, since choosing one clears its fields."""
        layers = self.fitting.named("source")
        with self._at_once():
            for name in sorted(values, key=lambda name: (name != self.main, name not in layers)):
                if name in layers and values[name] is None:
                    box_of_layers(self.wrappers[name].wrappedWidget()).setLayer(None)
                elif name in self.wrappers:
                    self.wrappers[name].setParameterValue(values[name], self.context)
                if name in self.wrappers:
                    self._follow(name)
            if "BORDER" in values:
                self._redraws = values["BORDER"] or REDRAWS
                self.border.setChecked(bool(values["BORDER"]))

    def set_values(self, values: Mapping[str, Any], passing: bool = False) -> None:
        """Set values as the user's own choices."""
        with self._at_once():
            self.chosen.update(values.keys() & self.fitting.named("source"))
            self.propose(values)
            self.chosen.update(values)
            self.passing = self.passing | values.keys() if passing else self.passing - values.keys()

    def answer(self, values: Mapping[str, Any]) -> None:
        """Take the user's answer to a question about these data."""
        days = {
            name: QDate.fromString(str(values[name]), Qt.DateFormat.ISODate)
            for name in values.keys() & self.fitting.named("datetime")
        }
        self.foreign.difference_update(values)
        self.set_values({**values, **days}, passing=True)
        self.answered.update(values)

    @guarded
    def _changed(self, wrapper: Any) -> None:
        if not self._depth:
            name = wrapper.parameterDefinition().name()
            before = self.filler.layer_id(name)
            with self._at_once():
                self._follow(name)
                # A box of layers also signals when its list changes.
                if name not in self.fitting.named("source") or before != self.filler.layer_id(name):
                    self.chosen.add(name)
                    self.passing.discard(name)

    @guarded
    def _let_go(self, ids: list[str]) -> None:
        if gone := [n for n in self.fitting.named("source") if self.filler.layer_id(n) in ids]:
            self._take_back(gone)

    def _follow(self, name: str) -> None:
        """Make the changes that a change of this parameter calls for."""
        kind, before = self.algorithm.parameterDefinition(name).type(), self.filler.layer_id(name)
        if kind == "source":
            self.filler.fill_from(name)
            if before not in ("", self.filler.layer_id(name)) and name in data_parameters():
                stale = self.answered - {*self.fitting.named("field")}
                self.answered.clear()
                self._take_back({*stale, *OF_ONE_LAYER.get(name, ())} & self.wrappers.keys())
        elif kind == "field" and plain(self.wrappers[name].parameterValue()):
            self.propose(dict.fromkeys(alternatives_to(name) & {*self.fitting.named("field")}))
            if name == "CONTROLS":
                self.propose({"MODEL": 1})
        if name == "CASE_DATE":
            self.filler.complete_the_date()

    @guarded
    def refresh(self) -> None:
        if self._depth:
            return
        self._depth += 1
        try:
            self._starts = self.fitting.starts(self.every_value(), self.chosen)
            self.propose({n: value for n, value in self._starts.items() if n not in self.chosen})
        finally:
            self._depth -= 1
        self._hidden = self.fitting.hidden(self.every_value(), self.foreign)
        self._show_rows()
        self.changed.emit()

    @guarded
    def _show_rows(self) -> None:
        values = self.values()
        # A trend or a model that the dock started from gives way, so it rules nothing out.
        lenient = {**values, **({} if "TREND" in self.chosen else {"TREND": 0})}
        unfit = support.misfits(self.fitting.analysis(lenient))
        for name in self.wrappers.keys() & self.fitting.named("enum"):
            offer_only(self.wrappers[name].wrappedWidget(), self.fitting.options(name, unfit))
        shown = self.every_value().keys() - self._hidden
        if self.algorithm.START.in_time and "MODEL" not in self.chosen:
            tables = {"POPULATION_TABLE"} if values.get("POPULATION_TABLE") else {"POPULATION"}
            shown |= {"POPULATION_TABLE", *tables}
        folded = {
            name for name in self._folded - self._advised if not self._is_changed(name, values)
        }
        if (areas := self.layer()) is not None and not areas.isSpatial():
            folded -= set(COORDINATES)
        if areas is not None and areas == self.layer("CASE_TABLE") and not values.get("CASE_ID"):
            folded.add("CASE_ID")  # The areas' own rows are the cases.
        for part in (self.data_part, self.scan_part):
            part.show_rows(shown, folded)
        self._show_details(values)

    def _is_changed(self, name: str, values: Mapping[str, Any]) -> bool:
        """A folded setting stays in sight while it is in use, so that none acts unseen."""
        value, default = values.get(name), self.default(name)
        if isinstance(value, QgsCoordinateReferenceSystem):
            value = value.authid()
        return value not in BLANK and value != default and (value is not False or bool(default))

    def _show_details(self, values: Mapping[str, Any]) -> None:
        for name, wrapper in self.wrappers.items():
            widget = wrapper.wrappedWidget()
            if wrapper.parameterDefinition().type() == "source":
                for box in widget.findChildren(QCheckBox):
                    box.setHidden(not box.isEnabled())
            elif isinstance(values.get(name), list) and (line := widget.findChild(QLineEdit)):
                line.setEnabled(True)
                line.setReadOnly(True)
                line.setText(", ".join(map(str, values[name])))  # QGIS only counts them.

    def default(self, name: str) -> Any:
        return plain(self.algorithm.parameterDefinition(name).defaultValue())

    def mark(self, names: Collection[str], advised: Collection[str]) -> None:
        """Mark what an error names, and bring into sight what a warning advises."""
        self._advised = set(advised)
        for part in (self.data_part, self.scan_part):
            part.mark(set(names) - self.foreign)
        self._show_rows()

    def remember(self) -> None:
        values = self.every_value()
        names = (self._folded | values.keys() & self.kind.unfolded) - self.passing
        usual = {name: self._starts.get(name, self.default(name)) for name in names}
        lasting = self.chosen.difference(*OF_ONE_LAYER.values())
        own = {name: values[name] if name in lasting else None for name in names}
        remembered.store(self.algorithm, usual, own)

    def _take_back(self, names: Collection[str]) -> None:
        self.chosen.difference_update(names)
        self.passing.difference_update(names)
        self.propose({name: self.default(name) for name in names})

    @guarded
    def _reset(self) -> None:
        part = self.data_part if self.sender() is self.data_part.reset else self.scan_part
        self._take_back(self._folded & part.rows.keys() - set(COORDINATES))
        self.remember()

    def dispose(self) -> None:
        """The widgets listen to the project, and crash QGIS if they outlive their wrappers."""
        self._depth += 1
        QgsProject.instance().layersWillBeRemoved.disconnect(self._let_go)
        for one in (self.data_part, self.scan_part, self):
            sip.delete(one)
