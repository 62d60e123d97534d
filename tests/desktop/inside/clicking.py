"""A user who has only the mouse, can click only what is in sight, and counts the clicks.

A choice from a list is two clicks. So is naming a file to save: the dialog's box, and its button.
"""

from qgis.core import QgsApplication, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QPoint, QRect, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QAction,
    QApplication,
    QComboBox,
    QWidget,
)
from qgis.utils import iface, plugins

from ....scripts.lib.desktop import wait
from .panel import name_the_next_file

_clicks = []


def _shown_dock():
    return plugins["clusterscan"].dock


def _click(widget, place=None):
    place = widget.rect().center() if place is None else place
    assert widget.isEnabled(), "It is greyed."
    assert widget.visibleRegion().contains(place), "It is out of sight."
    _clicks.append(widget)
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=place)


def settle():
    """Wait until the dock has read its data, or finished its run."""
    dock = _shown_dock()
    wait(lambda: dock.running is None and not dock.setup.checker.previewer.busy, at_least=0.15)
    wait(at_least=0.05)


def count_clicks():
    """Those since this was last asked."""
    count = len(_clicks)
    _clicks.clear()
    return count


def click_toolbar_button():
    action = iface.mainWindow().findChild(QAction, "clusterscanAction")
    _click(iface.pluginToolBar().widgetForAction(action))
    settle()


def click_button(text):
    buttons = _shown_dock().findChildren(QAbstractButton)
    (button,) = (one for one in buttons if one.isVisible() and text in one.text())
    _click(button, QPoint(8, button.height() // 2))
    settle()


def click_tab(text):
    bar = _shown_dock().pages.tabBar()
    (place,) = (n for n in range(bar.count()) if bar.tabText(n) == text)
    _click(bar, bar.tabRect(place).center())
    settle()


def click_choice(name, text):
    """`name` is a parameter's, or 'data', 'method' or 'run' for the dock's own lists."""
    dock = _shown_dock()
    own = {"data": dock.data, "method": dock.method, "run": dock.results.choice}
    box = own[name] if name in own else dock.findChild(QWidget, name)
    box = box if isinstance(box, QComboBox) else box.findChild(QComboBox)
    _click(box)
    wait(box.view().isVisible, at_least=QApplication.doubleClickInterval() / 1000 + 0.05)
    row = next(row for row in range(box.count()) if text in box.itemText(row))
    index = box.model().index(row, 0)
    box.view().scrollTo(index)
    _click(box.view().viewport(), box.view().visualRect(index).topLeft() + QPoint(20, 6))
    settle()


def click_and_type(name, text):
    box = _shown_dock().findChild(QAbstractSpinBox, name)
    _click(box)
    box.selectAll()
    QTest.keyClicks(box, text + "\t")
    settle()


def click_for_file(button, path, clicks_in_dialog):
    name_the_next_file(path)
    click_button(button)
    _clicks.extend([None] * clicks_in_dialog)


def click_map(x, y):
    canvas = iface.mapCanvas()
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    _click(canvas.viewport(), QPoint(round(pixel.x()), round(pixel.y())))
    settle()


def read_dock():
    """What the page that is showing says, and whether it needs scrolling."""
    dock = _shown_dock()
    page, table = dock.pages.currentWidget(), dock.table
    headings = [table.horizontalHeaderItem(n).text() for n in range(table.columnCount())]
    rows = [
        [table.item(r, c).text() for c in range(len(headings))] for r in range(table.rowCount())
    ]
    results, bottom = dock.results, dock.mapToGlobal(dock.rect().bottomRight())
    return {
        "page": dock.pages.tabText(dock.pages.currentIndex()),
        "fits": bottom.x() < 1366
        and bottom.y() < 768
        and not any(area.verticalScrollBar().maximum() for area in page.areas),
        "summary": dock.setup.data_page.summary.text(),
        "chart": hasattr(page, "chart") and page.chart.isVisible(),
        "problem": page.notices.problem.text(),
        "warnings": page.notices.warnings.text(),
        "headline": results.headline.text(),
        "clusters": [dict(zip(headings, row)) for row in rows],
        "columns in sight": [
            heading
            for n, heading in enumerate(headings)
            if 0
            < table.columnWidth(n)
            <= table.viewport().width() - table.columnViewportPosition(n)
        ],
        "runs": [results.choice.itemText(row) for row in range(results.choice.count())],
        "settings": results.run and results.run.record and results.run.record.parameters,
        "report": dock.keeper.report,
    }


def close_layouts():
    """Returns the names of the layouts that were open in a designer."""
    names = [designer.masterLayout().name() for designer in iface.openLayoutDesigners()]
    for designer in iface.openLayoutDesigners():
        designer.close()
    assert len(QgsProject.instance().layoutManager().printLayouts()) >= len(names)
    return names


def set_look(theme, window_height):
    QgsApplication.setUITheme(theme)
    iface.mainWindow().resize(1366, window_height)
    wait(at_least=0.3)


def chart_contrast():
    """The range of lightness, from 0 to 255, in the chart of the page that is showing."""
    dock = _shown_dock()
    chart = dock.pages.currentWidget().chart
    image = dock.grab(QRect(chart.mapTo(dock, QPoint()), chart.size())).toImage()
    pixels = ((x, y) for x in range(image.width() // 2) for y in range(image.height()))
    lightness = {image.pixelColor(x, y).lightness() for x, y in pixels}
    return max(lightness) - min(lightness)
