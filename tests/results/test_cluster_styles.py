"""The colours, outlines and numbers of the map."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from qgis.core import QgsLayerTreeModel, QgsProject
from qgis.PyQt.QtCore import Qt
from support.dated import dated, twice
from support.layers import changed, fills, sample, scan, squares

from clusterscan.results import palette
from clusterscan.results.map import legends
from clusterscan.results.map.overlaps import overlaps_of

# Machado, Oliveira and Fernandes 2009, at full severity, for linear RGB.
SIGHTS = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])


def lab(colour, sight):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    x, y, z = np.cbrt(TO_XYZ @ np.clip(np.array(SIGHTS[sight]) @ linear, 0, 1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("sight", SIGHTS)
def test_colour_blind_readers_can_tell_strength_and_direction(sight):
    shades = {
        way: [lab(one, sight) for one in palette.shades([(way, 50 / n) for n in range(1, 21)])]
        for way in palette.RAMPS
    }
    for own in shades.values():
        assert np.diff([one[0] for one in own]).min() > 0
        assert min(np.linalg.norm(one - lab(palette.GROUND, sight)) for one in own) > 15
    pairs = itertools.product(shades["high"], shades["low"])
    assert min(np.linalg.norm(high - low) for high, low in pairs) > 25
    alike = [lab(one, sight)[0] for one in palette.shades([("high", 9.0)] * 3)]
    assert np.diff(alike).min() > 5


@pytest.mark.parametrize("seed", range(5))
def test_overlaps_are_those_of_comparing_every_pair(seed):
    rng = np.random.default_rng(seed)
    clusters = [
        SimpleNamespace(areas=set(rng.choice(60, 3)), period=tuple(sorted(rng.choice(12, 2))))
        for _ in range(25)
    ]

    def shared(a, b):
        days = set(range(a.period[0], a.period[1] + 1)) & set(range(b.period[0], b.period[1] + 1))
        return 1 + bool(days) if a.areas & b.areas else 0

    naive = [max([0, *(shared(a, b) for b in clusters[:n])]) for n, a in enumerate(clusters)]
    assert overlaps_of(clusters) == naive
    assert set(naive) == {0, 1, 2}


def test_a_cluster_that_overlaps_a_better_one_is_an_outline():
    found = dated(twice())
    first, second = (fills(found["CLUSTERS"], "cluster")[rank][0] for rank in (1, 2))
    assert first.symbolLayer(0).brushStyle() == Qt.BrushStyle.SolidPattern
    for part in second.symbolLayers():
        assert part.brushStyle() == Qt.BrushStyle.NoBrush or part.fillColor().alpha() == 0


def test_each_cluster_has_its_own_shade_and_the_best_is_on_top():
    found = scan(sample("nc_sids"), "circular", MAX_AREAS=3)
    symbols = [fills(found["CLUSTERS"], "cluster")[rank][0] for rank in (1, 2, 3)]
    assert np.diff([one.color().lightness() for one in symbols]).min() > 0
    assert np.diff([one.symbolLayer(0).renderingPass() for one in symbols]).max() < 0
    assert legends.colours_of(found["CLUSTERS"]) == legends.colours_of(found["OUTPUT"])


def test_the_layers_panel_lists_each_cluster_once():
    found = scan(changed(squares(), "cases", {7: 10, 14: 10, 28: 40}), MAX_AREAS=3)
    project = QgsProject.instance()
    group = project.layerTreeRoot().addGroup("Run")
    for name in ("CLUSTERS", "OUTPUT"):
        group.addLayer(project.addMapLayer(found[name], False))
    model = QgsLayerTreeModel(project.layerTreeRoot())
    legends.list_once(group)
    rows = [row.data(0) for node in group.findLayers() for row in model.layerLegendNodes(node)]
    assert [row[:2] for row in rows] == ["1:", "2:", "In"]
