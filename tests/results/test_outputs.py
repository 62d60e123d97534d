"""Layers, styles, the log and cancelling."""

import math

import processing
import pytest
from qgis.core import (
    QgsExpression,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
)
from scipy import stats
from support.layers import (
    COUNTS,
    HOT,
    Feedback,
    changed,
    fills,
    legend,
    make_layer,
    opened,
    records,
    refusal,
    sample,
    scan,
    squares,
)

SCANS = ["flexible", "circular", "elliptic", "twostage", "semiparametric"]


def test_the_fields_hold_what_they_say():
    found = scan(squares())
    people = sum(row["population"] for row in squares())
    expected = 450 * 6290 / people
    llr = 120 * math.log(120 / expected) + 330 * math.log(330 / (450 - expected))
    rr_low = found.clusters[0]["rr_low"]
    at_bound = 450 * rr_low * 6290 / (rr_low * 6290 + people - 6290)
    critical = 120 * math.log(120 / at_bound) + 330 * math.log(330 / (450 - at_bound))
    assert at_bound < 120
    assert 5 < critical < 15  # As the 95th percentile of the replicates is.
    assert found.clusters == [
        pytest.approx(
            {
                "cluster": 1,
                "direction": "high",
                "n_areas": 3,
                "rr_low": rr_low,
                "rr_high": None,
                "cases": 120,
                "expected": expected,
                "population": 6290,
                "obs_exp": 120 / expected,
                "rel_risk": 120 / 6290 / (330 / (people - 6290)),
                "llr": llr,
                "p_value": 0.01,
                "signif": 1,
                "place": None,
            }
        )
    ]
    assert next(found["CLUSTERS"].getFeatures()).geometry().area() == 3e6
    assert (found["CLUSTER_COUNT"], found["LLR"], found["P_VALUE"]) == (1, pytest.approx(llr), 0.01)
    inside, outside = (records(found["OUTPUT"])[n] for n in (7, 0))
    assert inside["expected"] == pytest.approx(450 * 2070 / people)
    assert inside["obs_exp"] == pytest.approx(40 / inside["expected"])
    assert [inside[name] for name in ("cluster", "p_value", "signif")] == [1, 0.01, 1]
    assert [outside[name] for name in ("cluster", "llr", "p_value", "signif")] == [None] * 4
    *_, row, note = found.log.splitlines()
    assert row.split(" | ")[-2:] == [f"{llr:.3f}", "0.010"]
    assert "smallest that 99 replicates allow" in note


@pytest.mark.parametrize("algorithm", SCANS)
def test_finding_nothing_is_a_normal_result(algorithm, tmp_path):
    rows = [{**row, "cases": 10, "population": 1000} for row in squares()]
    found = scan(rows, algorithm, REPORT=tmp_path / "report.html")
    assert (found.clusters, found["CLUSTER_COUNT"], found["P_VALUE"]) == ([], 0, 1)
    assert "No cluster was found" in found.report


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize("algorithm", SCANS)
def test_files_keep_fields_text_and_style(algorithm, suffix, tmp_path):
    rows = changed(squares(), "id", {7: "Łódź 東京"})
    paths = {name: tmp_path / "Ü ber" / f"{name} é.{suffix}" for name in ("OUTPUT", "CLUSTERS")}
    saved, temporary = scan(rows, algorithm, **paths), scan(rows, algorithm)
    assert "Łódź 東京" in saved.members()
    for name in paths:
        kept = [{k: v for k, v in row.items() if k != "fid"} for row in records(saved[name])]
        assert kept == [pytest.approx(row) for row in records(temporary[name])]
        assert legend(opened(saved[name])) == legend(temporary[name])
    assert opened(saved["CLUSTERS"]).labelsEnabled()


