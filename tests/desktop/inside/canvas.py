"""What a user sees on the map, and does with the Temporal Controller."""

from collections import Counter

from qgis.core import (
    QgsCoordinateTransform,
    QgsExpressionContext,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPoint,
    QgsProject,
)
from qgis.PyQt.QtCore import QDateTime, QTime
from qgis.PyQt.QtWidgets import QAbstractButton, QDockWidget
from qgis.utils import iface

from ....scripts.lib.desktop import wait
from .window import layer_named


def _drawn():
    """Wait for the drawing that QGIS starts by itself. To ask for one would hide a stale map."""
    canvas = iface.mapCanvas()
    for _ in range(2):
        wait(lambda: not canvas.isDrawing(), at_least=0.15)
    return canvas


def _press(button):
    panel = iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
    if panel.isHidden():
        panel.show()
        _drawn()
    panel.findChild(QAbstractButton, button).click()


def animate(day):
    """Go to the frame that holds the day. Returns the frame's first and last day."""
    _press("mNavigationAnimated")
    controller = iface.mapCanvas().temporalController()
    number = controller.findBestFrameNumberForFrameStart(QDateTime(day, QTime(12, 0)))
    controller.setCurrentFrameNumber(number)
    frame = iface.mapCanvas().temporalRange()
    return frame.begin().date().toPyDate(), frame.end().addSecs(-1).date().toPyDate()


def set_to_full_range():
    """The controller's own button, for layers that did not come from the dock."""
    _press("mNavigationAnimated")
    _press("mSetRangeButton")


def stop_animating():
    _press("mNavigationOff")


def _pixels_of(shape, canvas):
    """The pixels that are well inside a polygon, or at the middle of a point's marker."""
    to_pixel, size = canvas.getCoordinateTransform(), canvas.mapUnitsPerPixel()
    shape = shape.buffer(-size if shape.area() else 1.5 * size, 4)
    if shape.isEmpty():
        return
    engine = QgsGeometry.createGeometryEngine(shape.constGet())
    engine.prepareGeometry()
    box = shape.boundingBox()
    low = to_pixel.transform(box.xMinimum(), box.yMaximum())
    high = to_pixel.transform(box.xMaximum(), box.yMinimum())
    stride = 1 + int(shape.area() ** 0.5 / size / 25)
    for x in range(max(int(low.x()), 0), min(int(high.x()) + 1, canvas.width()), stride):
        for y in range(max(int(low.y()), 0), min(int(high.y()) + 1, canvas.height()), stride):
            place = to_pixel.toMapCoordinatesF(x + 0.5, y + 0.5)
            if engine.contains(QgsPoint(place)):
                yield x, y, place


def look_at(name, at_centres=False):
    """Each feature of a layer of clusters or signals, in the order of the layer's legend.

    It has its `colour` in the legend and its `period`. `pixels` counts the colours that the screen
    shows at its place, apart for each set of features that lie there. With `at_centres`, only
    the centre of each polygon of the layer "areas" is looked at.
    """
    canvas, layer = _drawn(), layer_named(name)
    # Later versions of QGIS scale the window to the screen's resolution.
    picture = canvas.viewport().grab().toImage().scaled(canvas.viewport().size())
    to_map = QgsCoordinateTransform(
        layer.crs(), canvas.mapSettings().destinationCrs(), QgsProject.instance()
    )
    seen, shapes = [], []
    for rule in layer.renderer().rootRule().children():
        request = QgsFeatureRequest().setFilterExpression(rule.filterExpression())
        for feature in layer.getFeatures(request.setExpressionContext(QgsExpressionContext())):
            dates = [n for n in ("start_date", "end_date") if n in layer.fields().names()]
            dates = ["run_date"] * 2 if name == "Signals" else dates
            period = tuple(feature[field].toPyDate() for field in dates)
            *colour, alpha = rule.symbol().color().getRgb()
            look = {"label": rule.label(), "colour": tuple(colour), "opacity": alpha / 255}
            seen.append({**look, "period": period})
            shapes.append(feature.geometry())
            shapes[-1].transform(to_map)
    reach = [one if one.area() else one.buffer(2 * canvas.mapUnitsPerPixel(), 4) for one in shapes]
    engines = [QgsGeometry.createGeometryEngine(shape.constGet()) for shape in reach]
    for engine in engines:
        engine.prepareGeometry()
    if at_centres:
        areas = layer_named("areas").getFeatures()
        centres = QgsGeometry.collectGeometry([area.geometry().centroid() for area in areas])
        shapes = [shape.intersection(centres) for shape in shapes]
    for one, shape in zip(seen, shapes):
        one["pixels"] = Counter()
        for x, y, place in _pixels_of(shape, canvas):
            point = QgsPoint(place)
            there = frozenset(n for n, engine in enumerate(engines) if engine.contains(point))
            one["pixels"][there, picture.pixelColor(x, y).getRgb()[:3]] += 1
    return seen


def photograph(path):
    iface.mainWindow().grab().save(path)
