"""The dock asks what the data are, and shows what fits."""

import pytest
from qgis.core import QgsProject, QgsTemporalNavigationObject, QgsUnitTypes
from qgis.PyQt.QtCore import QDate
from support.dated import day, line_list
from support.layers import legend, make_layer, records, squares
from support.tables import Published


def offered(box):
    return [box.itemData(row) for row in range(box.count()) if not box.view().isRowHidden(row)]


def table(user, name, rows):
    layer = QgsProject.instance().addMapLayer(make_layer(rows, "None"))
    user.dock.form.set_values({name: layer.id()})


def result(start):
    return next(
        one for one in QgsProject.instance().mapLayers().values() if one.name().startswith(start)
    )


def test_a_newcomer_sees_a_layer_and_a_few_fields(user):
    assert user.shown() == {
        "VARIATION",
        "BORDER",
        "NAME_FIELD",
        "INPUT",
        "ID_FIELD",
        "CASES",
        "POPULATION",
        "EXPECTED",
        "MAX_AREAS",
        "DIRECTION",
    }
    user.dock.form.scan_part.more.click()
    assert "REPLICATES" in user.shown()
    assert "CASE_TABLE" not in user.shown()
    user.has("dated")
    assert offered(user.dock.method) == ["spacetime", "replay"]
    assert user.shown() & {"CASE_CONTROLS", "VARIATION"} == {"VARIATION"}
    user.dock.form.set_values({"MODEL": 1})
    assert {"CASE_CONTROLS", "POPULATION"} & user.shown() == {"CASE_CONTROLS"}
    user.reopen()
    assert (user.dock.data.currentData(), user.dock.method.currentData()) == ("dated", "spacetime")


@pytest.mark.parametrize(
    ("kind", "fields", "label"),
    [
        ("measurements", {"DIRECTION"}, "mean"),
        ("survival", {"DIRECTION", "CENSORED"}, "HR"),
        ("categories", {"MODEL"}, "expected"),
    ],
)
def test_each_kind_of_value_has_its_model(user, kind, fields, label):
    user.use([{**row, "value": 50 - row["cases"], "count": 5} for row in squares()])
    user.has(kind)
    assert user.shown() & {"DIRECTION", "CENSORED", "MODEL"} == fields
    user.start(REPLICATES=19)
    user.finish()
    assert label in legend(result("Clusters"))[0]


def test_from_two_tables_to_a_scan_in_one_run(user):
    clean = Published(1)
    user.use(clean.areas)
    user.has("tables")
    for name in ("CASE_TABLE", "POPULATION_TABLE"):
        table(user, name, clean.rows())
    user.start(STRATA=["age"])
    user.finish()
    assert user.messages == ""
    assert [row["expected"] for row in records(result("Areas"))] == pytest.approx(
        clean.right(["age"])[:, 2]
    )


def test_controls_choose_their_model_and_the_border_is_one_tick(user):
    user.use(squares())
    user.dock.form.border.click()
    user.start()
    user.finish()
    assert "border_f" in result("Areas").fields().names()
    user.dock.form.set_values({"CONTROLS": "population"})
    values = user.dock.form.values()
    assert (values["MODEL"], values["POPULATION"] or None, "BORDER" in values) == (1, None, False)


def test_from_the_dated_sample_to_a_chart_and_an_animation(user):
    controller = QgsTemporalNavigationObject()
    user.canvas.setTemporalController(controller)
    user.has("dated")
    user.dock.sample.click()
    user.start(REPLICATES=99, TREND=0)
    user.finish()
    assert 'set "Allow for a trend" to' in user.messages
    assert [user.column(name)[0] for name in ("Period", "LLR")] == [
        "Aug 2004 to Jun 2005",
        "60.863",
    ]
    assert ">Cluster 1: cases per " in user.dock.results.chart.picture()
    user.dock.table.selectRow(1)
    assert ">Cluster 2: cases per " in user.dock.results.chart.picture()
    picture = user.dock.results.chart.grab().toImage()
    assert len({picture.pixel(x, picture.height() - 30) for x in range(picture.width())}) > 3
    assert controller.temporalExtents().begin().date() == QDate(2002, 1, 1)
    assert controller.frameDuration().originalUnit() == QgsUnitTypes.TemporalUnit.TemporalMonths
    user.canvas.setTemporalController(None)


def test_surveillance_and_its_replay(user):
    user.use(squares())
    user.has("dated")
    table(user, "CASE_TABLE", line_list())
    watch = {"END_DATE": QDate(day(63)), "BASELINE": 40}
    user.start(PROSPECTIVE=True, **watch)
    user.finish()
    assert user.column("By chance once in")[0] == "over a million years"
    assert result("Line list").featureCount() >= 40
    user.choose("replay")
    user.start(FIRST_RUN=QDate(day(61)), **watch)
    user.finish()
    assert dict(zip(user.column("Measure"), user.column("Estimate")))["Number of runs"] == "3"


def test_the_dock_offers_only_what_the_run_takes(user):
    user.use(squares())
    form = user.dock.form
    form.scan_part.more.click()
    box = form.wrappers["SECONDARY"].wrappedWidget()
    assert [row for row in range(box.count()) if not box.view().isRowHidden(row)] == [0, 2]
    form.set_values({"JOINT_TEST": True})
    assert form.values()["JOINT_TEST"]
    form.set_values({"MODEL": 1})
    assert not {"JOINT_TEST", "EXPECTED", "COVARIATES"} & (user.shown() | form.values().keys())
    user.start(REPLICATES=99)
    user.finish()
    assert user.messages == ""


def test_an_earlier_result_is_repeated_from_the_dock(user):
    areas = user.use(squares())
    user.start(REPLICATES=99)
    user.finish()
    first, earlier = user.column("LLR"), result("Clusters")
    user.has("result")
    user.start(RESULT=earlier.id())
    user.finish()
    assert (user.column("LLR"), user.messages) == (first, "")
    assert "No input has changed" in user.dock.results.headline.text()
    assert len(QgsProject.instance().mapLayersByName(earlier.name())) == 2
    areas.dataProvider().changeAttributeValues({1: {areas.fields().indexOf("cases"): 11}})
    user.start(RESULT=earlier.id())
    user.finish()
    for _ in range(2):  # The verdict stays, also after a look at another run.
        assert "An input has changed" in user.dock.results.headline.text()
        assert "changed" in user.messages
        user.dock.results.choose(1)
        user.dock.results.choose(0)
