"""The real dock, on a real canvas and message bar, driven through its buttons."""

from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from support.dock import wait_until
from support.layers import changed, legend, squares

from clusterscan.algorithms.circular_scan import CircularScan

LONG = {"MAX_AREAS": 64, "REPLICATES": 99_999}


class Browser(QObject):
    @pyqtSlot(QUrl)
    def show(self, url):
        self.path = url.toLocalFile()


def test_from_the_sample_to_a_zoomed_cluster_and_its_report(user):
    dock = user.dock
    dock.sample.click()
    user.start()
    assert (dock.run.isEnabled(), dock.cancel.isEnabled(), dock.results.report.isEnabled()) == (
        0,
        1,
        0,
    )
    assert QgsApplication.taskManager().countActiveTasks() == 1
    user.finish()
    assert user.column("LLR") == ["13.554", "11.671"]
    assert user.messages.count("⚠") == 1
    assert 'Set "Variation in the counts" to' in user.messages
    clusters, areas = (n.layer() for n in QgsProject.instance().layerTreeRoot().findLayers()[:2])
    assert (clusters.name(), areas.featureCount()) == ("Clusters: cases, flexible scan", 281)
    assert legend(areas)[0].startswith("1: Binghamton city")

    dock.table.sortByColumn(user.headings().index("Areas"), Qt.SortOrder.AscendingOrder)
    assert user.column("Areas") == ["7", "10"]
    dock.table.selectRow(1)
    binghamton = dock.table.highlight.asGeometry().boundingBox()
    assert binghamton.center().x() == pytest.approx(-8.456e6, abs=4000)
    assert user.canvas.extent().contains(binghamton)
    assert user.canvas.extent().width() < 5 * binghamton.width()

    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "show")
    dock.results.report.click()
    QDesktopServices.unsetUrlHandler("file")
    assert "36007014200" in Path(browser.path).read_text("utf-8")

    dock.results.edit.click()  # The tutorial's next step.
    user.start(VARIATION=1)
    user.finish()
    assert (user.column("p"), user.messages) == (["0.439"], "")


def test_help_opens_the_manual_at_what_is_showing(user):
    def opened(page):
        user.dock.pages.setCurrentIndex(page)
        browser = Browser()
        QDesktopServices.setUrlHandler("file", browser, "show")
        user.dock.help.click()
        QDesktopServices.unsetUrlHandler("file")
        assert Path(browser.path).is_file()
        return Path(browser.path).stem

    user.choose("connected")
    assert [opened(page) for page in range(3)] == [
        "tutorial--your-own-data",
        "methods--connected-scans",
        "results",
    ]
    user.has("dated")
    assert opened(0) == "space-time"


@pytest.mark.parametrize("method", ["circular", "elliptic", "values", "twostage", "semiparametric"])
def test_every_method_runs(user, method):
    user.use([{**row, "value": row["cases"]} for row in squares()])
    user.choose(method)
    user.start()
    user.finish()
    assert user.column("No.")[0] == "1"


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

    first, table = (
        user.column("Estimate"),
        next(
            layer for layer in QgsProject.instance().mapLayers().values() if not layer.isSpatial()
        ),
    )
    user.dock.data.setCurrentIndex(user.dock.data.findData("result"))
    user.start(RESULT=table.id())
    user.finish()
    assert user.column("Estimate") == first


def test_an_algorithm_added_later_is_offered(user):
    user.provider.addAlgorithm(type("Later", (CircularScan,), {"ID": "later", "TITLE": "Later"})())
    try:
        user.reopen()
        user.choose("later")
        assert user.dock.form.algorithm.name() == "later"
    finally:
        user.provider.refreshAlgorithms()


def test_errors_and_warnings_are_shown_as_text(user):
    user.start()
    assert "Choose a layer" in user.messages
    rows = changed(changed(squares(), "id", {3: "<b>x"}), "cases", {3: None})
    user.use(rows)
    user.start()
    user.finish()
    assert "(<b>x: NULL)" in user.messages
    assert user.dock.setup.data_page.notices.problem.textFormat() == Qt.TextFormat.PlainText
    assert (user.dock.table.rowCount(), QgsProject.instance().count()) == (0, 1)
    user.start(MISSING=1)
    user.finish()
    assert "counted as zero" in user.messages
    assert user.column("Areas") == ["3"]


