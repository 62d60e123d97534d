"""A small chart in the theme's own colours. Its geometry is that of the report's charts."""

from __future__ import annotations

import html
from collections.abc import Mapping
from typing import Any, Callable

from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QPainter, QPalette
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy

from ..host.slots import guarded

Geometry = Callable[[tuple[int, int]], Mapping[str, Any]]
"""Given a width and a height, it returns what `time_charts.course_chart` does."""
LEAST_HEIGHT, MOST_HEIGHT = 84, 150


class SmallChart(QLabel):
    """It is a label since QGIS's themes give a plain widget no colour for its text."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(LEAST_HEIGHT)
        self.setMaximumHeight(MOST_HEIGHT)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self.draw(None)

    def sizeHint(self) -> QSize:
        return QSize(0, LEAST_HEIGHT)

    def draw(self, geometry: Geometry | None, before: str = "", colour: str = "#808080") -> None:
        """`before` goes before the chart's own title, and `colour` shades its period."""
        self._geometry, self._before, self._colour = geometry, before, colour
        self.setHidden(geometry is None)
        self.update()

    def ink(self) -> QColor:
        self.ensurePolished()
        return self.palette().color(QPalette.ColorRole.WindowText)

    def picture(self) -> str:
        """The chart as SVG."""
        if self._geometry is None:
            return ""
        c = self._geometry((max(self.width(), 200), max(self.height(), LEAST_HEIGHT)))
        ink = self.ink().name()
        title = (
            self._before + c["title"][:1].lower() + c["title"][1:] if self._before else c["title"]
        )
        box = '<rect x="{}" y="{}" width="{}" height="{}" fill="{}" fill-opacity="{}"/>'.format
        words = '<text x="{}" y="{}" text-anchor="{}">{}</text>'.format
        parts = [words(2, 12, "start", html.escape(title))]
        lowest = c["bottom"] + 13
        for y, label in c["y"]:
            if lowest - y >= 12:  # A low chart has no room for every number.
                parts += [box(c["left"], y, c["right"] - c["left"], 1, ink, 0.15)]
                parts += [words(c["left"] - 3, (lowest := y) + 4, "end", _short(label))]
        for x, label in c["x"]:  # The last one must not run over the edge.
            parts += [
                words(min(x, c["width"] - 3.3 * len(label)), c["bottom"] + 14, "middle", label)
            ]
        if band := c.get("band"):
            height = c["bottom"] - c["top"] + 4
            parts += [box(band[0], c["top"] - 4, band[1], height, self._colour, 0.4)]
        parts += [box(x, y, max(w - 0.6, 0.5), h, ink, 0.5) for x, y, w, h in c["bars"]]
        if c.get("line"):
            parts += [f'<path d="{c["line"]}" fill="none" stroke="{ink}" stroke-width="1.5"/>']
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {c["width"]} {c["height"]}">'
            f'<g fill="{ink}" font-size="11" font-family="{html.escape(self.font().family())}">'
            f"{''.join(parts)}</g></svg>"
        )

    @guarded
    def paintEvent(self, event: Any) -> None:
        renderer, painter = QSvgRenderer(self.picture().encode()), QPainter(self)
        renderer.render(painter)
        painter.end()


def _short(number: str) -> str:
    """'20k' for '20000', which would not fit beside the chart."""
    for zeros, letter in (("000000", "M"), ("000", "k")):
        if len(number) > 4 and number.endswith(zeros):
            return number.removesuffix(zeros) + letter
    return number
