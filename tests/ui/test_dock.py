"""The real dock, on a real canvas and message bar, driven through its buttons."""

import time
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject, QgsSettings
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from support.layers import changed, legend, make_layer, squares

from clusterscan.algorithms.circular import Circular
from clusterscan.ui.installer import Installer
from clusterscan.ui.panel import Dock

LONG = {"MAX_AREAS": 64, "REPLICATES": 99_999}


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
        self.dock = Dock(provider, self.canvas, self.bar)

    def reopen(self):
        self.dock.shut_down()
        self.dock = Dock(self.provider, self.canvas, self.bar)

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

    def column(self, heading):
        table = self.dock.table
        headings = [table.horizontalHeaderItem(n).text() for n in range(table.columnCount())]
        return [table.item(row, headings.index(heading)).text() for row in range(table.rowCount())]

    @property
    def messages(self):
        return "\n".join(item.text() for item in self.bar.items())


@pytest.fixture
def user(plugin):
    QgsSettings().remove("clusterscan")
    made = User(plugin.provider)
    yield made
    made.dock.shut_down()
    QgsProject.instance().clear()


class Browser(QObject):
    @pyqtSlot(QUrl)
    def show(self, url):
        self.path = url.toLocalFile()


def test_from_the_sample_to_a_zoomed_cluster_and_its_report(user):
    dock = user.dock
    dock.sample.click()
    user.start()
    assert (dock.run.isEnabled(), dock.cancel.isEnabled(), dock.report.isEnabled()) == (0, 1, 0)
    assert QgsApplication.taskManager().countActiveTasks() == 1
    user.finish()
    assert user.column("LLR") == ["13.554", "11.671"]
    assert user.messages == ""
    clusters, areas = (n.layer() for n in QgsProject.instance().layerTreeRoot().findLayers()[:2])
    assert (clusters.name(), areas.featureCount()) == ("Clusters: cases, flexible scan", 281)
    assert legend(areas)[0].startswith("1: RR 2.47")

    dock.table.sortByColumn(3, Qt.SortOrder.AscendingOrder)
    assert user.column("Areas") == ["7", "10"]
    dock.table.selectRow(1)
    binghamton = dock.table.highlight.asGeometry().boundingBox()
    assert binghamton.center().x() == pytest.approx(-8.456e6, abs=4000)
    assert user.canvas.extent().contains(binghamton)
    assert user.canvas.extent().width() < 5 * binghamton.width()

    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "show")
    dock.report.click()
    QDesktopServices.unsetUrlHandler("file")
    assert "36007014200" in Path(browser.path).read_text("utf-8")


@pytest.mark.parametrize("method", ["circular", "elliptic", "values", "twostage", "semiparametric"])
def test_every_method_runs(user, method):
    user.use([{**row, "value": row["cases"]} for row in squares()])
    user.choose(method)
    user.start()
    user.finish()
    assert user.column("Cluster")[0] == "1"


def test_a_new_run_hides_the_last_one_s_layers(user):
    user.use(squares())
    for _ in range(2):
        user.start()
        user.finish()
    groups = QgsProject.instance().layerTreeRoot().findGroups()
    assert [group.itemVisibilityChecked() for group in groups] == [True, False]


def test_power_takes_the_selection(user):
    user.use(squares()).selectByExpression("cases > 10")
    user.choose("power")
    assert user.dock.form.values()["TOTAL_CASES"] == 450
    user.start(RELATIVE_RISK=5, TRIALS=50)
    user.finish()
    assert dict(zip(user.column("Measure"), user.column("Estimate")))["Power"] == "1.000"


def test_an_algorithm_added_later_is_offered(user):
    user.provider.addAlgorithm(type("Later", (Circular,), {"ID": "later", "TITLE": "Later"})())
    try:
        user.reopen()
        user.choose("later")
        assert user.dock.form.algorithm.name() == "later"
    finally:
        user.provider.refreshAlgorithms()


