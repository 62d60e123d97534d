"""Every algorithm of the provider, by every way in, with only what it cannot do without."""

import os
import re
import sys
from pathlib import Path

import processing
import pytest
from qgis.core import QgsVectorLayer
from support import study
from support.desktop import assert_clean
from support.processes import call, program

import clusterscan
from clusterscan.plugin.provider import Provider

every_algorithm = pytest.mark.parametrize("name", [one.ID for one in Provider.ALGORITHMS])

COUNTS = ("CASES", "POPULATION", "HOTSPOT", "TOTAL_CASES")
DATED = ("ID_FIELD", "POPULATION", "CASE_TABLE", "CASE_ID", "CASE_DATE")
"""These are optional in the forms, since others can take their place. A run needs one set."""


@pytest.fixture(scope="session")
def known(plugin, tmp_path_factory):
    """A value for each parameter's name. Add to it when an algorithm requires a new one."""
    folder = tmp_path_factory.mktemp("study")
    counts = {
        "INPUT": study.write_areas(folder / "areas.geojson"),
        "ID_FIELD": "code",
        "CASES": "cases",
        "POPULATION": "population",
    }
    earlier = {"OUTPUT": str(folder / "earlier.gpkg"), "SATSCAN_FOLDER": str(folder / "satscan")}
    processing.run("clusterscan:circular", {**counts, **earlier})
    return {
        **counts,
        "CASE_TABLE": study.write_cases(folder / "cases.csv"),
        "CASE_ID": "code",
        "CASE_DATE": "date",
        "FIRST_RUN": "2024-01-19",
        "VALUE": "cases",
        "HOTSPOT": "cases > 20",
        "TOTAL_CASES": 300,
        "PARAMETER_FILE": str(folder / "satscan" / "analysis.prm"),
        "RESULT": earlier["OUTPUT"] + "|layername=earlier",
    }


def is_required(parameter):
    return not parameter.flags() & parameter.Flag.FlagOptional and parameter.defaultValue() is None


@pytest.fixture
def inputs(plugin, known, name):
    algorithm = plugin.provider.algorithm(name)
    parameters = [one for one in algorithm.parameterDefinitions() if not one.isDestination()]
    required = {one.name() for one in parameters if is_required(one)}
    assert required <= set(known), f"Give the fixture `known` a value for {required - set(known)}."
    if "INPUT" in required:
        required.update(DATED if algorithm.parameterDefinition("CASE_DATE") else COUNTS)
    return {one.name(): known[one.name()] for one in parameters if one.name() in required}


@pytest.fixture
def outputs(plugin, name):
    """The layers that must be written, or else the first that may be."""
    every = plugin.provider.algorithm(name).destinationParameterDefinitions()
    layers = [one for one in every if one.type() == "sink"]
    return [one.name() for one in list(filter(is_required, layers)) or layers[:1]]


@pytest.fixture
def opened(desktop, inputs):
    """The inputs, with their layers in the project."""
    layers = {"INPUT", "CASE_TABLE", "RESULT"}
    return {key: desktop.add_layer(one) if key in layers else one for key, one in inputs.items()}


def assert_ran(log, times=1):
    assert_clean(log)
    assert len(re.findall(r"^Execution completed", log, re.M)) == times, log
    assert not re.search("failed|not correctly generated|could not be styled", log), log


def new_layers(desktop, opened):
    """The number of features in each layer that the run added to the project."""
    counts = desktop.feature_counts()
    return [count for layer, count in counts.items() if layer not in opened.values()]


@every_algorithm
def test_from_the_toolbox(desktop, name, opened, outputs):
    assert_ran(desktop.run_from_toolbox(name, opened))
    counts = new_layers(desktop, opened)
    assert len(counts) >= len(outputs)
    assert max(counts) > 0


@every_algorithm
def test_from_two_rows_of_a_batch(desktop, name, opened, outputs, tmp_path):
    rows = [{one: str(tmp_path / f"{one}_{row}.gpkg") for one in outputs} for row in (1, 2)]
    assert_ran(desktop.run_as_batch(name, opened, rows), times=2)
    counts = new_layers(desktop, opened)
    assert len(counts) == 2 * len(outputs)
    assert min(counts) > 0


@pytest.mark.parametrize("name", ["circular"])
def test_batch_rows_with_reports(desktop, name, opened, tmp_path):
    rows = [
        {"OUTPUT": str(tmp_path / f"{row}.gpkg"), "REPORT": str(tmp_path / f"{row}.html")}
        for row in (1, 2)
    ]
    assert_ran(desktop.run_as_batch(name, opened, rows), times=2)
    assert all("Cluster 1 (high)" in Path(row["REPORT"]).read_text("utf-8") for row in rows)


