"""The record that a result carries, and running it again."""

import datetime
import json
import shutil
from pathlib import Path

import pytest
from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QDate
from support.dated import dated, line_list
from support.layers import (
    HOT,
    box,
    changed,
    legend,
    make_layer,
    opened,
    records,
    refusal,
    run,
    scan,
    squares,
)

from clusterscan.host import resources
from clusterscan.host.compat import new_field
from clusterscan.layers import fingerprint
from clusterscan.results.record import PREFIX, stored_analysis
from clusterscan.ui.showing.saving import save_results
from clusterscan.ui.task import Running

TEMPORARY = "TEMPORARY_OUTPUT"
STORED = Path(__file__).with_name("stored_v1")


def added(layer):
    return QgsProject.instance().addMapLayer(make_layer(layer) if type(layer) is list else layer)


def saved(layer, path):
    path.parent.mkdir(exist_ok=True, parents=True)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    context = QgsProject.instance().transformContext()
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), context, options)[0]
    return path


def repeat(result, **parameters):
    return run("repeat", None, RESULT=result, **parameters)


def edit(layer, row, field, value):
    feature = list(layer.getFeatures())[row]
    change = {feature.id(): {layer.fields().lookupField(field): value}}
    assert layer.dataProvider().changeAttributeValues(change)


def rewritten(layer, change):
    metadata = layer.metadata()
    stored = json.loads(metadata.history()[0].removeprefix(PREFIX))
    change(stored)
    metadata.setHistory([PREFIX + json.dumps(stored)])
    layer.setMetadata(metadata)
    return layer


def assert_repeats(first, name="OUTPUT"):
    again = repeat(first[name])
    assert again.pop("CHANGED_INPUTS") == ""
    assert "No input has changed." in again.log
    assert again.keys() == first.keys()
    for key, value in first.items():
        if isinstance(value, QgsVectorLayer):
            assert records(again[key]) == records(value)
        elif not isinstance(value, str):
            assert again[key] == value
    return again


def first_run(name, folder):
    areas = added(squares())
    if name in ("spacetime", "replay"):
        cases = added(make_layer(line_list(), "None", name="cases"))
        more = {"FIRST_RUN": "2024-03-08", "MIN_RECURRENCE": 1, "SIGNALS": TEMPORARY}
        return dated(cases, name, areas, TIMELINE=TEMPORARY, LINE_LIST=TEMPORARY, **more)
    if name == "satscan":
        scan(areas, "circular", SATSCAN_FOLDER=folder)
        return run(name, None, PARAMETER_FILE=folder / "analysis.prm")
    areas.selectByIds([f.id() for f in areas.getFeatures() if f["id"] in HOT])
    more = {
        "values": {"VALUE": "cases"},
        "power": {"TOTAL_CASES": 300, "TRIALS": 20, "METHOD": 1, "TABLE": TEMPORARY},
        "expected": {"COVARIATES": ["population"]},
        "flexible": {"MAX_AREAS": 5, "REPORT": TEMPORARY},
        "connected": {"MAX_AREAS": 5},
    }
    first = scan(areas, name, SEED=7, **more.get(name, {}))
    areas.removeSelection()
    return first


def pytest_generate_tests(metafunc):
    if "algorithm" in metafunc.fixturenames:
        from clusterscan.plugin.provider import Provider

        metafunc.parametrize("algorithm", [k.ID for k in Provider.ALGORITHMS if k.ID != "repeat"])


def test_every_algorithm_repeats_and_so_does_its_repeat(algorithm, plugin, tmp_path):
    name = "SIGNALS" if algorithm == "replay" else "OUTPUT"
    again = assert_repeats(first_run(algorithm, tmp_path), name)
    assert stored_analysis(again[name]).algorithm == algorithm
    assert_repeats(again, name)
    for output in plugin.provider.algorithm(algorithm).destinationParameterDefinitions():
        assert plugin.provider.algorithm("repeat").parameterDefinition(output.name())


def test_the_layers_of_a_run_share_its_record_and_its_methods():
    first = scan(squares(), "circular", SEED=7)
    areas, clusters = (stored_analysis(first[name]) for name in ("OUTPUT", "CLUSTERS"))
    assert areas._replace(output="CLUSTERS", title=clusters.title) == clusters
    assert (areas.version, areas.parameters["SEED"]) == (resources.version(), 7)
    assert datetime.datetime.fromisoformat(areas.time).tzinfo
    assert "Poisson" in first["CLUSTERS"].metadata().abstract()
    assert stored_analysis(scan(squares(), "circular")["OUTPUT"]).run != areas.run