def test_errors_and_warnings_reach_the_message_bar_as_text(user):
    user.start()
    assert "Choose a layer" in user.messages
    rows = changed(changed(squares(), "id", {3: "<b>x"}), "cases", {3: None})
    user.use(rows)
    user.start()
    user.finish()
    assert "(&lt;b&gt;x: NULL)" in user.messages
    assert (user.dock.table.rowCount(), QgsProject.instance().count()) == (0, 1)
    user.start(MISSING=1)
    user.finish()
    assert "counted as zero" in user.messages
    assert user.column("Areas") == ["3"]


def start_long_run(user):
    user.dock.sample.click()
    user.start(**LONG)
    wait_until(lambda: user.dock.progress.value() > 16)
    return user.dock.running


@pytest.mark.parametrize("how", ["button", "task manager", "closing the project", "unloading"])
def test_a_stopped_run_leaves_nothing(user, how):
    running = start_long_run(user)
    {
        "button": user.dock.cancel.click,
        "task manager": QgsApplication.taskManager().cancelAll,
        "closing the project": QgsProject.instance().clear,
        "unloading": user.reopen,
    }[how]()
    wait_until(lambda: running.over)
    assert running.results is None
    assert QgsProject.instance().count() == (how != "closing the project")
    assert (user.dock.run.isEnabled(), user.dock.table.rowCount(), user.messages) == (True, 0, "")


def test_removing_the_layer_during_a_run_does_no_harm(user):
    user.dock.sample.click()
    user.start()
    QgsProject.instance().removeAllMapLayers()
    user.finish()
    assert user.column("LLR")[0] == "13.554"
    QgsProject.instance().removeAllMapLayers()
    user.dock.table.selectRow(0)
    assert user.dock.table.highlight is not None


def test_folded_settings_are_remembered_shown_and_reset(user):
    assert user.dock.form.more.title() == "More settings"
    user.choose("circular")
    user.dock.form.set_values({"REPLICATES": 99, "MAX_RADIUS": 2500.5, "MODEL": 1})
    user.reopen()
    form = user.dock.form
    assert [form.values()[name] for name in ("REPLICATES", "MAX_RADIUS", "MODEL")] == [
        99,
        2500.5,
        1,
    ]
    assert (form.more.isCollapsed(), form.more.title()) == (True, "More settings (3 changed)")
    form.reset.click()
    assert [form.values()[name] for name in ("REPLICATES", "MAX_RADIUS")] == [999, None]


def test_likely_fields_are_preselected_and_choices_carry_over(user):
    names = {
        "AREAKEY": "id",
        "POP8": "population",
        "Deaths": "cases",
        "other": "cases",
        "wkt": "wkt",
    }
    user.use([{new: row[old] for new, old in names.items()} for row in squares()])
    wanted = ("ID_FIELD", "CASES", "POPULATION", "EXPECTED")
    assert [user.dock.form.values()[name] or None for name in wanted] == [
        "AREAKEY",
        "Deaths",
        "POP8",
        None,
    ]
    user.dock.form.set_values({"CASES": "other", "EXPECTED": "POP8"})
    user.choose("circular")
    assert [user.dock.form.values()[name] or None for name in wanted] == [
        "AREAKEY",
        "other",
        None,
        "POP8",
    ]


@pytest.mark.parametrize(
    ("requirement", "outcome"), [("numba", "Restart QGIS"), ("scipy", "failed")]
)
def test_the_installer_runs_pip_on_a_click(requirement, outcome, monkeypatch, tmp_path):
    """pip is kept from the network: numba is there already, and this scipy is nowhere."""
    (tmp_path / "constraints.txt").write_text("scipy==0.0.1\n")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_CONSTRAINT", str(tmp_path / "constraints.txt"))
    installer = Installer([requirement])
    assert f"{requirement} numpy==" in installer.output.toPlainText()
    assert outcome not in installer.message.text()
    installer.button.click()
    wait_until(lambda: "Installing" not in installer.message.text())
    assert outcome in installer.message.text()
