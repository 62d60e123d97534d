"""The promises to scripts and models, and the example model."""

import inspect
import json
from pathlib import Path

import pytest
from qgis.core import QgsProcessingModelAlgorithm
from support.dated import dated, line_list
from support.layers import HOT, legend, make_layer, records, run, scan, squares

from clusterscan import core
from clusterscan.algorithms.parameters import inference
from clusterscan.host import resources
from clusterscan.host.compat import plain
from clusterscan.scripts.lib import reference

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text("utf-8"))


def interface(algorithm):
    parameters = algorithm.parameterDefinitions()
    return {
        "defaults": {one.name(): plain(one.defaultValue()) for one in parameters},
        "options": {one.name(): one.options() for one in parameters if one.type() == "enum"},
        "outputs": [output.name() for output in algorithm.outputDefinitions()],
    }


@pytest.mark.parametrize("name", RELEASED["algorithms"])
def test_released_names_defaults_and_enum_numbers_stand(name, plugin):
    released, now = RELEASED["algorithms"][name], interface(plugin.provider.algorithm(name))
    assert set(released["outputs"]) <= set(now["outputs"])
    assert {key: now["defaults"][key] for key in released["defaults"]} == released["defaults"]
    for key, options in released["options"].items():
        assert now["options"][key][: len(options)] == options


def test_all_that_is_public_is_listed(plugin):
    assert {one.name(): interface(one) for one in plugin.provider.algorithms()} == RELEASED[
        "algorithms"
    ]
    assert set(core.__all__) - set(RELEASED["core"]) == {"Cancelled", "InputError"}


def test_released_core_signatures_stand():
    for name, parameters in RELEASED["core"].items():
        assert (
            list(inspect.signature(getattr(core, name)).parameters)[: len(parameters)] == parameters
        )
    assert core.MonteCarlo().seed == inference.DEFAULT_SEED


@pytest.mark.parametrize("name", RELEASED["fields"])
def test_released_fields_stand_and_fit_a_shapefile(name):
    more = dict.fromkeys(RELEASED["fields"][name], "TEMPORARY_OUTPUT")
    if name in ("spacetime", "replay"):
        found = dated(line_list(), name, FIRST_RUN="2024-03-09", MIN_RECURRENCE=1, **more)
    else:
        found = scan(squares(), name, **more, **({"VALUE": "cases"} if name == "values" else {}))
    for output, fields in RELEASED["fields"][name].items():
        assert set(fields) <= set(found[output].fields().names())
        assert max(map(len, found[output].fields().names())) <= 10


def test_every_parameter_has_help_and_the_reference_is_current(plugin):
    for algorithm in plugin.provider.algorithms():
        assert [
            one.name() for one in algorithm.parameterDefinitions() if len(one.help()) < 15
        ] == []
    written = (resources.ROOT / "docs" / "parameters.md").read_text("utf-8")
    assert written == reference.page(), "run scripts/reference"


@pytest.mark.parametrize("own_fields", [("id", "wkt"), ("id", "wkt", "cases", "population")])
def test_the_example_model_allows_for_age(own_fields):
    """The HOT areas have many cases only because they are old. Area 030 has a real excess."""
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(resources.MODELS / "standardised_flexible_scan.model3"))
    rows = [
        {
            "id": row["id"],
            "age": age,
            "n": n,
            "ill": n * risk * (4 if row["id"] == "030" else 1) // 100,
        }
        for row in squares()
        for age, n, risk in (("young", 1000, 1), ("old", 1000 if row["id"] in HOT else 100, 10))
    ]
    table = make_layer(rows, "None")
    outputs = {one.description(): one.name() for one in model.destinationParameterDefinitions()}
    found = run(
        model,
        [{name: row[name] for name in own_fields} for row in squares()],
        ID_FIELD="id",
        CASE_TABLE=table,
        CASE_ID="id",
        CASE_COUNT="ill",
        POPULATION_TABLE=table,
        POPULATION_ID="id",
        POPULATION_COUNT="n",
        STRATA=["age"],
        **dict.fromkeys(outputs.values(), "TEMPORARY_OUTPUT"),
    )
    (cluster,) = records(found[outputs["Clusters"]])
    assert (cluster["n_areas"], cluster["cases"]) == (1, 80)
    assert "worked out to allow for age." in found[outputs["Clusters"]].metadata().abstract()
    assert legend(found[outputs["Areas"]])[0].startswith("1: RR")