@pytest.mark.parametrize("kind", ["gpkg", "shp", "csv", "geojson"])
def test_a_file_keeps_the_record_of_its_latest_run(kind, tmp_path):
    areas, path = added(squares()), tmp_path / f"out.{kind}"
    scan(areas, "circular", OUTPUT=path, SEED=1)
    shown = added(opened(path))
    first = scan(areas, "circular", OUTPUT=path, SEED=2)
    assert stored_analysis(shown).parameters["SEED"] == 2
    assert stored_analysis(opened(path)).parameters["SEED"] == 2
    assert repeat(path).clusters == first.clusters
    assert "would overwrite" in refusal(repeat, path, OUTPUT=path)


@pytest.mark.parametrize("text", ["# A paper in Quarto", "<!DOCTYPE qgis><qgis/>"])
def test_another_qmd_file_is_not_replaced(text, tmp_path):
    (tmp_path / "out.qmd").write_text(text)
    assert "left alone" in scan(squares(), "circular", OUTPUT=tmp_path / "out.csv").warnings
    assert (tmp_path / "out.qmd").read_text() == text


def test_saved_results_and_a_moved_project_repeat(tmp_path):
    project, old, new = QgsProject.instance(), tmp_path / "old", tmp_path / "new"
    areas = added(opened(saved(make_layer(squares()), old / "maps" / "areas.gpkg")))
    cases = saved(make_layer(line_list(), "None"), old / "data" / "cases.csv")
    first = dated(cases, areas=areas, TIMELINE=TEMPORARY)
    layers = {name: added(first[name]) for name in ("CLUSTERS", "TIMELINE")}
    assert not save_results(layers, None, old / "out" / "results.gpkg").warnings
    timeline, llr = layers["TIMELINE"].id(), first["LLR"]
    assert project.write(str(old / "study.qgs"))
    project.clear()
    old.rename(new)
    table = f"{new / 'out' / 'results.gpkg'}|layername=timeline"
    assert "Poisson" in opened(table).metadata().abstract()
    without_project = repeat(table)
    assert project.read(str(new / "study.qgs"))
    for again in (without_project, repeat(timeline)):
        assert (again["LLR"], again["CHANGED_INPUTS"]) == (llr, "")
    with (new / "data" / "cases.csv").open("a") as file:
        file.write("001,2024-01-01,P9999,B\n")
    assert repeat(timeline)["CHANGED_INPUTS"] == "CASE_TABLE"
    (new / "data" / "cases.csv").unlink()
    assert "(CASE_TABLE) was not found" in refusal(repeat, timeline)


def test_only_the_data_that_were_used_count_as_a_change():
    areas = added([{**row, "note": "a"} for row in squares()])
    areas.selectByIds([feature.id() for feature in areas.getFeatures()][2:30])
    first = scan(QgsProcessingFeatureSourceDefinition(areas.id(), True), "circular")
    areas.selectByIds([1])
    edit(areas, 0, "cases", 99)
    assert_repeats(assert_repeats(first))
    edit(areas, 5, "note", "b")
    assert repeat(first["OUTPUT"])["CHANGED_INPUTS"] == ""
    edit(areas, 5, "cases", 11)
    again = repeat(first["OUTPUT"])
    assert again["CHANGED_INPUTS"] == "INPUT"
    assert '"areas" (INPUT) has changed' in again.warnings
    areas.dataProvider().deleteFeatures([1])
    assert "added or removed" in refusal(repeat, first["OUTPUT"])


