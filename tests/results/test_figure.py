"""The print layout, and FIGURE."""

import datetime
import re
import threading
from pathlib import Path
from xml.etree import ElementTree

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayerMetadata,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPalLayerSettings,
    QgsPointXY,
    QgsProcessingContext,
    QgsProject,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QCoreApplication, QSize, QThread
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo, QImage
from support.dated import dated, twice
from support.layers import (
    COUNTS,
    Feedback,
    box,
    changed,
    make_layer,
    opened,
    refusal,
    run,
    sample,
    scan,
    squares,
)
from support.places import at, line

from clusterscan.algorithms.writing import figure
from clusterscan.core import InputError
from clusterscan.host import main_thread
from clusterscan.results import palette
from clusterscan.results.layout.exporting import rendered
from clusterscan.results.layout.print_layout import can_be_mapped, map_layout
from clusterscan.results.map import styles
from clusterscan.results.map.legends import colours_of
from clusterscan.results.map.overlaps import Overlap
from clusterscan.results.text.wording import Entry

TWO = [
    {**row, "name": f"Town {int(row['id'])}"}
    for row in changed(squares(), "cases", {7: 50, 14: 10, 28: 40})
]


def layout_of(found, names=("OUTPUT", "CLUSTERS")):
    project = QgsProject.instance()
    layers = {name: project.addMapLayer(opened(found[name])) for name in names}
    project.layoutManager().addLayout(layout := map_layout(project, layers))
    return layout


def texts(svg):
    """What is drawn as text, in the order of drawing."""
    svg = svg if isinstance(svg, bytes) else Path(svg).read_bytes()
    return [one.strip() for one in re.findall(r">([^<]+)</text>", svg.decode())]


def legend_of(layout):
    model = layout.itemById("Legend").model()
    nodes = model.rootGroup().findLayers()
    return [row.data(0) for node in nodes for row in model.layerLegendNodes(node)]


def assert_tidy(layout):
    """Every item is on the page, and no map, legend or text lies on another."""
    page = layout.pageCollection().page(0).sceneBoundingRect()
    assert page.height() <= 297
    items = [one for one in layout.items() if hasattr(one, "id") and one.id()]
    boxes = {one.id(): one.sceneBoundingRect().adjusted(0.5, 0.5, -0.5, -0.5) for one in items}
    for name, own in boxes.items():
        assert page.contains(own), name
        others = [other for other in boxes if boxes[other].intersects(own) and other != name]
        assert "Table" in (name, *others) or not others, (name, others)


def colour_at(layout, item, x, y):
    image, extent = QgsLayoutExporter(layout).renderPageToImage(0, dpi=50.8), item.extent()
    across = item.pos().x() + item.rect().width() * (x - extent.xMinimum()) / extent.width()
    down = item.pos().y() + item.rect().height() * (extent.yMaximum() - y) / extent.height()
    return image.pixelColor(int(2 * across), int(2 * down))


def test_a_layout_has_all_its_parts_after_the_project_is_reopened(tmp_path):
    files = {name: tmp_path / f"{name}.gpkg" for name in ("OUTPUT", "CLUSTERS")}
    found = scan(TWO, MAX_AREAS=3, NAME_FIELD="name", **files)
    first, project = layout_of(found).name(), QgsProject.instance()
    assert project.write(str(tmp_path / "p.qgs"))
    assert project.read(str(tmp_path / "p.qgs"))
    layers = {Path(one.source()).stem: one for one in project.mapLayers().values()}
    again = map_layout(project, layers)
    assert (first, again.name()) == ("Clusters of cases in areas", f"{first} (2)")
    for layout in (project.layoutManager().layoutByName(first), again):
        assert legend_of(layout) == ["1: Town 7 and 1 more", "2: Town 28", "In no cluster"]
        drawn = " ".join(texts(rendered(layout, ".svg")))
        for part in ("2 clusters are significant at 0.05", "Town 7 and Town 8 2 90", "2 km"):
            assert part in drawn
        assert all(part in drawn for part in ("nearest areas", "Poisson model", "99 Monte Carlo"))
        place = colour_at(layout, layout.itemById("Map"), 404_200, 4_604_200)
        assert place.name() == colours_of(layers["CLUSTERS"])[2]
        assert_tidy(layout)


@pytest.mark.parametrize("saved", [False, True])
def test_each_panel_shows_the_clusters_of_its_period(saved, tmp_path):
    files = {name: tmp_path / f"{name}.gpkg" for name in ("OUTPUT", "CLUSTERS") if saved}
    layout = layout_of(dated(twice(), **files))
    early, late = (layout.itemById(f"Map of {n}") for n in ("21 Dec 2023", "30 Jan to 4 Feb 2024"))
    assert early.pos().x() < late.pos().x()
    assert early.temporalRange().end().date().toPyDate() == datetime.date(2023, 12, 21)
    shared, colours = (402_850, 4_602_850), colours_of(early.layers()[0])
    assert colour_at(layout, early, *shared).name() == colours[2]
    assert colour_at(layout, late, *shared).green() < 50 < QColor(colours[2]).green()
    assert colour_at(layout, early, 400_500, 4_605_500).name() == palette.GROUND
    # The designer opens on the whole scene.
    assert layout.sceneRect().height() < 1.2 * layout.pageCollection().page(0).rect().height()
    assert_tidy(layout)