@pytest.mark.parametrize("name", ["circular"])
def test_the_layers_of_batch_rows_are_named_for_their_files(desktop, name, opened, tmp_path):
    rows = [{"OUTPUT": str(tmp_path / f"{stem}.gpkg")} for stem in "ac"]
    assert_ran(desktop.run_as_batch(name, opened, rows), times=2)
    assert len(new_layers(desktop, opened)) == 2
    for stem in "ac":
        desktop.activate(f"Areas: cases, circular scan ({stem})")  # It fails if there is none.


@every_algorithm
def test_as_a_step_of_a_model(desktop, name, inputs, outputs, tmp_path):
    assert_ran(desktop.run_in_model(name, inputs, outputs, str(tmp_path / "step.model3")))
    counts = new_layers(desktop, {})
    assert len(counts) == len(outputs)
    assert min(counts) > 0


@pytest.fixture(scope="session")
def terminal(tmp_path_factory, qgis_app):
    """An environment with no display, whose empty profile has had the plugin enabled."""
    env = {
        **{k: value for k, value in os.environ.items() if k not in ("CLUSTERSCAN_HOST", "DISPLAY")},
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path_factory.mktemp("profile")),
        "QGIS_PLUGINPATH": str(Path(clusterscan.__file__).parents[1]),
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path[1:])),
        "QT_QPA_PLATFORM": "offscreen",
    }
    call(program("qgis_process"), "plugins", "enable", "clusterscan", env=env)
    return env


@every_algorithm
def test_from_qgis_process(terminal, name, inputs, outputs, tmp_path):
    files = {one: tmp_path / f"{one}.gpkg" for one in outputs}
    words = [f"{key}={value}" for key, value in {**inputs, **files}.items()]
    command = program("qgis_process"), "run", f"clusterscan:{name}", "--", *words
    assert_clean(call(*command, env=terminal, cwd=tmp_path, with_errors=True))
    assert min(QgsVectorLayer(str(path)).featureCount() for path in files.values()) > 0


@pytest.fixture
def by_every_way(desktop, terminal, name, tmp_path):
    """Gives the texts of a file output from the toolbox, two batch rows, a model and a terminal."""

    def texts(inputs, opened, output, ending):
        def file(stem):
            return {output: str(tmp_path / f"{stem}.{ending}")}

        assert_ran(desktop.run_from_toolbox(name, {**opened, **file("toolbox")}))
        rows = [{"OUTPUT": str(tmp_path / f"{n}.gpkg"), **file(f"row{n}")} for n in (1, 2)]
        assert_ran(desktop.run_as_batch(name, opened, rows), times=2)
        model = str(tmp_path / "step.model3")
        assert_ran(desktop.run_in_model(name, inputs, ["OUTPUT", output], model, file("model")))
        words = [f"{key}={value}" for key, value in {**inputs, **file("terminal")}.items()]
        command = program("qgis_process"), "run", f"clusterscan:{name}", "--", "OUTPUT=a.gpkg"
        assert_clean(call(*command, *words, env=terminal, cwd=tmp_path, with_errors=True))
        stems = "toolbox", "row1", "row2", "model", "terminal"
        return [(tmp_path / f"{stem}.{ending}").read_text("utf-8") for stem in stems]

    return texts


@pytest.mark.parametrize("name", ["circular"])
def test_a_figure_by_every_way(by_every_way, inputs, opened):
    for figure in by_every_way(inputs, opened, "FIGURE", "svg"):
        assert "significant at 0.05" in figure


@pytest.mark.parametrize("name", ["circular"])
@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"NETWORK": "roads", "CENTRES": "site"}, "from it along the network"),
        ({"OVERLAP": 5, "P_METHOD": 2, "VARIATION": 1}, "their cases must not be added up"),
        ({"REPLICATES": 0}, "listed, but not tested"),
    ],
)
def test_further_settings_by_every_way(desktop, by_every_way, settings, told, inputs, tmp_path):
    files = {"roads": study.write_roads, "site": study.write_site}
    layers = {
        key: files[one](tmp_path / f"{one}.geojson")
        for key, one in settings.items()
        if one in files
    }
    given = {**inputs, **settings, **layers}
    opened = {**given, **{key: desktop.add_layer(given[key]) for key in ("INPUT", *layers)}}
    for report in by_every_way(given, opened, "REPORT", "html"):
        assert told in report


@pytest.mark.parametrize(
    ("fault", "told"),
    [
        ("python_error", "ZeroDivisionError"),
        ("logged_traceback", "ZeroDivisionError"),
        ("deprecation_warning", "It will go"),
        ("message_box", "A value is wrong"),
    ],
)
def test_a_fault_in_the_desktop_fails_the_test(desktop, fault, told):
    with pytest.raises(AssertionError, match=told):
        getattr(desktop, fault)()
