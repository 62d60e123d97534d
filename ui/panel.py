"""The dock itself: a method, its form, a run, and the results."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis, QgsMessageLog, QgsProject, QgsSettings, QgsVectorLayer
from qgis.gui import QgsDockWidget, QgsMapCanvas, QgsMessageBar, QgsScrollArea
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from ..host import dependencies
from ..host.compat import is_points, plain
from ..results.figures import stated_level
from . import project
from .form import Form
from .installer import Installer
from .table import ClusterTable
from .task import Running

METHOD_KEY = "clusterscan/dock/method"
Level = Qgis.MessageLevel


def _label() -> QLabel:
    label = QLabel()
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def _stacked(*parts: QWidget | list[QWidget]) -> QWidget:
    """Widgets one above the other. A list is a row."""
    widget = QWidget()
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(6, 4, 6, 4)
    for part in parts:
        if isinstance(part, list):
            row = QHBoxLayout()
            for cell in part:
                row.addWidget(cell)
            layout.addLayout(row)
        else:
            layout.addWidget(part)
    return widget


class Dock(QgsDockWidget):
    def __init__(self, provider: Any, canvas: QgsMapCanvas, bar: QgsMessageBar) -> None:
        super().__init__("ClusterScan")
        self.setObjectName("ClusterScanDock")
        self._provider, self._canvas, self._bar = provider, canvas, bar
        self.form: Form | None = None
        self.running: Running | None = None
        self.report_path = ""
        self._build()
        self._list_methods()
        self.method.currentIndexChanged.connect(self._show_form)
        self.sample.clicked.connect(self._load_sample)
        self.run.clicked.connect(self._start)
        self.cancel.clicked.connect(self._cancel)
        self.report.clicked.connect(self._open_report)
        QgsProject.instance().cleared.connect(self._forget)
        self._show_form()
        self._show_state()

    def _build(self) -> None:
        self.installer = Installer(wanted) if (wanted := dependencies.missing()) else None
        self.method = QComboBox()
        self.sample = QPushButton("Load sample data")
        self.run, self.cancel = QPushButton("Run"), QPushButton("Cancel")
        self.report = QPushButton("Open report")
        self.progress = QProgressBar()
        self.summary, self.status = _label(), _label()
        self.table = ClusterTable(self._canvas)
        self._scroll = QgsScrollArea()
        self._scroll.setWidgetResizable(True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setMinimumWidth(52 * self.fontMetrics().averageCharWidth())
        notice = [self.installer] if self.installer else []
        halves = QSplitter(Qt.Orientation.Vertical)
        halves.setChildrenCollapsible(False)
        halves.addWidget(_stacked(*notice, [self.method, self.sample], self.summary, self._scroll))
        buttons: list[QWidget] = [self.run, self.cancel, self.report]
        halves.addWidget(_stacked(buttons, self.progress, self.status, self.table))
        halves.setSizes([3000, 1300])
        self.setWidget(halves)

    def _list_methods(self) -> None:
        """Every algorithm that writes clusters or a report, in the provider's own order."""
        place = {kind.ID: number for number, kind in enumerate(self._provider.ALGORITHMS)}
        for one in sorted(
            self._provider.algorithms(), key=lambda a: place.get(a.name(), len(place))
        ):
            if one.parameterDefinition("CLUSTERS") or one.parameterDefinition("REPORT"):
                self.method.addItem(one.icon(), one.displayName(), one.name())
        self.method.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.method.setCurrentIndex(max(0, self.method.findData(QgsSettings().value(METHOD_KEY))))

    def _show_form(self) -> None:
        algorithm = self._provider.algorithm(self.method.currentData())
        QgsSettings().setValue(METHOD_KEY, algorithm.name())
        earlier, self.form = self.form, Form(algorithm, self._canvas)
        if earlier is not None:
            earlier.remember()
            self.form.carry_on_from(earlier)
        elif isinstance(current := self._canvas.currentLayer(), QgsVectorLayer):
            self.form.set_values({"INPUT": current.id()})
        self._scroll.setWidget(self.form)
        self.summary.setText(algorithm.shortDescription())

    def _load_sample(self) -> None:
        layer = project.add_sample(self._canvas)
        if self.form is not None:
            self.form.set_values({"INPUT": layer.id()})
        self.status.setText("Leukaemia cases in 281 census tracts of New York State. Press Run.")

    def _start(self) -> None:
        if self.form is None or self.running is not None:
            return
        algorithm, values = self.form.algorithm.create(), self.form.values()
        layer = self.form.layer()
        for output in algorithm.destinationParameterDefinitions():
            if output.name() != "WINDOWS" or (layer and is_points(layer)):
                values[output.name()] = "TEMPORARY_OUTPUT"
        valid, problem = algorithm.checkParameterValues(values, self.form.context)
        if layer is None:
            valid, problem = False, "Choose a layer of areas, or press Load sample data."
        if not valid:
            self._tell(problem, Level.Critical)
            self.status.setText(problem)
            return
        self.form.remember()
        self._forget()
        self.running = Running(algorithm, values)
        self.running.feedback.progressChanged.connect(self._show_progress)
        self.running.feedback.said.connect(self.status.setText)
        self.running.ended.connect(self._ended)
        self.progress.setValue(0)
        self._show_state()
        self.running.start()

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(int(percent))

    def _cancel(self) -> None:
        if self.running is not None:
            self.running.cancel()

    def _ended(self) -> None:
        run, self.running = self.running, None
        if run is None:
            return
        for line in run.feedback.lines:
            QgsMessageLog.logMessage(html.escape(line), "ClusterScan", Level.Info, False)
        if run.feedback.isCanceled():
            self.status.setText("Cancelled.")
        else:
            for warning in run.feedback.warnings:
                self._tell(warning, Level.Warning)
            if run.results is None:
                problem = next(iter(run.feedback.errors), "The run failed.")
                self._tell(problem, Level.Critical)
                self.status.setText(problem)
            else:
                self._show_results(run, run.results)
        self._show_state()

    def _show_results(self, run: Running, results: dict[str, Any]) -> None:
        layers = project.add_results(run.algorithm, results, run.context)
        self.report_path = results.get("REPORT", "")
        if "CLUSTERS" in layers:
            self.table.show_clusters(layers["CLUSTERS"])
            count, level = results["CLUSTER_COUNT"], stated_level(run.values.get("ALPHA", 1))
            found = f"{count or 'No'} cluster{'s' * (count != 1)}"
            found += f" significant at {level:g}." if level else "."
            self.status.setText(found + " Choose a row to zoom." * bool(self.table.rowCount()))
        else:
            outputs = run.algorithm.outputDefinitions()
            numbers = [output for output in outputs if output.type() == "outputNumber"]
            self.table.show_numbers(
                {one.description(): plain(results.get(one.name())) for one in numbers}
            )
            self.status.setText("Done. The report explains these figures.")

    def _tell(self, text: str, level: Qgis.MessageLevel) -> None:
        self._bar.pushMessage("ClusterScan", html.escape(text, quote=False), level, 0)

    def _show_state(self) -> None:
        busy = self.running is not None
        self.run.setEnabled(not busy)
        self.cancel.setEnabled(busy)
        self.progress.setVisible(busy)
        self.report.setEnabled(bool(self.report_path))

    def _open_report(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(self.report_path)):
            self._tell(
                f"No browser could be started. The report is {self.report_path}", Level.Warning
            )

    def _forget(self) -> None:
        """Drop the results, and any run whose results would have nowhere to go."""
        self._cancel()
        self.table.empty()
        self.status.clear()
        self.report_path = ""
        self._show_state()

    def hideEvent(self, event: Any) -> None:
        self.table.clearSelection()
        super().hideEvent(event)

    def shut_down(self) -> None:
        QgsProject.instance().cleared.disconnect(self._forget)
        if self.running is not None:
            self.running.cancel_and_wait()
        if self.form is not None:
            self.form.remember()
        if self.installer is not None:
            self.installer.shut_down()
        self.table.empty()