def test_saving_a_temporary_input_does_not_change_it(tmp_path):
    rows = changed(line_list(), "type", {0: None})
    cases = make_layer([{**row, "seen": None} for row in rows], "None", name="cases")
    cases.dataProvider().addAttributes([new_field("onset", datetime.date)])
    cases.updateFields()
    edit(cases, 1, "onset", QDate(2024, 1, 31))
    areas = make_layer(squares())
    areas.dataProvider().deleteFeatures([1])
    first = dated(cases, areas=areas, OUTSIDE=1)
    assert "was a temporary layer" in refusal(repeat, first["OUTPUT"])
    for layer in (areas, cases):
        added(QgsVectorLayer(str(saved(layer, tmp_path / f"{layer.name()}.gpkg")), layer.name()))
    again = repeat(first["OUTPUT"])
    assert (again["CHANGED_INPUTS"], again.clusters) == ("", first.clusters)


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
def test_a_file_is_opened_with_the_filter_that_it_had(provider, tmp_path):
    if provider == "ogr":
        areas = opened(saved(make_layer(squares()), tmp_path / "a b.gpkg"))
    else:
        lines = (
            f"a{n};{r['cases']};{r['population']};{r['wkt']}\n" for n, r in enumerate(squares())
        )
        (tmp_path / "a b.csv").write_text("id;cases;population;wkt\n" + "".join(lines))
        uri = f"{(tmp_path / 'a b.csv').as_uri()}?delimiter=;&wktField=wkt&crs=EPSG:32618"
        areas = QgsVectorLayer(uri, "areas", provider)
    assert added(areas).setSubsetString('"population" < 2300')
    first = scan(areas, "circular")
    areas.setSubsetString("")
    assert_repeats(first)
    QgsProject.instance().clear()
    assert_repeats(assert_repeats(first))


def test_a_large_geopackage_table_has_a_fingerprint_of_its_own_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprint, "MANY_ROWS", 10)
    path = saved(
        make_layer([{**row, 'a "b"': None} for row in line_list()], "None"), tmp_path / "c.gpkg"
    )
    cases = added(opened(f"{path}|layername=c"))
    areas = added(opened(saved(make_layer(squares()), tmp_path / "areas.gpkg")))
    first = dated(cases, areas=areas, CLUSTERS=f"{path}|layername=clusters")
    assert repeat(first["OUTPUT"])["CHANGED_INPUTS"] == ""
    edit(cases, -1, 'a "b"', "é")
    assert repeat(first["OUTPUT"])["CHANGED_INPUTS"] == "CASE_TABLE"
    assert areas.dataProvider().changeGeometryValues({1: QgsGeometry.fromWkt(box(4e5, 46e5, 900))})
    assert repeat(first["OUTPUT"])["CHANGED_INPUTS"] == "INPUT, CASE_TABLE"


def test_a_change_in_a_satscan_data_file_is_named(tmp_path):
    first = first_run("satscan", tmp_path)
    with (tmp_path / "analysis.cas").open("a") as file:
        file.write("001 1\n")
    assert repeat(first["OUTPUT"])["CHANGED_INPUTS"] == "analysis.cas"


def test_a_previous_run_that_was_read_from_a_file_is_found_again(tmp_path):
    areas, cases = added(squares()), added(make_layer(line_list(), "None", name="cases"))
    dated(cases, areas=areas, MEMBERS=tmp_path / "m.gpkg")
    assert_repeats(dated(cases, areas=areas, PREVIOUS=tmp_path / "m.gpkg", PROSPECTIVE=True))


def test_no_secret_is_stored(tmp_path):
    path = saved(make_layer(squares()), tmp_path / "areas.gpkg")
    plain = added(opened(path))
    layers = [
        QgsVectorLayer(f"{path}|option:PASSWORD=hunter2", "areas"),
        QgsVectorLayer("?query=select * from layer where 'hunter2' <> ''", "hunter2", "virtual"),
    ]
    layers.insert(1, plain.materialize(QgsFeatureRequest()))
    layers[1].setName("areas?token=hunter2")
    for layer in layers:
        first = scan(added(layer), "circular")
        assert "hunter2" not in first["OUTPUT"].metadata().history()[0]
        assert_repeats(first)
    hot = "cases > 20 or id = 'password=hunter2'"
    first = scan(plain, "power", HOTSPOT=hot, TOTAL_CASES=300, TRIALS=20, METHOD=1)
    assert "hunter2" not in first["OUTPUT"].metadata().history()[0]
    assert_repeats(first)


