"""Checking the form by reading its data, and showing what was read or what is wrong."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...algorithms.run.arguments import Arguments
from ...algorithms.run.job import Job
from ...host import dependencies
from ...host.compat import is_points
from ...host.slots import guarded
from ..notices import Problem, by_labels
from . import opening
from .form import Form
from .pages import DataPage, ScanPage
from .previewing import Previewer, Reading

NOT_READ = ("DIRECTION", "REPLICATES", "ALPHA", "SEED", "THREADS", "MAX_SHARE", "MAX_AREAS")
"""A change of these cannot change what is read, so a good reading is not repeated for it."""
NO_LAYER = 'Choose a layer for "Areas" (INPUT), or press Open files or Load sample.'
NO_SITE = "Click the site on the map, or choose a layer of sites (CENTRES)."


def run_values(form: Form) -> dict[str, Any]:
    """The form's values, with a temporary output for each that is of use."""
    values, layer = form.values(), form.layer()
    polygons = layer is not None and layer.isSpatial() and not is_points(layer)
    unwanted = {
        "WINDOWS": polygons and not (values.get("CENTRES") or values.get("NETWORK")),
        "LINE_LIST": not values.get("PROSPECTIVE"),
        "FIGURE": True,
    }
    for output in form.algorithm.destinationParameterDefinitions():
        if not unwanted.get(output.name()) and output.type() != "folderDestination":
            values[output.name()] = "TEMPORARY_OUTPUT"
    return values


def first_problem(form: Form) -> Problem | None:
    """What can be seen to be wrong without reading anything."""
    if form.layer() is None and form.needs_layer and form.main == "INPUT":
        return Problem(NO_LAYER)
    valid, text = form.algorithm.checkParameterValues(run_values(form), form.context)
    if valid and form.at_site and form.layer("CENTRES") is None:
        return Problem(NO_SITE)
    return None if valid else Problem(text)


def at_fault(problem: Problem, form: Form) -> list[str]:
    """The parameters that the problem names, and those that hold a field which it names."""
    found, given = problem.parameters(), Arguments(form.algorithm, form.values(), form.context)
    for field, table in problem.fields():
        holders = {
            name: form.layer(form.algorithm.parameterDefinition(name).parentLayerParameterName())
            for name in form.fitting.named("field")
            if field in given.fields(name)
        }
        of_table = [
            name for name, one in holders.items() if one is not None and one.name() == table
        ]
        found += of_table or holders
    return found


def _preview(job: Job) -> Any:
    from ...algorithms.run.preview import preview

    return preview(job)