@pytest.mark.parametrize("fids", [[1] * 36, ["a"] * 36])
def test_a_fid_that_is_no_key_is_kept_aside(fids, tmp_path):
    rows = [{"fid": fid, **row} for fid, row in zip(fids, squares())]
    found = scan(rows, OUTPUT=tmp_path / "out.gpkg")
    assert [row["fid_2"] for row in records(found["OUTPUT"])] == fids


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_scan_of_a_scan_styles_its_own_fields(suffix, tmp_path):
    first = scan(changed(squares(), "cases", {30: 0}), OUTPUT=tmp_path / f"1.{suffix}")
    second = scan(first["OUTPUT"], DIRECTION=1, MAX_AREAS=1, OUTPUT=tmp_path / f"2.{suffix}")
    assert (second.members(), second.members(cluster_field="cluster_2")) == (HOT, {"030"})
    colours = {name: one.color().name() for name, (one,) in fills(opened(second["OUTPUT"])).items()}
    assert colours["007"] == colours["000"] != colours["030"]


def test_warm_for_high_cool_for_low_and_hatched_for_chance():
    rows = changed(squares(), "cases", dict.fromkeys([28, 29, 34, 35], 0))
    found = scan(rows, DIRECTION=2, MAX_AREAS=6)
    symbols = fills(found["OUTPUT"])
    (high,), (low,) = symbols["007"], symbols["035"]
    assert high.color().red() > 2 * high.color().blue()
    assert low.color().blue() > 2 * low.color().red()
    assert legend(found["OUTPUT"]) == [
        f"{c['cluster']}: RR {c['rel_risk']:.2f}, p = 0.010" for c in found.clusters
    ] + ["In no cluster"]
    label = QgsExpression(found["CLUSTERS"].labeling().settings().fieldName)
    scope = found["CLUSTERS"].createExpressionContext()
    scope.setFeature(next(found["CLUSTERS"].getFeatures()))
    assert label.evaluate(scope) == 1
    weak = scan(changed(squares(), "cases", dict.fromkeys([7, 8, 14], 12)))
    (chance,) = fills(weak["OUTPUT"])["007"]
    assert (chance.symbolLayerCount(), high.symbolLayerCount()) == (2, 1)
    assert legend(weak["OUTPUT"])[0].endswith("not significant")


def test_every_one_of_many_clusters_is_drawn():
    found = scan(sample("ny_leukemia"), ALPHA=1, MAX_AREAS=3, DIRECTION=2)
    assert len(found.clusters) > 50
    assert len(legend(found["OUTPUT"])) == 23
    assert legend(found["OUTPUT"])[19].endswith("not significant")
    assert {len(symbols) for symbols in fills(found["OUTPUT"]).values()} == {1}


def test_two_stage_shows_flags_and_junctions():
    river = dict.fromkeys([62, 63, 64, 66, 67, 68, 0], 17) | {65: 15}
    rows = [
        {**row, "cases": river.get(n, 10), "population": 1} for n, row in enumerate(squares(12))
    ]
    found = scan(rows, "twostage", CONTIGUITY=1)
    junction, alone = (records(found["OUTPUT"])[n] for n in (65, 0))
    assert (junction["cluster"], junction["flagged"], junction["junction"]) == (1, 0, 1)
    assert (alone["cluster"], alone["flagged"]) == (None, 1)
    assert alone["area_p"] == pytest.approx(stats.poisson.sf(16, alone["expected"]))
    symbols = fills(found["OUTPUT"])
    assert len(symbols["065"]) == 2
    assert symbols["000"][0].color() != symbols["001"][0].color()


@pytest.mark.parametrize("algorithm", ["circular", "elliptic"])
@pytest.mark.parametrize(("crs", "step"), [("EPSG:2263", 1000), ("EPSG:4326", 0.1)])
def test_a_window_holds_its_cluster_s_points_and_no_others(algorithm, crs, step):
    places = {
        n: f"POINT({(n % 6 + n / 91) * step} {50 + (n // 6 + n % 5 / 17) * step})"
        for n in range(36)
    }
    rows = changed(changed(squares(), "wkt", places), "cases", {21: 40, 28: 40})
    found = scan(make_layer(rows, "Point", crs), algorithm, WINDOWS="TEMPORARY_OUTPUT", ALPHA=1)
    assert found["WINDOWS"].featureCount() == len(found.clusters)
    for window in found["WINDOWS"].getFeatures():
        inside = {
            f["id"]
            for f in found["OUTPUT"].getFeatures()
            if window.geometry().contains(f.geometry())
        }
        assert inside == found.members(window["cluster"])