def filtered(subset):
    return lambda stored: stored["inputs"]["INPUT"]["file"].update(subset=subset)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda s: s.update(algorithm="native:buffer"), "not a method"),
        (lambda s: s.update(algorithm="repeat"), "not a method"),
        (lambda s: s["parameters"].update(REPORT="r.html"), "(REPORT)"),
        (lambda s: s["parameters"].update(CASE_TABLE="t.csv"), "(CASE_TABLE)"),
        (lambda s: s["inputs"].update(OUTPUT=s["inputs"]["INPUT"]), "(OUTPUT)"),
        (lambda s: s["parameters"].update(REPLICATES=-1), "(REPLICATES) must be"),
        (lambda s: s.update(format=2), "Update the plugin"),
        (lambda s: s.update(parameters=[]), "damaged"),
        (lambda s: s.pop("run"), "damaged"),
        (lambda s: s["inputs"]["INPUT"].update(chosen={"INPUT": [1]}, rows=36), "damaged"),
        (lambda s: s["inputs"]["INPUT"]["file"].update(layerName="a|subset=1"), "damaged"),
        (filtered("SELECT * FROM areas"), "had a filter"),
        (filtered("length(id) = 3"), "had a filter"),
    ],
)
def test_a_record_that_was_tampered_with_is_refused(change, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = scan(saved(make_layer(squares()), tmp_path / "areas.gpkg"), "circular")
    assert said in refusal(repeat, rewritten(first["OUTPUT"], change))
    assert {path.stem for path in tmp_path.iterdir()} == {"areas"}


def test_a_layer_without_a_record_is_refused():
    assert "has no stored analysis" in refusal(repeat, make_layer(squares()))


def test_the_user_chooses_the_destinations(tmp_path):
    result, context = scan(added(squares()), "circular")["OUTPUT"], QgsProcessingContext()
    context.setProject(QgsProject.instance())
    blank = QgsProcessingOutputLayerDefinition("", QgsProject.instance())
    given = {"OUTPUT": blank, "WINDOWS": TEMPORARY, "REPORT": tmp_path / "r.html"}
    again = repeat(result, context=context, **given)
    assert "WINDOWS" not in again
    assert "No input" not in again.warnings
    assert "<html" in again.report
    assert len(context.layersToLoadOnCompletion()) == 1
    assert "no output SIGNALS" in refusal(repeat, result, SIGNALS=tmp_path / "s.gpkg")


def test_a_model_repeats_its_own_step():
    model, source = QgsProcessingModelAlgorithm(), QgsProcessingModelChildParameterSource
    values = {"INPUT": added(squares()).id(), "CASES": "cases", "POPULATION": "population"}
    steps = {
        "circular": {name: source.fromStaticValue(value) for name, value in values.items()},
        "repeat": {"RESULT": source.fromChildOutput("circular", "OUTPUT")},
    }
    for name, sources in steps.items():
        step = QgsProcessingModelChildAlgorithm(f"clusterscan:{name}")
        step.setChildId(name)
        for key, one in sources.items():
            step.addParameterSources(key, [one])
        model.addChildAlgorithm(step)
    results = run(model, None)["CHILD_RESULTS"]
    assert results["repeat"]["LLR"] == results["circular"]["LLR"] > 0


def test_it_runs_in_the_background_as_the_dock_and_the_toolbox_do(plugin, tmp_path):
    first = scan(saved(make_layer(squares()), tmp_path / "areas.gpkg"), "circular")
    values = {"RESULT": added(first["OUTPUT"]).id()}
    running = Running(plugin.provider.algorithm("repeat").create(), values)
    running.start()
    while not running.over:
        QCoreApplication.processEvents()
    clusters = running.context.takeResultLayer(running.results["CLUSTERS"])
    assert (records(clusters), legend(clusters)) == (first.clusters, legend(first["CLUSTERS"]))
    assert stored_analysis(clusters).output == "CLUSTERS"
    running.context.temporaryLayerStore().removeAllMapLayers()


def test_a_result_in_format_1_repeats(tmp_path):
    """These files must never be made again: they stand for what users have stored."""
    folder = shutil.copytree(STORED, tmp_path / "moved")
    again = repeat(folder / "clusters.csv")
    (then,), (now,) = records(folder / "clusters.csv"), again.clusters
    assert again["CHANGED_INPUTS"] == ""
    assert (now["llr"], now["p_value"]) == pytest.approx(
        (float(then["llr"]), float(then["p_value"]))
    )
    older = rewritten(again["CLUSTERS"], lambda stored: stored.update(version="0.0.1"))
    assert "ClusterScan 0.0.1 made the result" in repeat(older).warnings
