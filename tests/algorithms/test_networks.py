"""NETWORK through the algorithms: two banks of a river, which only a bridge joins."""

import math

import processing
import pytest
import shapely
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
)
from support.dated import day
from support.layers import Feedback, changed, make_layer, records, refusal, run, scan, squares
from support.places import HOT_BANK, at, banks, in_degrees, line, roads, shapes_of

from clusterscan.layers.places import line_layer
from clusterscan.layers.snapshot import Snapshot

pytestmark = pytest.mark.usefixtures("without_numba")

DRAWN = dict.fromkeys(("WINDOWS", "REPORT"), "TEMPORARY_OUTPUT")


def network(rows=None):
    return make_layer(rows or roads(), "MultiLineString", name="roads")


def along(rows=None, algorithm="circular", **parameters):
    return scan(banks(), algorithm, **{"NETWORK": network(rows), "REPLICATES": 19, **parameters})


def outbreak():
    """A case a day in every village, and five more in the hot ones on the last two days."""
    rows = [
        {"id": one["id"], "date": str(day(n)), "n": 1 + 5 * (one["id"] in HOT_BANK and n >= 6)}
        for one in records(banks())
        for n in range(8)
    ]
    table = {"CASE_TABLE": make_layer(rows, "None"), "CASE_ID": "id", "CASE_DATE": "date"}
    return {**table, "CASE_COUNT": "n", "ID_FIELD": "id", "REPLICATES": 19, "MAX_DURATION": 3}


def test_a_circle_takes_in_the_other_bank_and_a_network_does_not():
    assert scan(banks(), "circular", REPLICATES=19).members() > HOT_BANK
    found = along(**DRAWN)
    assert found.members() == HOT_BANK
    assert found.clusters[0]["radius"] == pytest.approx(50 + 1000 + 50)
    assert "network" not in found.warnings
    assert 'The network "roads" is in 1 part' in found.log
    assert "shortest way along the lines of roads" in found.report
    assert 'class="network"' in found.report
    (window,) = shapes_of(found["WINDOWS"])
    assert window.hausdorff_distance(shapely.from_wkt(line((1950, 200), (4050, 200)))) < 1e-6


def test_a_cost_gives_the_radius_its_units():
    found = along(NETWORK_COST="minutes", MAX_RADIUS=2.3, **DRAWN)
    assert found.members() == HOT_BANK
    assert found.clusters[0]["radius"] == pytest.approx(2.2)
    assert "within 2.3 units of" in found.report
    assert len(along(NETWORK_COST="minutes", MAX_RADIUS=2.1).members()) == 1


def test_flexible_windows_of_points_follow_the_lines():
    found = along(algorithm="flexible", MAX_AREAS=3, REPORT="TEMPORARY_OUTPUT")
    assert found.members() == HOT_BANK
    assert "next to each other along the network" in found.report
    assert scan(banks(), MAX_AREAS=3, REPLICATES=19).members() != HOT_BANK


@pytest.mark.parametrize(("window", "model"), [(0, 0), (2, 0), (0, 1), (0, 2), (2, 2), (0, 3)])
def test_every_model_of_values(window, model):
    given = {"ID_FIELD": "id", "VALUE": "cases", "WINDOW": window, "MODEL": model, "MAX_AREAS": 3}
    given.update(REPLICATES=19, NETWORK=network(), DIRECTION=int(model == 2))
    assert run("values", banks(), **given).members() == HOT_BANK


@pytest.mark.parametrize("window", [0, 2])
@pytest.mark.parametrize("model", [{"POPULATION": "population"}, {"MODEL": 2}])
def test_in_time_and_in_a_replay(window, model):
    given = {**outbreak(), **model, "WINDOW": window, "MAX_AREAS": 3, "NETWORK": network()}
    assert run("spacetime", banks(), PROSPECTIVE=True, **given).members() == HOT_BANK
    days = {"FIRST_RUN": str(day(7)), "MIN_RECURRENCE": 20, "SIGNALS": "TEMPORARY_OUTPUT"}
    (signal,) = shapes_of(run("replay", banks(), **days, **given)["SIGNALS"])
    assert signal.equals(
        shapely.from_wkt(f"MULTIPOINT({at(2000, 250)},{at(3000, 250)},{at(4000, 250)})")
    )


