"""A user of the real dock, on a real canvas and message bar."""

import time

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QCoreApplication

from clusterscan.ui.panel import Dock
from support.layers import make_layer


def wait_until(done, seconds=120):
    deadline = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < deadline, "timed out"
        QCoreApplication.processEvents()
        time.sleep(0.005)


class User:
    def __init__(self, provider):
        self.provider, self.canvas, self.bar = provider, QgsMapCanvas(), QgsMessageBar()
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
        self.open()

    def open(self):
        self.dock = Dock(self.provider, self.canvas, self.bar)

    def reopen(self):
        self.dock.shut_down()
        self.open()

    def has(self, kind):
        self.dock.data.setCurrentIndex(self.dock.data.findData(kind))

    def shown(self):
        """The parameters whose rows are not hidden or folded away, on either page."""
        parts = self.dock.form.data_part, self.dock.form.scan_part
        return {name for one in parts for name, row in one.rows.items() if not row[-1].isHidden()}

    def choose(self, method):
        self.dock.method.setCurrentIndex(self.dock.method.findData(method))

    def use(self, rows):
        layer = QgsProject.instance().addMapLayer(make_layer(rows))
        self.dock.form.set_values({"INPUT": layer.id()})
        return layer

    def start(self, **values):
        self.dock.form.set_values(values)
        self.dock.run.click()

    def finish(self):
        wait_until(lambda: self.dock.running is None)

    def headings(self):
        table = self.dock.table
        return [table.horizontalHeaderItem(n).text() for n in range(table.columnCount())]

    def column(self, heading):
        table, headings = self.dock.table, self.headings()
        return [table.item(row, headings.index(heading)).text() for row in range(table.rowCount())]

    @property
    def messages(self):
        """The errors and warnings on the page that is showing, and in the bar above the map."""
        notices = self.dock.pages.currentWidget().notices
        told = notices.problem, notices.warnings, *self.bar.items()
        return "\n".join(filter(None, (one.text() for one in told)))

    def read(self):
        """Wait for the data to be read. Returns the Data page."""
        previewer = self.dock.setup.checker.previewer
        previewer.read_soon(0)
        wait_until(lambda: not previewer.busy)
        return self.dock.setup.data_page
