"""The page of results: the project's runs, and the one that is chosen."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QDate, QTimer
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ...host.compat import is_points
from ...host.slots import guarded
from ...results import palette
from ...results.map.rows_of_layer import records_of
from ..chart import SmallChart
from ..notices import Notices, Problem, by_labels
from ..view import bring_into_view
from ..widgets import Fitted, narrow_box, say, stack_in, stacked, text_label
from . import project, verdict
from .keeping import Keeper
from .runs import PastRun, project_runs, steps_of, titles_of
from .table import ClusterTable

NO_RUNS = "This project has no results yet. Choose your data, and press Run."
EMPTIED = (
    "This run's layers were temporary, and are empty now. To draw its map, press Edit and run "
    "again, and then Run. Save results keeps the layers for good."
)
NO_SETTINGS = "This result holds no settings that this version of ClusterScan can read."


class ResultsPage(QWidget):
    def __init__(self, provider: Any, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._provider, self._canvas = provider, canvas
        self.runs: list[PastRun] = []
        self.run: PastRun | None = None
        self._remarks: dict[str, str] = {}
        self._warnings: list[str] = []
        self.keeper, self.choice = Keeper(self), narrow_box()
        self.choice.setToolTip("The runs whose layers are in this project.")
        self.headline, self.detail, self.notices = text_label(), text_label(), Notices()
        self.headline.setStyleSheet("QLabel { font-weight: bold; }")
        self.difference, self.sites = text_label(), text_label()
        self.table, self.chart = ClusterTable(canvas), SmallChart()
        self.chart.setToolTip("Bars: observed. Line: expected. The cluster's period is shaded.")
        self.report, self.map = QPushButton("Open report"), QPushButton("Make a map")
        self.pdf, self.edit = QPushButton("Map as PDF…"), QPushButton("Edit and run again")
        self.save = QPushButton("Save results…")
        self.map.setToolTip("Open a finished print layout, which you can change.")
        self.save.setToolTip("Keep the layers in a GeoPackage, and the report beside it.")
        self.areas = (Fitted(stacked(self.sites, self.notices), 12),)
        layout = stack_in(
            self,
            self.choice,
            self.difference,
            self.headline,
            *self.areas,
            self.table,
            self.detail,
            self.chart,
            [self.report, self.map, self.pdf],
            [self.edit, self.save],
            margin=6,
        )
        layout.setStretchFactor(self.table, 2)
        layout.setStretchFactor(self.chart, 1)
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._connect()
        self.look()

    def _connect(self) -> None:
        self._soon.timeout.connect(self.look)
        self.choice.activated.connect(self.choose)
        self.table.chosen.connect(self._describe)
        self.report.clicked.connect(self.keeper.open_report)
        self.save.clicked.connect(self.keeper.ask_and_save)
        self.map.clicked.connect(self.keeper.make_map)
        self.pdf.clicked.connect(self.keeper.ask_and_export_map)
        self.keeper.failed.connect(self._fail)
        self.keeper.said.connect(self._withdraw)
        QgsProject.instance().layersAdded.connect(self._look_soon)
        QgsProject.instance().layersRemoved.connect(self._look_soon)
        QgsProject.instance().readProject.connect(self._look_soon)

    @guarded
    def _look_soon(self) -> None:
        """A new layer gets its record and its place in the Layers panel only after it is added."""
        self._soon.start(100)

    @guarded
    def look(self) -> None:
        """List the runs again. A new one is shown, and otherwise the one that was."""
        self._soon.stop()
        known, self.runs = {run.key for run in self.runs}, project_runs()
        self.choice.clear()
        self.choice.addItems(titles_of(self.runs))
        self.choice.setEnabled(bool(self.runs))
        new = [run for run in self.runs if run.key not in known]
        same = [run for run in self.runs if self.run and run.key == self.run.key]
        run = next(iter([*new, *same, *self.runs]), None)
        self.choice.setCurrentIndex(self.runs.index(run) if run else -1)
        if run != self.run or run is None:
            self._show(run)
        self._compare()

    def show_new(
        self, layers: dict[str, QgsVectorLayer], changed: str | None, warnings: list[str]
    ) -> None:
        """Show the run that made these layers. If it was a repeat, `changed` names its inputs that
        have changed. Its `warnings` include any that came after its record was made."""
        self.look()
        ids = {name: layer.id() for name, layer in layers.items()}
        row, run = next((n, run) for n, run in enumerate(self.runs) if run.ids == ids)
        if changed is not None:
            verb = "An input has" if changed else "No input has"
            self._remarks[run.key] = f"{verb} changed since the run that this repeats."
        self.choose(row)
        if run.record is not None:
            self._warnings += warnings[len(run.record.warnings) :]
            self._withdraw()

    @guarded
    def choose(self, row: int) -> None:
        """Show a run here, and on the map."""
        run = self.runs[row]
        self.choice.setCurrentIndex(row)
        self._show(run)
        self._compare()
        own = [id_ for name, id_ in run.ids.items() if name != "MEMBERS"]
        project.show_alone(own, (i for one in self.runs if one != run for i in one.ids.values()))
        layers = run.filled_layers()
        bring_into_view(self._canvas, layers.get("OUTPUT", layers.get("SIGNALS")))
        for name, day in (("TIMELINE", "end_date"), ("SIGNALS", "run_date")):
            if (layer := layers.get(name)) is not None:
                rows = steps_of(layer, 1) if name == "TIMELINE" else records_of(layer)
                days = [QDate(row[day]) for row in rows if hasattr(row[day], "year")]
                project.prepare_animation(self._canvas, days)

    def _show(self, run: PastRun | None) -> None:
        self.run, self._warnings = run, []
        self.table.empty()
        self.chart.draw(None)
        say(self.detail, "")
        say(self.sites, "\n".join(run.about_sites()) if run else "")
        layers, report = (run.filled_layers(), run.report()) if run else ({}, None)
        algorithm = self._provider.algorithm(run.record.algorithm) if run and run.record else None
        self.keeper.hold(layers, str(report or ""))
        self.report.setEnabled(report is not None)
        self.save.setEnabled(bool(layers or report))
        self.edit.setEnabled(algorithm is not None)
        self.edit.setToolTip("Put this run's settings in the form." if algorithm else NO_SETTINGS)
        for button in (self.map, self.pdf):
            button.setEnabled(self.keeper.can_map())
        if run is None:
            self.headline.setText(NO_RUNS)
        else:
            found = self._fill_table(run, algorithm)
            self.headline.setText(f"{found} {self._remarks.get(run.key, '')}".strip())
            if run.record and algorithm:
                self._warnings = [by_labels(str(text), algorithm) for text in run.record.warnings]
            if layers.keys() != run.layers().keys() and not layers:
                self._warnings.insert(0, EMPTIED)
        self._withdraw()

    def _compare(self) -> None:
        """Tell the run apart from the last one before it that has the same name."""
        run, text = self.run, ""
        before = self.runs[self.runs.index(run) + 1 :] if run else []
        earlier = next((one for one in before if run and one.name == run.name), None)
        if run and run.record and earlier and earlier.record and self.edit.isEnabled():
            algorithm = self._provider.algorithm(run.record.algorithm)
            number = len(self.runs) - self.runs.index(earlier)
            found = verdict.differences(run.record, earlier.record, algorithm)
            text = f"Changed from run {number}: {found}." if found else ""
        say(self.difference, text)

    def _fill_table(self, run: PastRun, algorithm: Any) -> str:
        """Returns the headline."""
        stored = run.record
        if (clusters := run.clusters()) is not None:
            without = ["status"] * (stored is not None and "PREVIOUS" not in stored.inputs)
            layer = run.filled_layers().get("CLUSTERS")
            self.table.show_clusters(clusters, layer, without, self._is_of_points())
            return run.answer() or verdict.headline(clusters, stored)
        if stored is None or algorithm is None or not stored.numbers:
            return "This run's figures are not in the project."
        outputs = [one for one in algorithm.outputDefinitions() if one.type() == "outputNumber"]
        self.table.show_numbers({o.description(): stored.numbers.get(o.name()) for o in outputs})
        return "The report explains these figures."

    def _is_of_points(self) -> bool:
        areas = self.run.layers().get("OUTPUT") if self.run else None
        return areas is not None and is_points(areas)

    @guarded
    def _describe(self, cluster: dict[str, Any]) -> None:
        say(self.detail, verdict.about(cluster, self._is_of_points()))
        dated = self.run is not None and "start_date" in cluster
        if not (course := self.run.course(cluster["cluster"]) if self.run and dated else None):
            self.chart.draw(None)
            return
        from ...results.reports.time_charts import course_chart

        chart = partial(course_chart, *course, (cluster["start_date"], cluster["end_date"]))
        colour = palette.STRONG[cluster["direction"]][0]
        self.chart.draw(chart, f"Cluster {cluster['cluster']}: ", colour)

    @guarded
    def _fail(self, problem: str) -> None:
        self.notices.tell(Problem(problem), self._warnings)

    @guarded
    def _withdraw(self) -> None:
        self.notices.tell(None, self._warnings)

    def shut_down(self) -> None:
        self._soon.stop()
        QgsProject.instance().layersAdded.disconnect(self._look_soon)
        QgsProject.instance().layersRemoved.disconnect(self._look_soon)
        QgsProject.instance().readProject.disconnect(self._look_soon)
        self.table.empty()