def test_an_ellipse_reports_its_axes_and_angle():
    rows = [{**row, "cases": 60 if n in (7, 14, 21) else 10} for n, row in enumerate(squares())]
    (cluster,) = scan(rows, "elliptic").clusters
    # At a ratio of 2, the nearest angles to the diagonal are 30° and 60°, where others come first.
    assert (cluster["centre"], cluster["n_areas"], cluster["angle"], cluster["shape"]) == (
        "014",
        3,
        40,
        3,
    )
    assert cluster["semi_major"] == pytest.approx(cluster["shape"] * cluster["semi_minor"])
    penalty = math.sqrt(4 * cluster["shape"] / (1 + cluster["shape"]) ** 2)
    assert cluster["statistic"] == pytest.approx(cluster["llr"] * penalty)


def test_runs_in_a_batch_keep_their_names_and_styles_apart(tmp_path):
    """As the batch dialog does it: all runs first, then each one's layers are opened."""
    rows = [{**row, "other": 50 if row["id"] == "030" else 5} for row in squares()]
    layer, contexts = make_layer(rows), []
    for field in ("cases", "other"):
        contexts.append(QgsProcessingContext())
        target = QgsProcessingOutputLayerDefinition(
            str(tmp_path / f"{field}.geojson"), QgsProject.instance()
        )
        parameters = {"INPUT": layer, **COUNTS, "CASES": field, "OUTPUT": target}
        processing.run("clusterscan:flexible", parameters, lambda *_: None, context=contexts[-1])
    legends = []
    for context, field in zip(contexts, ("cases", "other")):
        ((source, details),) = context.layersToLoadOnCompletion().items()
        result = QgsProcessingUtils.mapLayerFromString(source, context)
        details.postProcessor().postProcessLayer(result, context, Feedback())
        details.setOutputLayerName(result)
        assert result.name() == f"Areas: {field}, flexible scan ({field})"
        legends.append(legend(result)[0])
    assert legends == ["1: RR 4.16, p = 0.001", "1: RR 9.44, p = 0.001"]


def test_a_table_written_again_gets_the_new_style(tmp_path):
    target = f"ogr:dbname='{tmp_path / 'all.gpkg'}' table=\"areas\" (geom)"
    for cases in (40, 80):
        found = scan(changed(squares(), "cases", {7: cases}), OUTPUT=target)
        saved = opened(f"{tmp_path / 'all.gpkg'}|layername=areas")
        assert legend(saved)[0] == legend(found["CLUSTERS"])[0]


def test_outputs_never_overwrite_the_input_or_each_other(tmp_path):
    path = scan(squares(), OUTPUT=tmp_path / "areas.gpkg")["OUTPUT"]
    assert "would overwrite the input" in refusal(scan, path, OUTPUT=path)
    both = dict.fromkeys(("OUTPUT", "CLUSTERS"), tmp_path / "both.gpkg")
    assert "would overwrite output OUTPUT" in refusal(scan, path, **both)
    assert "cannot be written" in refusal(scan, path, REPORT=tmp_path / "areas.gpkg" / "r.html")
    assert len(records(path)) == 36


@pytest.mark.parametrize("percent", [0, 8, 16, 50, 92])
@pytest.mark.parametrize("algorithm", ["flexible", "circular"])
def test_cancelling_in_any_phase_writes_nothing(algorithm, percent, tmp_path):
    feedback = Feedback()
    feedback.progressChanged.connect(lambda now: feedback.cancel() if now >= percent else None)
    outputs = {
        "OUTPUT": tmp_path / "a.gpkg",
        "CLUSTERS": tmp_path / "c.shp",
        "REPORT": tmp_path / "r.html",
    }
    assert "Cancelled" in refusal(
        scan, sample("ny_leukemia"), algorithm, feedback=feedback, **outputs
    )
    assert list(tmp_path.iterdir()) == []


def test_without_numba_the_same_comes_out_with_a_warning(monkeypatch):
    compiled = scan(sample("nc_sids"), MAX_AREAS=10, REPLICATES=19)
    monkeypatch.setenv("CLUSTERSCAN_NO_NUMBA", "1")
    interpreted = scan(sample("nc_sids"), MAX_AREAS=10, REPLICATES=19)
    assert interpreted.clusters == compiled.clusters
    assert "-m pip install" in interpreted.warnings
    assert "numpy==" in interpreted.warnings
