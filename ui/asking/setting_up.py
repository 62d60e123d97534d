"""Setting up a run: the form on its two pages, filled in from the project."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...core.errors import Answer
from ...host.slots import guarded
from ...results.record import StoredAnalysis
from ..notices import Problem
from ..view import bring_into_view
from . import opening, restoring, samples, suggest
from .checking import Checker
from .chooser import Chooser
from .data_kinds import kind_of
from .fitting import data_parameters
from .form import Form
from .glimpse import Glimpse
from .pages import DataPage, ScanPage
from .site_picker import SitePicker


class Setup(QObject):
    changed = pyqtSignal()
    said = pyqtSignal(str)

    def __init__(self, provider: Any, canvas: QgsMapCanvas, parent: QObject) -> None:
        super().__init__(parent)
        self._provider, self._canvas = provider, canvas
        self._is_settled = False
        self.chooser = Chooser(provider, self)
        self.data_page, self.scan_page = DataPage(self.chooser), ScanPage(self.chooser)
        self.checker = Checker(self.data_page, self.scan_page, self)
        self.picker = SitePicker(canvas, self.scan_page.pick)
        self.form = self._new_form()
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.suggest)
        self.chooser.chosen.connect(self._replace_form)
        self.data_page.sample.clicked.connect(self._load_sample)
        self.data_page.open.clicked.connect(self._open_files)
        self.picker.picked.connect(self._take_site)
        for page in (self.data_page, self.scan_page):
            page.notices.answered.connect(self._answer)
        QgsProject.instance().layersAdded.connect(self._suggest_soon)
        QgsProject.instance().cleared.connect(self._start_afresh)
        self.suggest()

    def _new_form(self) -> Form:
        chooser = self.chooser
        algorithm = self._provider.algorithm(chooser.method.currentData())
        form = Form(algorithm, chooser.kind, chooser.at_site.isChecked(), self._canvas)
        self.data_page.hold(form)
        self.scan_page.hold(form)
        self.checker.watch(form)
        form.changed.connect(self._pass_on)
        return form

    @guarded
    def _pass_on(self) -> None:
        self.changed.emit()

    @guarded
    def _replace_form(self) -> None:
        self.picker.stop()
        earlier, self._is_settled = self.form, False
        earlier.remember()
        self.form = self._new_form()
        restoring.carry_over(earlier, self.form)
        is_other_data, areas = earlier.kind != self.form.kind, earlier.layer()
        earlier.dispose()
        if is_other_data or self.form.layer() is None:
            self._propose([self.chooser.data.currentData()])
        if self.form.layer() != areas:
            self.form.forget_the_map()
        self.changed.emit()

    @guarded
    def _suggest_soon(self) -> None:
        self._soon.start(100)

    @guarded
    def _start_afresh(self) -> None:
        self.chooser.kind_is_fixed = self._is_settled = False
        self.picker.stop()

    @guarded
    def suggest(self) -> None:
        """Choose the likely kind of data and its layers, as far as the user has not."""
        self._soon.stop()
        kinds = [self.chooser.data.currentData()]
        if kinds[0] in suggest.GUESSED_KINDS and not self.chooser.kind_is_fixed:
            kinds += [kind for kind in suggest.GUESSED_KINDS if kind not in kinds]
        self._propose(kinds)

    def _propose(self, kinds: Sequence[str]) -> None:
        form = self.form
        if form.main != "INPUT" or not form.needs_layer:
            return
        if form.layer() is not None and form.has_chosen_data:
            if not self._is_settled:
                self._complete(kinds)
            return
        best = suggest.best_suggestion(kinds, suggest.candidates(self._canvas.currentLayer()))
        if best is not None and best.complete and best.kind != kinds[0]:
            form.release_data()
            self.chooser.choose(best.kind)
        elif best is not None:
            form.propose({"INPUT": best.areas.layer.id()})
            form.filler.fill_tables()

    def _complete(self, kinds: Sequence[str]) -> None:
        """Find tables for the user's own areas. If only the areas were chosen, and they cannot be
        scanned as this kind of data, take a kind that they can."""
        form, kind = self.form, kinds[0]
        if form.chosen & data_parameters() <= {"INPUT", "ID_FIELD", "NAME_FIELD"}:
            areas, layers = Glimpse(form.layer()), suggest.candidates()
            kind = next((k for k in kinds if suggest.suggestion(k, areas, layers).complete), kind)
        if kind == kinds[0]:
            form.filler.fill_tables(only_empty=True)
        else:
            self.chooser.choose(kind)

    def settle(self) -> None:
        """A run has started, so layers that are added later must not change the form."""
        self.form.remember()
        self.form.chosen.add("INPUT")
        self._is_settled = True
        self.picker.untested = ""
        self.picker.stop()

    def restore(self, stored: StoredAnalysis, result: QgsVectorLayer) -> None:
        kind = kind_of(stored.algorithm, {**stored.parameters, **stored.inputs})
        self.chooser.choose(kind, stored.algorithm, "CENTRES" in stored.inputs)
        self.chooser.kind_is_fixed = True
        if warnings := restoring.restore(self.form, stored, result):
            self.checker.stop_with(Problem(" ".join(warnings)))

    @guarded
    def _load_sample(self) -> None:
        chooser = self.chooser
        sample = samples.load(chooser.kind.sample, chooser.method.currentData(), self._canvas)
        self.form.set_values(sample.values, passing=True)
        self.form.answered.update(sample.values.keys() - {*self.form.fitting.named("source")})
        self.said.emit(f"{sample.description} Press Run.")

    @guarded
    def _open_files(self) -> None:
        self.open(opening.ask_for_files(self.data_page))

    def open(self, paths: Sequence[str]) -> None:
        files = [path for path in paths if path.lower().endswith(".prm")]
        failed = [path for path in paths if path not in files and not opening.add_layers(path)]
        if files:
            self.chooser.choose("satscan")
            self.form.set_values({"PARAMETER_FILE": files[0]})
        elif len(failed) < len(paths):
            if not self.chooser.kind.sample and not self.chooser.kind.models:
                self.chooser.choose("counts")
            self.form.release_data()
            self.suggest()
            bring_into_view(self._canvas, self.form.layer())
        if failed:
            self.checker.stop_with(Problem(opening.refusal(failed)))

    @guarded
    def _take_site(self, layer_id: str) -> None:
        self.form.set_values({"CENTRES": layer_id})

    @guarded
    def _answer(self, answer: Answer) -> None:
        self.form.answer({answer.parameter: answer.value})

    def shut_down(self) -> None:
        QgsProject.instance().layersAdded.disconnect(self._suggest_soon)
        QgsProject.instance().cleared.disconnect(self._start_afresh)
        self._soon.stop()
        self.picker.stop()
        self.checker.shut_down()
        self.form.remember()
        self.form.dispose()