def test_power_finds_one_bank_exactly_only_along_the_network():
    given = {"ID_FIELD": "id", "POPULATION": "population", "HOTSPOT": "cases > 10", "METHOD": 1}
    given.update(TOTAL_CASES=400, RELATIVE_RISK=6, TRIALS=20, REPLICATES=19)
    assert run("power", banks(), **given)["EXACT_POWER"] == 0
    found = run("power", banks(), NETWORK=network(), REPORT="TEMPORARY_OUTPUT", **given)
    assert found["EXACT_POWER"] > 0.8
    assert "shortest way along the lines of roads" in found.report
    unused = run("power", banks(), NETWORK=network(), **{**given, "METHOD": 2})
    assert "(NETWORK) was not used" in unused.warnings


@pytest.mark.parametrize("moved", ["INPUT", "NETWORK"])
def test_layers_in_different_crss(moved):
    layers = {"INPUT": banks(), "NETWORK": network()}
    layers[moved] = in_degrees(layers[moved])
    found = scan(layers["INPUT"], "circular", NETWORK=layers["NETWORK"], REPLICATES=19, **DRAWN)
    assert found.members() == HOT_BANK
    assert found.clusters[0]["radius"] == pytest.approx(1100, rel=0.01)
    assert found["WINDOWS"].crs() == layers["INPUT"].crs()
    assert found["WINDOWS"].extent().intersects(layers["INPUT"].extent())


def test_the_links_of_build_neighbours_are_a_network():
    links = run("neighbours", squares(), ID_FIELD="id", CONTIGUITY=1)["OUTPUT"]
    found = scan(squares(), "circular", NETWORK=links, REPLICATES=19, ALPHA=1)
    assert all(math.isclose(one["radius"] % 1000, 0, abs_tol=1e-6) for one in found.clusters)
    assert found.members() == {"002", "007", "008", "009", "014"}


def test_separate_parts_are_named_until_the_tolerance_joins_them():
    short = changed(roads(), "wkt", {2: line((0, 195), (0, -200))})
    warnings = along(short).warnings
    assert "2 separate parts" in warnings
    assert '10 areas on the part with "n0"' in warnings
    assert "The narrowest gap to the largest part is 5 m wide." in warnings
    joined = along(short, TOLERANCE=6, REPORT="TEMPORARY_OUTPUT")
    assert "network" not in joined.warnings
    assert "ended within 6 m of another" in joined.report


def test_areas_far_from_any_line_are_named():
    half = [{"wkt": line((0, y), (6500, y))} for y in (200, -200)] + [{"wkt": roads()[2]["wkt"]}]
    assert "4 areas lie far from any line of the network (n9: 2.5 km" in along(half).warnings


@pytest.mark.parametrize(
    ("field", "values", "words"),
    [
        ("minutes", {1: -1.0}, "is negative in"),
        ("minutes", {1: None}, "is missing in"),
        ("minutes", lambda _: 0.0, "is 0 for every line"),
        ("wkt", lambda _: "", "has no lines"),
        ("wkt", lambda _: line((90_000, 0), (91_000, 0)), "Check each layer's CRS"),
    ],
)
def test_a_bad_network_is_refused_by_cause(field, values, words):
    assert words in refusal(along, changed(roads(), field, values), NETWORK_COST="minutes")


def test_polygons_and_ellipses_are_refused():
    assert "has no lines" in refusal(along, NETWORK=make_layer(squares()))
    given = {"VALUE": "cases", "WINDOW": 1, "NETWORK": network()}
    assert "is for circles and flexible windows" in refusal(run, "values", banks(), **given)