def test_dozens_of_clusters_fit_the_page():
    found = scan(sample("ny_leukemia"), "circular", ALPHA=1, MAX_AREAS=2, NAME_FIELD="name")
    layout = layout_of(found)
    ranks = [row.partition(":")[0] for row in legend_of(layout) if row[0].isdigit()]
    assert ranks == [str(rank) for rank in range(1, 21)]
    assert f"first 8 of the {len(found.clusters)} clusters" in layout.itemById("Notes").text()
    assert_tidy(layout)


def test_a_crowded_map_numbers_only_what_it_shows_and_keeps_the_numbers_apart():
    """Cluster 1 covers the map, and 29 weaker ones lie on it at other times."""
    rows = [{"cluster": n + 1, "wkt": box(n % 6 * 60, n // 6 * 60, 100)} for n in range(30)]
    layer = make_layer([{"cluster": 1, "wkt": box(0, 0, 400)}, *rows[1:]])
    legend = [
        Entry(rank, "high", True, "#fdae61", str(rank), Overlap(rank > 1)) for rank in range(1, 31)
    ]
    styles.style_clusters(legend, True, True, layer)
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(300, 300))
    settings.setExtent(layer.extent().buffered(30))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    results = job.takeLabelingResults()
    labels = [one.labelText for one in results.labelsWithinRect(settings.visibleExtent())]
    labels.remove("1")
    assert len(labels) > 10
    assert set(labels) <= {f" {rank} " for rank in range(1, palette.NAMED + 1)}


def test_a_focused_test_along_a_network_shows_its_sites_and_its_lines(tmp_path):
    wells = make_layer([{"name": "Old well", "wkt": f"POINT({at(2200, 1800)})"}], "Point")
    across = [{"wkt": line((0, y), (3000, y), (6000, y))} for y in range(500, 6000, 1000)]
    down = {"wkt": line(*((3000, y) for y in range(500, 6000, 1000)))}
    streets = make_layer([*across, down], "MultiLineString")
    QgsProject.instance().addMapLayers([wells, streets])
    found = scan(squares(), "circular", CENTRES=wells, NETWORK=streets, FIGURE=tmp_path / "m.svg")
    drawn = texts(found["FIGURE"])
    assert drawn.count("Old well") == drawn.count("Site") == 2
    assert all(part in " ".join(drawn) for part in ("focused test", "shortest way", "The network"))
    assert palette.NETWORK in (tmp_path / "m.svg").read_text("utf-8")
    layout = layout_of(found)
    assert layout.itemById("Map").layers()[::2] == [wells, streets]
    assert legend_of(layout)[-2:] == ["Site", "The network"]
    assert_tidy(layout)


def test_the_line_on_the_method_has_the_limits_on_what_is_reported():
    found = scan(TWO, "circular", REPORTED_SHARE=20, REPLICATES=0)
    method = layout_of(found).itemById("Method").text()
    assert all(part in method for part in ("Only windows", "20%", "No replicates"))


def test_the_notes_say_which_colour_is_high_if_there_are_both():
    rows = changed(squares(), "cases", dict.fromkeys([28, 29, 34, 35], 0))
    notes = layout_of(scan(rows, DIRECTION=2, MAX_AREAS=6)).itemById("Notes").text()
    assert notes.startswith("High clusters are red to orange, and low ones blue.")


def test_degrees_across_the_date_line_get_a_projection_and_a_true_scale():
    rows = [
        {**row, "wkt": box((179.7 + n % 6 / 10 + 180) % 360 - 180, 60 + n // 6 / 10, 0.099)}
        for n, row in enumerate(squares())
    ]
    item = layout_of(scan(make_layer(rows, crs="EPSG:4326"))).itemById("Map")
    assert 60_000 < item.extent().height() < 80_000
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    to_map = QgsCoordinateTransform(degrees, item.crs(), QgsProject.instance())
    west, east = (to_map.transform(QgsPointXY(x, 60)) for x in (179.9, -179.9))
    assert west.distance(east) == pytest.approx(11_160, rel=0.002)


def test_a_map_without_a_crs_has_no_scale_bar():
    assert layout_of(scan(make_layer(squares(), crs=""))).itemById("Scale of map") is None


def test_results_with_long_labels_and_no_record_can_be_mapped():
    """As early versions wrote them."""
    found, old = scan(TWO, MAX_AREAS=3), QgsPalLayerSettings()
    old.fieldName, old.isExpression = """CASE WHEN "cluster" = 1 THEN '1: long' END""", True
    found["CLUSTERS"].setLabeling(QgsVectorLayerSimpleLabeling(old))
    found["CLUSTERS"].setMetadata(QgsLayerMetadata())
    drawn = texts(rendered(layout_of(found, ["CLUSTERS"]), ".svg"))
    assert "1: long" not in drawn
    assert "Flexible scan. 2 clusters are significant." in " ".join(drawn)
    assert found["CLUSTERS"].labeling().settings().fieldName == old.fieldName


def test_a_table_of_clusters_cannot_be_mapped(tmp_path):
    table = {"CLUSTERS": opened(scan(TWO, CLUSTERS=tmp_path / "c.csv", MAX_AREAS=3)["CLUSTERS"])}
    assert not can_be_mapped(table)
    with pytest.raises(InputError, match="nothing to map"):
        map_layout(QgsProject.instance(), table)


def test_the_user_s_text_is_never_evaluated():
    rows = [{**row, "name": "[% 6*7 %]", "[%6*7%]": row["cases"]} for row in squares()]
    layout = layout_of(scan(rows, CASES="[%6*7%]", NAME_FIELD="name"))
    drawn = " ".join(texts(rendered(layout, ".svg")))
    assert (drawn.count("6*7"), "42" in drawn) == (3, False)
    assert {one.mode() for one in layout.items() if isinstance(one, QgsLayoutItemLabel)} == {0}


@pytest.mark.parametrize(("suffix", "start"), [("PNG", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_figure_needs_no_layer_of_clusters(suffix, start, tmp_path):
    before = QgsProject.instance().count()
    found = scan(TWO, MAX_AREAS=3, CLUSTERS=None, FIGURE=tmp_path / f"kärt ü.{suffix}")
    assert Path(found["FIGURE"]).read_bytes().startswith(start)
    assert (len(list(tmp_path.iterdir())), QgsProject.instance().count()) == (1, before)
    assert suffix != "PNG" or QImage(found["FIGURE"]).width() == 2480


def test_a_figure_is_the_layout_and_is_repeated(tmp_path):
    layer = QgsProject.instance().addMapLayer(make_layer(TWO))
    found = scan(layer, MAX_AREAS=3, NAME_FIELD="name", FIGURE=tmp_path / "1.svg")
    again = run("repeat", None, RESULT=found["CLUSTERS"], FIGURE=tmp_path / "2.svg")
    layout = layout_of(found)
    assert texts(found["FIGURE"]) == texts(again["FIGURE"]) == texts(rendered(layout, ".svg"))
    assert len([one for one in layout.items() if isinstance(one, QgsLayoutItemMap)]) == 1


def test_an_svg_names_fonts_that_other_programs_know(tmp_path):
    drawing = ElementTree.parse(scan(TWO, FIGURE=tmp_path / "m.svg")["FIGURE"])
    (family,) = {one.get("font-family") for one in drawing.iterfind(".//{*}text")}
    assert family == f"'{QFontInfo(QFont()).family()}', sans-serif"


def test_a_figure_of_no_cluster_says_so(tmp_path):
    level = [{**row, "cases": 10, "population": 1000} for row in squares()]
    assert "No cluster was found" in " ".join(
        texts(scan(level, FIGURE=tmp_path / "a.svg")["FIGURE"])
    )


def test_a_figure_that_fails_leaves_the_other_outputs_unwritten(tmp_path, monkeypatch):
    outputs = {"OUTPUT": tmp_path / "a.gpkg", "REPORT": tmp_path / "r.html"}
    assert ".png, .pdf or .svg" in refusal(scan, TWO, FIGURE=tmp_path / "map.docx", **outputs)

    def fail(*_):
        raise InputError("No room.")

    monkeypatch.setattr(figure, "rendered", fail)
    assert "No room" in refusal(scan, TWO, FIGURE=tmp_path / "map.png", **outputs)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("blocked", [False, True])
def test_a_worker_has_the_main_thread_draw_unless_that_waits_for_it(blocked, tmp_path, monkeypatch):
    drawn_on, main = [], QThread.currentThread()

    def noting(*arguments):
        drawn_on.append(QThread.currentThread() == main)
        return rendered(*arguments)

    monkeypatch.setattr(figure, "rendered", noting)
    monkeypatch.setattr(main_thread, "PATIENCE", 0.1 if blocked else 60)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("clusterscan:circular")
    values = {"INPUT": make_layer(TWO), **COUNTS, "REPLICATES": 19, "OUTPUT": "TEMPORARY_OUTPUT"}
    values["FIGURE"] = str(tmp_path / "map.svg")
    context, feedback = QgsProcessingContext(), Feedback()
    assert algorithm.prepare(values, context, feedback)
    worker = threading.Thread(target=algorithm.runPrepared, args=(values, context, feedback))
    worker.start()
    while worker.is_alive():
        worker.join(None if blocked else 0.02)
        QCoreApplication.processEvents()
    algorithm.postProcess(context, feedback)
    assert drawn_on == [not blocked]
    assert "Rel. risk" in texts(values["FIGURE"])
