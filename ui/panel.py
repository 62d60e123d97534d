"""The dock itself: a method, its form, a run, and the results."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis, QgsProcessingUtils, QgsProject
from qgis.gui import QgsDockWidget, QgsMapCanvas, QgsMessageBar, QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QProgressBar, QPushButton, QSplitter, QWidget

from ..host import dependencies, slots
from ..host.compat import is_points, log_message, plain
from ..host.slots import guarded
from ..results.record import stored_analysis
from ..results.text.figures import probability, stated_level
from .asking import samples
from .asking.chooser import Chooser
from .asking.form import Form
from .installer import Installer
from .showing import project
from .showing.chart import CourseChart
from .showing.keeping import Keeper
from .showing.table import ClusterTable
from .task import Running
from .warming import Warmer
from .widgets import stacked, text_label

Level = Qgis.MessageLevel
TITLE = "ClusterScan"


class Dock(QgsDockWidget):
    def __init__(self, provider: Any, canvas: QgsMapCanvas, bar: QgsMessageBar) -> None:
        super().__init__(TITLE)
        self.setObjectName("ClusterScanDock")
        self._provider, self._canvas, self._bar = provider, canvas, bar
        self.form: Form | None = None
        self.running: Running | None = None
        self.installer: Installer | None = None
        self.keeper = Keeper(self)
        self.warmer = Warmer(self)
        self.chooser = Chooser(provider, self)
        self.data, self.method = self.chooser.data, self.chooser.method
        self._build()
        self._offer_installation()
        self.chooser.chosen.connect(self._show_form)
        self.sample.clicked.connect(self._load_sample)
        self.table.chosen.connect(self.chart.show_cluster)
        self.run.clicked.connect(self._start)
        self.cancel.clicked.connect(self._cancel)
        self.report.clicked.connect(self.keeper.open_report)
        self.save.clicked.connect(self.keeper.ask_and_save)
        self.keeper.said.connect(self._say)
        self.keeper.failed.connect(self._fail)
        self.warmer.ended.connect(self._offer_installation)
        slots.listeners.append(self._fail)
        QgsProject.instance().cleared.connect(self._forget)
        self._show_form()
        self._show_state()

    def _build(self) -> None:
        self.sample = QPushButton("Load sample data")
        self.run, self.cancel = QPushButton("Run"), QPushButton("Cancel")
        self.report, self.save = QPushButton("Open report"), QPushButton("Save results…")
        self.save.setToolTip("Keep the layers in a GeoPackage, and the report beside it.")
        self.progress = QProgressBar()
        self.summary, self.status = text_label(), text_label()
        self.table = ClusterTable(self._canvas)
        self.chart = CourseChart()
        self._scroll = QgsScrollArea()
        self._scroll.setWidgetResizable(True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setMinimumWidth(52 * self.fontMetrics().averageCharWidth())
        self._top = stacked(self.data, [self.method, self.sample], self.summary, self._scroll)
        halves = QSplitter(Qt.Orientation.Vertical)
        halves.setChildrenCollapsible(False)
        halves.addWidget(self._top)
        buttons: list[QWidget] = [self.run, self.cancel, self.report, self.save]
        halves.addWidget(stacked(buttons, self.progress, self.status, self.table, self.chart))
        halves.setSizes([3000, 1300])
        self.setWidget(halves)

    @guarded
    def _offer_installation(self) -> None:
        """Called again after each trial of numba, since only a trial shows that it is broken."""
        if self.installer is None and (wanted := dependencies.missing()):
            self.installer = Installer(wanted)
            self._top.layout().insertWidget(0, self.installer)

    @guarded
    def _show_form(self) -> None:
        algorithm = self._provider.algorithm(self.method.currentData())
        self.sample.setEnabled(bool(self.chooser.kind.sample))
        earlier, self.form = self.form, Form(algorithm, self.chooser.kind, self._canvas)
        if earlier is not None:
            earlier.remember()
            self.form.carry_on_from(earlier)
        elif self.form.needs_layer:
            # The box would show a layer that it does not list, such as a table, by its raw id.
            kinds = algorithm.parameterDefinition("INPUT").dataTypes()
            current = self._canvas.currentLayer()
            if current in QgsProcessingUtils.compatibleVectorLayers(QgsProject.instance(), kinds):
                self.form.set_values({"INPUT": current.id()})
        self._scroll.setWidget(self.form)
        self.summary.setText(algorithm.shortDescription())
        self.form.changed.connect(self._warm)
        self._warm()

    @guarded
    def _warm(self) -> None:
        if self.form is not None and self.installer is None:
            self.warmer.prepare(self.form.analysis())

    @guarded
    def _load_sample(self) -> None:
        sample = samples.load(self.chooser.kind.sample, self.method.currentData(), self._canvas)
        if self.form is not None:
            self.form.set_values(sample.values)
        self.status.setText(f"{sample.description} Press Run.")

    @guarded
    def _start(self) -> None:
        if self.form is None or self.running is not None:
            return
        self._withdraw_messages()
        algorithm, values = self.form.algorithm.create(), self.form.values()
        layer = self.form.layer()
        unwanted = {
            "WINDOWS": layer and not is_points(layer),
            "LINE_LIST": not values.get("PROSPECTIVE"),
        }
        for output in algorithm.destinationParameterDefinitions():
            if not unwanted.get(output.name()) and output.type() != "folderDestination":
                values[output.name()] = "TEMPORARY_OUTPUT"
        valid, problem = algorithm.checkParameterValues(values, self.form.context)
        if layer is None and self.form.needs_layer:
            valid, problem = False, "Choose a layer of areas, or press Load sample data."
        if not valid:
            self._fail(problem)
            return
        self.form.remember()
        self._forget()
        self.running = Running(algorithm, values)
        self.running.feedback.progressChanged.connect(self._show_progress)
        self.running.feedback.said.connect(self._say)
        self.running.ended.connect(self._ended)
        self.progress.setValue(0)
        self._show_state()
        self.running.start()

    @guarded
    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(int(percent))

    @guarded
    def _cancel(self) -> None:
        if self.running is not None:
            self.running.cancel()

    @guarded
    def _ended(self) -> None:
        run, self.running = self.running, None
        if run is None:
            return
        self._show_state()
        for line in run.feedback.lines:
            log_message(line)
        self._offer_installation()
        if run.cancelled:
            self.status.setText("Cancelled.")
            return
        for warning in run.feedback.warnings:
            self._tell(warning, Level.Warning)
        if run.results is None:
            self._fail(next(iter(run.feedback.errors), "The run failed."))
        else:
            self._show_results(run, run.results)

    def _show_results(self, run: Running, results: dict[str, Any]) -> None:
        layers = project.add_results(run.algorithm, results, run.context)
        self.keeper.hold(layers, results.get("REPORT", ""))
        self._show_state()
        # A repeated analysis is shown as one of the algorithm that first made it.
        stored = next(filter(None, map(stored_analysis, layers.values())), None)
        algorithm = self._provider.algorithm(stored.algorithm) if stored else run.algorithm
        values = {**(stored.parameters if stored else {}), **run.values}
        for name, last_day in (("TIMELINE", "end_date"), ("SIGNALS", "run_date")):
            if name in layers:
                days = (feature[last_day] for feature in layers[name].getFeatures())
                project.prepare_animation(self._canvas, days)
        if "CLUSTERS" in layers:
            self.chart.hold(layers.get("TIMELINE"))
            self.table.show_clusters(layers["CLUSTERS"], ["status"] * (not values.get("PREVIOUS")))
            count, level = results["CLUSTER_COUNT"], stated_level(values.get("ALPHA", 1))
            found = f"{count or 'No'} cluster{'s' * (count != 1)}"
            found += f" significant at {level:g}." if level else "."
            if "JOINT_P" in results:
                joint = results["JOINT_COUNT"], probability(results["JOINT_P"])
                found += " The joint test prefers {} (p = {}).".format(*joint)
            self.status.setText(found + " Choose a row to zoom." * bool(self.table.rowCount()))
        else:
            outputs = algorithm.outputDefinitions()
            numbers = [output for output in outputs if output.type() == "outputNumber"]
            self.table.show_numbers(
                {one.description(): plain(results.get(one.name())) for one in numbers}
            )
            self.status.setText("Done. The report explains these figures.")

    @guarded
    def _say(self, text: str) -> None:
        self.status.setText(text)

    @guarded
    def _fail(self, problem: str) -> None:
        self._tell(problem, Level.Critical)
        self.status.setText(problem)

    def _tell(self, text: str, level: Qgis.MessageLevel) -> None:
        self._bar.pushMessage(TITLE, html.escape(text, quote=False), level, 0)

    def _withdraw_messages(self) -> None:
        for item in self._bar.items():
            if item.title() == TITLE:
                self._bar.popWidget(item)

    def _show_state(self) -> None:
        busy = self.running is not None
        self.run.setEnabled(not busy)
        self.cancel.setEnabled(busy)
        self.progress.setVisible(busy)
        self.report.setEnabled(bool(self.keeper.report))
        self.save.setEnabled(self.keeper.has_results())

    @guarded
    def _forget(self) -> None:
        """Before a new run or project: drop the last results and messages, and stop any run."""
        self._cancel()
        self._withdraw_messages()
        self.table.empty()
        self.chart.hold(None)
        self.status.clear()
        self.keeper.hold({}, "")
        self._show_state()

    @guarded
    def hideEvent(self, event: Any) -> None:
        self.table.clearSelection()
        super().hideEvent(event)

    def shut_down(self) -> None:
        QgsProject.instance().cleared.disconnect(self._forget)
        slots.listeners.remove(self._fail)
        self.warmer.shut_down()
        if self.running is not None:
            self.running.cancel_and_wait()
        if self.form is not None:
            self.form.remember()
        # The form's widgets listen to the project, and crash QGIS if they outlive the form.
        self._scroll.setWidget(QWidget())
        self.form = None
        if self.installer is not None:
            self.installer.shut_down()
        self.table.empty()