@pytest.mark.parametrize("then", ["a good run", "a new project"])
@pytest.mark.parametrize("missing", [0, 1], ids=["error", "warning"])
def test_a_run_s_messages_go_when_they_are_out_of_date(user, missing, then):
    user.bar.pushWarning("Another plugin", "This one stays.")
    user.start()
    user.use(changed(squares(), "cases", {3: None}))
    user.start(MISSING=missing)
    user.finish()
    assert len(user.messages.splitlines()) == 2
    if then == "a good run":
        user.use(squares())
        user.start()
        user.finish()
    else:
        QgsProject.instance().clear()
    assert user.messages == "This one stays."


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
    wait_until(lambda: not user.dock.results.runs)
    assert (user.dock.table.rowCount(), user.dock.table.highlight) == (0, None)


def test_folded_settings_are_remembered_shown_and_reset(user):
    user.choose("circular")
    assert "REPLICATES" not in user.shown()
    user.dock.form.set_values({"REPLICATES": 99, "MODEL": 1})
    user.reopen()
    assert [user.dock.form.values()[name] for name in ("REPLICATES", "MODEL")] == [99, 1]
    assert user.shown() & {"REPLICATES", "MODEL", "ALPHA"} == {"REPLICATES", "MODEL"}
    user.dock.form.scan_part.reset.click()
    user.reopen()
    assert [user.dock.form.values()[name] for name in ("REPLICATES", "MODEL")] == [999, 1]


def test_what_the_released_dock_stored_is_read(user):
    user.dock.shut_down()
    stored = {"data": "dated", "method": "replay", "replay/REPLICATES": "99", "replay/TREND": "2"}
    for key, text in {**stored, "replay/MAX_RADIUS": "2500.5"}.items():
        QgsSettings().setValue(f"clusterscan/dock/{key}", text)
    user.open()
    user.use(squares())
    assert (user.dock.data.currentData(), user.dock.method.currentData()) == ("dated", "replay")
    values = user.dock.form.values()
    assert [values[name] for name in ("REPLICATES", "TREND", "MAX_RADIUS")] == [99, 2, 2500.5]


@pytest.mark.parametrize("method", ["repeat", "satscan", "power", "no longer there"])
def test_the_dock_opens_on_any_remembered_method(user, method):
    user.use(squares())
    user.dock.shut_down()
    QgsSettings().setValue("clusterscan/dock/method", method)
    user.open()
    assert user.dock.form.algorithm.name() == ("flexible" if " " in method else method)
    assert user.read().notices.problem.text() == ""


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


@pytest.mark.parametrize(("no_numba", "start"), [("", "Monte Carlo"), ("1", "Bonferroni")])
def test_a_new_user_starts_from_a_correction_that_holds_its_level(
    user, monkeypatch, no_numba, start
):
    monkeypatch.setenv("CLUSTERSCAN_NO_NUMBA", no_numba)
    user.choose("semiparametric")
    form, caution = user.dock.form, user.dock.setup.scan_page.notices.warnings
    correction = form.algorithm.parameterDefinition("CORRECTION")
    assert correction.options()[form.values()["CORRECTION"]] == start
    assert (correction.defaultValue(), caution.text()) == (0, "")
    form.set_values({"CORRECTION": 0})
    assert "false alarms" in caution.text()


def test_a_hidden_parameter_is_not_shown(user):
    user.choose("twostage")
    assert user.dock.form.algorithm.parameterDefinition("P_METHOD")
    assert "P_METHOD" not in user.dock.form.wrappers


def test_the_count_of_clusters_is_a_plain_number(user):
    user.use(squares())
    user.start()
    running = user.dock.running
    user.finish()
    numbers = [type(running.results[name]) for name in ("CLUSTER_COUNT", "LLR", "P_VALUE")]
    assert numbers == [int, float, float]
    assert user.dock.results.headline.text() == "1 cluster significant at 0.05."
