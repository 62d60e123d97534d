"""The course in time of the cluster that is chosen in the table. It is the report's own chart."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QWidget

from ...host.slots import guarded
from ...results import palette
from .table import records_of

HEIGHT = 130


class CourseChart(QWidget):
    """It keeps its own copy of the figures, so the layers may be removed."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(HEIGHT)
        self.setToolTip(
            "Grey: observed in the cluster's areas. Line: expected. Its period is shaded."
        )
        self._steps: list[dict[str, Any]] = []
        self._cluster: dict[str, Any] = {}
        self.hold(None)

    def hold(self, timeline: QgsVectorLayer | None) -> None:
        self._steps = records_of(timeline) if timeline is not None else []
        self.hide()

    @guarded
    def show_cluster(self, cluster: dict[str, Any]) -> None:
        self._cluster = cluster
        self.setVisible(bool(self._steps))
        self.update()

    def picture(self) -> str:
        """The chart of the chosen cluster, as SVG."""
        from ...results.reports.scan_report import templates
        from ...results.reports.time_charts import course_chart

        cluster = self._cluster
        steps = [step for step in self._steps if step["cluster"] == cluster["cluster"]]
        names = set(steps[0]) & {"cases", "expected", "area_mean", "map_mean"}
        chart = course_chart(
            np.array([step["start_date"] for step in steps], "datetime64[D]"),
            steps[-1]["end_date"],
            {name: np.array([step[name] for step in steps], float) for name in names},
            (cluster["start_date"], cluster["end_date"]),
            (max(self.width(), 200), HEIGHT),
        )
        chart["title"] = f"Cluster {cluster['cluster']}: {chart['title'].lower()}"
        colour = palette.STRONG[cluster["direction"]][0]
        return str(templates().get_template("time.html").module.course(chart, colour))

    @guarded
    def paintEvent(self, event: Any) -> None:
        renderer, painter = QSvgRenderer(self.picture().encode()), QPainter(self)
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        renderer.render(painter)
        painter.end()
