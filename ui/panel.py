"""The dock itself: its three pages, and a run from the first two to the third."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.gui import QgsDockWidget, QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QProgressBar, QPushButton, QTabWidget, QToolButton, QWidget

from ..host import dependencies, manual, slots
from ..host.compat import log_message
from ..host.slots import guarded
from .asking.checking import first_problem, run_values
from .asking.forecasting import Forecaster
from .asking.form import Form
from .asking.setting_up import Setup
from .installer import Installer
from .notices import Problem, by_labels
from .showing import project
from .showing.results_page import ResultsPage
from .task import Running
from .warming import Warmer
from .widgets import say, stack_in, text_label

TITLE = "ClusterScan"


class Dock(QgsDockWidget):
    def __init__(self, provider: Any, canvas: QgsMapCanvas, bar: QgsMessageBar) -> None:
        super().__init__(TITLE)
        self.setObjectName("ClusterScanDock")
        self._bar = bar
        self.running: Running | None = None
        self.installer: Installer | None = None
        self.warmer = Warmer(self)
        self.setup, self.results = Setup(provider, canvas, self), ResultsPage(provider, canvas)
        self.data, self.method = self.setup.chooser.data, self.setup.chooser.method
        self.sample, self.table = self.setup.data_page.sample, self.results.table
        self.keeper = self.results.keeper
        self.forecaster = Forecaster(self.setup, self.warmer)
        self._build()
        self._offer_installation()
        self._connect()
        self._show_runs()
        self._warm()
        self._show_state()

    @property
    def form(self) -> Form:
        return self.setup.form

    def _build(self) -> None:
        self.pages = QTabWidget()
        self.pages.addTab(self.setup.data_page, "Data")
        self.pages.addTab(self.setup.scan_page, "Scan")
        self.pages.addTab(self.results, "Results")
        self.pages.setMinimumWidth(54 * self.fontMetrics().averageCharWidth())
        self.help = QToolButton()
        self.help.setText("Help")
        self.help.setAutoRaise(True)
        self.pages.setCornerWidget(self.help)
        self.run, self.cancel = QPushButton("Run"), QPushButton("Cancel")
        self.run.setStyleSheet("QPushButton { font-weight: bold; }")
        self.progress, self.status = QProgressBar(), text_label()
        self.status.hide()
        self.setWidget(QWidget())
        row = [self.setup.data_page.open, self.sample, self.progress, self.run, self.cancel]
        parts = self.pages, self.status, self.forecaster
        self._layout = stack_in(self.widget(), *parts, row, margin=2)
        self._layout.setStretchFactor(self.pages, 1)

    def _connect(self) -> None:
        self.setup.changed.connect(self._warm)
        self.setup.said.connect(self._say)
        self.setup.checker.marked.connect(self._show_state)
        self.pages.currentChanged.connect(self._turn_page)
        self.help.clicked.connect(self._open_help)
        self.run.clicked.connect(self._start)
        self.cancel.clicked.connect(self._cancel)
        self.results.edit.clicked.connect(self._edit)
        self.keeper.said.connect(self._say)
        self.warmer.ended.connect(self._offer_installation)
        slots.listeners.append(self._fail)
        QgsProject.instance().cleared.connect(self._forget)
        QgsProject.instance().readProject.connect(self._show_runs)

    @guarded
    def _offer_installation(self) -> None:
        """Called again after each trial of numba, since only a trial shows that it is broken."""
        if self.installer is None and (wanted := dependencies.missing()):
            self.installer = Installer(wanted)
            self._layout.insertWidget(0, self.installer)

    @guarded
    def _warm(self) -> None:
        if self.installer is None:
            self.warmer.prepare(self.form.analysis())
        self.run.setToolTip(f"Run the method on the Scan page: {self.method.currentText()}.")

    @guarded
    def _show_runs(self) -> None:
        """A project that has results opens on them."""
        self.results.look()
        if self.results.runs:
            self.pages.setCurrentWidget(self.results)

    @guarded
    def _turn_page(self) -> None:
        if self.running is None:
            self._say("")
        if self.pages.currentWidget() is self.results:
            self.results.look()
        self._show_state()

    @guarded
    def _open_help(self) -> None:
        of_data = {"dated": "space-time", "satscan": "from-satscan", "tables": "data"}
        data = of_data.get(self.data.currentData(), "tutorial#your-own-data")
        method = "places" if self.form.at_site else self.form.algorithm.MANUAL
        scan = "tutorial#choose-the-scan" if method == "results" else method
        page = (data, scan, "results")[self.pages.currentIndex()]
        if not manual.open_page(page):
            self._say(f"No browser could be started. The page is {manual.address(page)}")

    @guarded
    def _edit(self) -> None:
        run = self.results.run
        if run is not None and run.record is not None:
            self.setup.restore(run.record, next(iter(run.layers().values())))
            self.pages.setCurrentWidget(self.setup.scan_page)

    @guarded
    def _start(self) -> None:
        if self.running is not None:
            return
        self._withdraw_messages()
        if problem := first_problem(self.form):
            self._stop_with(problem)
            return
        self.setup.settle()
        self.setup.checker.stop_with(None)
        self.running = Running(self.form.algorithm.create(), run_values(self.form))
        self.running.feedback.progressChanged.connect(self._show_progress)
        self.running.feedback.said.connect(self._pass_on)
        self.running.ended.connect(self._ended)
        self._rest(True)
        self.progress.setValue(0)
        self._show_state()
        self.running.start()

    @guarded
    def _pass_on(self, text: str) -> None:
        if self.running is not None:
            self._say(by_labels(text, self.running.algorithm))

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
        self._rest(False)
        self._show_state()
        self._say("Cancelled." * run.cancelled)
        for line in run.feedback.lines:
            log_message(line)
        for line in run.feedback.warnings:
            log_message(line, Qgis.MessageLevel.Warning)
        self._offer_installation()
        if run.results is not None:
            title = Path(run.values.get("PARAMETER_FILE") or "").name
            layers = project.add_results(run.algorithm, run.results, run.context, title)
            self.results.show_new(layers, run.results.get("CHANGED_INPUTS"), run.feedback.warnings)
            self.pages.setCurrentWidget(self.results)
        elif not run.cancelled:
            self._stop_with(run.problem)
            if self.isHidden() and self.parent() is not None:
                self._push(run.problem.text)

    def _rest(self, resting: bool) -> None:
        self.setup.checker.rest(resting)
        self.forecaster.rest(resting)

    def _stop_with(self, problem: Problem) -> None:
        self.pages.setCurrentWidget(self.setup.checker.stop_with(problem))

    @guarded
    def _say(self, text: str) -> None:
        say(self.status, text)

    @guarded
    def _fail(self, problem: str) -> None:
        """For a fault of our own, which may have left the pages in any state."""
        self._push(problem)
        self._say(problem)

    def _push(self, text: str) -> None:
        self._bar.pushMessage(TITLE, html.escape(text, quote=False), Qgis.MessageLevel.Critical, 0)

    def _withdraw_messages(self) -> None:
        self._say("")
        for item in self._bar.items():
            if item.title() == TITLE:
                self._bar.popWidget(item)

    @guarded
    def _show_state(self) -> None:
        busy, page = self.running is not None, self.pages.currentWidget()
        self.run.setEnabled(not busy)
        for widget in (self.run, self.forecaster):
            widget.setHidden(busy or page is self.results)
        self.cancel.setEnabled(busy)
        for widget in (self.cancel, self.progress):
            widget.setHidden(not busy)
        for widget in (self.setup.data_page.open, self.sample):
            widget.setHidden(busy or page is not self.setup.data_page)
        for place, own in enumerate((self.setup.data_page.notices, self.setup.scan_page.notices)):
            wrong, warned = bool(own.problem.text()), bool(own.warnings.text())
            name = "/mIconCritical.svg" if wrong else "/mIconWarning.svg"
            icon = QgsApplication.getThemeIcon(name) if wrong or warned else QIcon()
            self.pages.setTabIcon(place, icon)

    @guarded
    def _forget(self) -> None:
        """Before another project: drop the last messages, and stop any run."""
        self._cancel()
        self._withdraw_messages()
        self.setup.checker.stop_with(None)
        self.results.look()
        self.pages.setCurrentWidget(self.setup.data_page)

    @guarded
    def showEvent(self, event: Any) -> None:
        self._rest(self.running is not None)
        super().showEvent(event)

    @guarded
    def hideEvent(self, event: Any) -> None:
        self.table.clearSelection()
        self._rest(True)
        self.setup.picker.stop()
        super().hideEvent(event)

    def shut_down(self) -> None:
        QgsProject.instance().cleared.disconnect(self._forget)
        QgsProject.instance().readProject.disconnect(self._show_runs)
        slots.listeners.remove(self._fail)
        self.warmer.shut_down()
        if self.running is not None:
            self.running.cancel_and_wait()
        self.forecaster.shut_down()
        self.setup.shut_down()
        self.results.shut_down()
        if self.installer is not None:
            self.installer.shut_down()