def test_a_network_past_the_limit_is_refused_before_it_is_read(monkeypatch):
    monkeypatch.setattr(line_layer, "MOST_SEGMENTS", 2)
    monkeypatch.setattr(line_layer, "_paths", None)
    assert "more than 2 segments, which is the limit" in refusal(along)


@pytest.mark.parametrize("phase", ["Measuring along the network", "Finding the shortest ways"])
def test_cancel_ends_the_run_in_that_phase(phase):
    class Cancelling(Feedback):
        def setProgressText(self, text):
            self.lines.append(text)
            if text.startswith(phase):
                self.cancel()

    feedback = Cancelling()
    refusal(along, feedback=feedback)
    assert feedback.isCanceled()
    assert not any(text.startswith("Scanning") for text in feedback.lines)


def test_a_run_that_stops_while_reading_lets_go_of_the_file(tmp_path, monkeypatch):
    """After a few runs that did not, QGIS would wait for ever to read that file again."""
    path, readings, read = str(tmp_path / "roads.gpkg"), [], Snapshot.all_features
    processing.run("native:savefeatures", {"INPUT": network(), "OUTPUT": path})

    def noting(layer):
        readings.append(read(layer))
        return readings[-1]

    monkeypatch.setattr(Snapshot, "all_features", noting)
    monkeypatch.setattr(line_layer, "MOST_SEGMENTS", 2)
    assert "which is the limit" in refusal(along, NETWORK=path)
    assert len(readings) > 1
    assert not any(list(one) for one in readings)


def test_repeat_uses_the_network_and_notices_a_changed_cost(tmp_path):
    areas, lines = map(QgsProject.instance().addMapLayer, (banks(), network()))
    given = {"NETWORK": lines, "NETWORK_COST": "minutes", "REPLICATES": 19}
    first = scan(areas, "circular", CLUSTERS=tmp_path / "first.gpkg", **given)
    again = run("repeat", None, RESULT=first["CLUSTERS"])
    assert again.clusters[0]["radius"] == pytest.approx(2.2)
    assert "roads" not in again.warnings
    lines.dataProvider().changeAttributeValues({1: {0: 36.0}})
    again = run("repeat", None, RESULT=first["CLUSTERS"])
    assert "roads" in again.warnings
    assert again.clusters[0]["radius"] == pytest.approx(4.4)


def test_a_model_passes_its_own_lines_and_sites_to_the_scan():
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm()
    areas, lines = map(QgsProject.instance().addMapLayer, (banks(), network()))
    counts = {"CASES": "cases", "POPULATION": "population", "REPLICATES": 19}
    for name, algorithm, given in (
        ("NETWORK", "native:explodelines", {"INPUT": lines.id()}),
        ("CENTRES", "native:extractbyexpression", {"INPUT": areas.id(), "EXPRESSION": "id = 'n3'"}),
        ("scan", "clusterscan:circular", {"INPUT": areas.id(), **counts}),
    ):
        step = QgsProcessingModelChildAlgorithm(algorithm)
        step.setChildId(name)
        for key, value in given.items():
            step.addParameterSources(key, [source.fromStaticValue(value)])
        for key in ("NETWORK", "CENTRES") if name == "scan" else ():
            step.addParameterSources(key, [source.fromChildOutput(key, "OUTPUT")])
        model.addChildAlgorithm(step)
    found = processing.run(model, {})["CHILD_RESULTS"]["scan"]
    assert found["LLR"] == pytest.approx(along()["LLR"])


def test_a_flexible_window_is_drawn_along_the_lines():
    found = scan(banks(), "flexible", NETWORK=network(), MAX_AREAS=6, **DRAWN)
    assert found.members() == HOT_BANK
    assert shapes_of(found["WINDOWS"])[0].geom_type == "MultiLineString"
