"""The values of an algorithm's form: which the user chose, and what follows from each change."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDate, QObject, Qt, pyqtSignal

from ...core.analysis import Analysis
from ...host.compat import plain
from ...host.slots import guarded
from . import remembered
from .controls import COORDINATES, Controls, source_of
from .data_kinds import DataKind
from .filling import Filler
from .fitting import OF_ONE_LAYER, Fitting, alternatives_to, data_parameters
from .sight import Sight


class Form(QObject):
    changed = pyqtSignal()

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, kind: DataKind, at_site: bool, canvas: QgsMapCanvas
    ) -> None:
        super().__init__()
        self.algorithm, self.kind, self.at_site = algorithm.create(), kind, at_site
        # This comes before the boxes of layers hear of it, and jump to some other layer.
        QgsProject.instance().layersWillBeRemoved.connect(self._let_go)
        self._controls = controls = Controls(self.algorithm, kind, canvas, self)
        self.context, self.wrappers, self.border = (
            controls.context,
            controls.wrappers,
            controls.border,
        )
        self.data_part, self.scan_part = controls.data_part, controls.scan_part
        self.fitting = Fitting(self.algorithm, kind, self.context)
        self.main = "INPUT" if algorithm.parameterDefinition("INPUT") else "RESULT"
        self.chosen: set[str] = set()
        """What the user has set. The dock may guess the rest."""
        self.passing: set[str] = set()
        """What was set for this run alone, and so is not remembered."""
        self.answered: set[str] = set()
        self.spare: dict[str, Any] = {}
        """What was set for this map under another method, and has no place in this form."""
        self.foreign = {*kind.hidden, *["CENTRES"] * (not at_site)}
        self._sight = Sight(controls, self.fitting)
        self._hidden: set[str] = set()
        self._starts: dict[str, Any] = {}
        self._depth = 0
        self._connect()
        self.filler = Filler(self.wrappers, self.chosen, self.foreign, self.layer, self.propose)
        self.propose(dict.fromkeys(self.fitting.named("source")))
        self.set_values(
            remembered.recall(self.algorithm, self._controls.folded | set(kind.unfolded))
        )

    def _connect(self) -> None:
        for wrapper in self.wrappers.values():
            wrapper.widgetValueHasChanged.connect(self._changed)
        self.border.toggled.connect(self.refresh)
        for part in (self.data_part, self.scan_part):
            part.more.toggled.connect(self._show_rows)
            part.reset.clicked.connect(self._reset)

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
        return self._controls.values()

    def values(self) -> dict[str, Any]:
        """What is hidden is left to its default, but for a model that the kind of data fixes."""
        hidden = self._hidden - {"MODEL"}
        return {name: value for name, value in self.every_value().items() if name not in hidden}

    def analysis(self) -> Analysis:
        return self.fitting.analysis(self.values())

    def layer(self, name: str = "") -> QgsVectorLayer | None:
        return self._controls.layer(name or self.main)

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
                self._controls.put(name, values[name])
                if name in self.wrappers:
                    self._follow(name)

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

    def forget_the_map(self) -> None:
        """Drop the settings that were made for another map."""
        self.spare.clear()
        self._take_back(self.chosen & self.wrappers.keys() & {*OF_ONE_LAYER["INPUT"]})

    @guarded
    def _let_go(self, ids: list[str]) -> None:
        self.spare = {n: value for n, value in self.spare.items() if source_of(value) not in ids}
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
                if name == "INPUT":
                    self.spare.clear()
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
        self._sight.show(self.values(), self._hidden, self.chosen)

    def default(self, name: str) -> Any:
        return self._controls.default(name)

    def mark(self, names: Collection[str], advised: Collection[str]) -> None:
        """Mark what an error names, and bring into sight what a warning advises."""
        self._sight.advised = set(advised)
        for part in (self.data_part, self.scan_part):
            part.mark(set(names) - self.foreign)
        self._show_rows()

    def remember(self) -> None:
        values = self.every_value()
        names = (self._controls.folded | values.keys() & self.kind.unfolded) - self.passing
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
        self._take_back(self._controls.folded & part.rows.keys() - set(COORDINATES))
        self.remember()

    def dispose(self) -> None:
        """The widgets listen to the project, and crash QGIS if they outlive their wrappers."""
        self._depth += 1
        QgsProject.instance().layersWillBeRemoved.disconnect(self._let_go)
        for one in (self.data_part, self.scan_part, self):
            sip.delete(one)