class Checker(QObject):
    marked = pyqtSignal()
    outdated = pyqtSignal()
    """A setting has changed, or the data have."""

    def __init__(self, data_page: DataPage, scan_page: ScanPage, parent: QObject) -> None:
        super().__init__(parent)
        self._data_page, self._scan_page = data_page, scan_page
        self.previewer = Previewer(self._begin, self)
        self.previewer.read.connect(self._show_reading)
        self._resting = False
        self._layers: list[QgsVectorLayer] = []
        self._values: dict[str, Any] = {}
        self._warnings: list[str] = []
        self._of_reading: Problem | None = None
        self._of_run: Problem | None = None
        self.is_sound = False
        """Whether the last reading ended well."""

    def watch(self, form: Form) -> None:
        self._form, self._values = form, {}
        form.changed.connect(self._form_changed)
        self._form_changed()

    @guarded
    def _form_changed(self) -> None:
        form, before = self._form, self._values
        self._values = form.values()
        self._watch_layers([form.layer(name) for name in form.fitting.named("source")])
        changed = {n for n in {*before, *self._values} if before.get(n) != self._values.get(n)}
        if changed:
            self._of_run = None
            self._tell()
        if changed - set(NOT_READ) or (changed and self._of_reading) or not before:
            self._read_again()
        elif changed:
            self.outdated.emit()

    def _watch_layers(self, layers: list[QgsVectorLayer | None]) -> None:
        for layer in (layer for layer in self._layers if not sip.isdeleted(layer)):
            for signal in (layer.dataChanged, layer.layerModified, layer.subsetStringChanged):
                signal.disconnect(self._read_again)
            layer.selectionChanged.disconnect(self._selection_changed)
        self._layers = list({one.id(): one for one in layers if one is not None}.values())
        for layer in self._layers:
            for signal in (layer.dataChanged, layer.layerModified, layer.subsetStringChanged):
                signal.connect(self._read_again)
            layer.selectionChanged.connect(self._selection_changed)

    @guarded
    def _selection_changed(self) -> None:
        self._form.refresh()
        if any(getattr(one, "selectedFeaturesOnly", False) for one in self._values.values()):
            self._read_again()

    @guarded
    def _read_again(self) -> None:
        self._of_run = None
        self._data_page.set_waiting(True)
        self.previewer.read_soon()
        if self._resting:
            self.previewer.pause()
        self.outdated.emit()

    def rest(self, resting: bool) -> None:
        """Nothing is read while a scan runs, or while the dock is closed."""
        self._resting = resting
        if resting:
            self.previewer.pause()
        elif self.previewer.is_stale:
            self.previewer.read_soon()

    def _begin(self) -> Reading | None:
        """A form that is not filled in yet gets a hint, and no error."""
        form, values = self._form, run_values(self._form)
        hint = dependencies.blocking_problem() and "Nothing can be read until Install is done."
        if form.main == "RESULT":
            hint = "Run repeats the analysis that made this layer, and says if its inputs changed."
        elif form.layer() is None if form.needs_layer else not values.get("PARAMETER_FILE"):
            hint = NO_LAYER if form.needs_layer else "Choose a SaTScan parameter file."
        if not hint:
            return Reading(form.algorithm, values, _preview)
        self._of_reading, self._warnings, self.is_sound = None, [], False
        self._data_page.show_reading(by_labels(hint, form.algorithm))
        self._data_page.set_waiting(False)
        self._tell()
        return None

    @guarded
    def _show_reading(self, reading: Reading) -> None:
        found, algorithm = reading.found, self._form.algorithm
        self._of_reading, self._warnings = reading.problem, reading.feedback.warnings
        self.is_sound = found is not None
        if found is not None:
            found = found._replace(notes=[by_labels(text, algorithm) for text in found.notes])
        remark = by_labels(found.remark, algorithm) if found else ""
        if reading.problem and "CASES" in reading.problem.parameters():
            remark = "If your data are not counts in the areas' fields, choose their kind above."
        if reading.problem and any(map(opening.has_lost_its_header, self._layers)):
            remark = opening.LOST_HEADER
        self._data_page.show_reading(remark, found)
        self._data_page.set_waiting(False)
        self._tell()

    def stop_with(self, problem: Problem | None) -> QObject:
        """Show what stopped a run, until the form changes. Returns the page on which to mend it."""
        self._of_run = problem
        self._data_page.set_waiting(False)
        names = self._tell()
        on_scan = names and not self._form.data_part.marked
        return self._scan_page if on_scan else self._data_page

    def _tell(self) -> set[str]:
        """Returns the parameters that are marked."""
        form, problem = self._form, self._of_run or self._of_reading
        advised = Problem(" ".join(self._warnings)).parameters()
        form.mark(at_fault(problem, form) if problem else (), advised)
        if problem is not None:
            problem = problem._replace(text=by_labels(problem.text, form.algorithm))
        warnings = [by_labels(text, form.algorithm) for text in self._warnings]
        self._data_page.notices.tell(problem, warnings)
        cautions = [by_labels(text, form.algorithm) for text in form.fitting.cautions(self._values)]
        self._scan_page.tell(problem if form.scan_part.marked or self._of_run else None, cautions)
        self.marked.emit()
        return form.data_part.marked | form.scan_part.marked

    def shut_down(self) -> None:
        self.rest(True)
        self._watch_layers([])
        self.previewer.shut_down()
