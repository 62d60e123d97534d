"""The page: a title, the map and its legend, panels for periods, a table and the method."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsLayoutItemMap,
    QgsLayoutSize,
    QgsMapLayerStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF

from ...core.errors import InputError, require
from ...host.compat import is_points
from ...layers import fingerprint
from ..map.number_labels import has_long_labels, has_outlines, label_with_numbers
from ..map.overlaps import Overlap
from ..map.styles import follow_periods
from ..map.symbols import is_lines
from ..text import times
from . import page_items
from .captions import Captions
from .framing import Framing, longer_side, with_margin
from .page_items import add_text

PAGE, MARGIN, GAP = 210.0, 10.0, 3.0
"""In millimetres. The page is as wide as A4, and as tall as its content needs."""
WIDTH = PAGE - 2 * MARGIN
SIDE = 66.0
"""The column beside the map, for the legend and the enlargement."""
SCALE_BAR = 6.0
SMALL = 0.15
"""The first cluster is enlarged if it spans less than this share of the map."""

BACKDROP = {"CENTRES": "Site", "NETWORK": "The network"}
"""The inputs that are drawn with the results, and what the legend calls them."""

Layers = Mapping[str, QgsVectorLayer]


def _needs_windows(layer: QgsVectorLayer) -> bool:
    """Polygons show a cluster's extent themselves, but not its way along a network or its site."""
    is_windows_of_sites = {"site", "direction"} <= set(layer.fields().names())
    return is_points(layer) or is_lines(layer) or is_windows_of_sites


def _drawable(layers: Layers) -> dict[str, QgsVectorLayer]:
    """From the top down."""
    names = (name for name in ("CLUSTERS", "WINDOWS", "OUTPUT") if name in layers)
    found = {n: layers[n] for n in names if layers[n].isValid() and layers[n].isSpatial()}
    if "WINDOWS" in found and not any(map(_needs_windows, found.values())):
        del found["WINDOWS"]
    if "CLUSTERS" in found:
        fields = found["CLUSTERS"].fields().names()
        if not {"cluster", "direction"} <= set(fields):
            del found["CLUSTERS"]
    return found


def can_be_mapped(layers: Layers) -> bool:
    found = _drawable(layers)
    return any(
        name != "WINDOWS" and not is_lines(layer) and layer.featureCount() != 0
        for name, layer in found.items()
    )


def map_layout(project: QgsProject, layers: Layers) -> QgsPrintLayout:
    """A layout of one run's layers, which are in the project and are given by their outputs' names.

    The run's sites and network are shown if they are given too, or are still in the project.
    It has a name that is free, but is not yet added to the project. Call it on the main thread.
    """
    require(
        can_be_mapped(layers),
        "There is nothing to map, since this run's layers of areas and of clusters are missing or "
        "have no shapes. Run it again, and keep those outputs in a format with shapes.",
    )
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.undoStack().blockCommands(True)
    page = _Page(layout, layers)
    page.fill()
    layout.undoStack().blockCommands(False)
    name, number = page.captions.title, 1
    while project.layoutManager().layoutByName(name) is not None:
        number += 1
        name = f"{page.captions.title} ({number})"
    layout.setName(name)
    return layout


class _Page:
    def __init__(self, layout: QgsPrintLayout, given: Layers) -> None:
        self._layout, layers = layout, _drawable(given)
        self._clusters = layers.get("CLUSTERS")
        self._listed = [layers[name] for name in ("CLUSTERS", "OUTPUT") if name in layers]
        self.captions = Captions(self._listed[0], self._clusters is not None)
        self._backdrop = self._find_backdrop(given)
        # Polygons would hide a network that lay under them.
        lowest = ("OUTPUT", "NETWORK") if is_points(self._listed[-1]) else ("NETWORK", "OUTPUT")
        every = {**layers, **self._backdrop}
        self._layers = {
            name: every[name]
            for name in ("CENTRES", "CLUSTERS", "WINDOWS", *lowest)
            if name in every
        }
        self._framing = Framing(layout.project(), self._listed[-1])
        extent = self._framing.extent(self._listed[-1])
        if extent is None:
            raise InputError(f'"{self._listed[-1].name()}" has no shapes to draw. Check its CRS.')
        first = "WINDOWS" in layers and self._framing.extent(layers["WINDOWS"], '"cluster" <= 3')
        if first:
            extent.combineExtentWith(first)
        sites = "CENTRES" in every and self._framing.extent(every["CENTRES"])
        if sites and with_margin(extent, 0.5).contains(sites):
            extent.combineExtentWith(sites)
        self._whole = with_margin(extent, 0.04)

    def _find_backdrop(self, given: Layers) -> dict[str, QgsVectorLayer]:
        known = {
            fingerprint.digest([key.encode()]): layer
            for key, layer in self._layout.project().mapLayers().items()
        }
        inputs = self.captions.inputs
        found = {
            name: given[name] if name in given else known.get(inputs[name].layer)
            for name in BACKDROP
            if name in given or name in inputs
        }
        return {name: one for name, one in found.items() if one is not None and one.isValid()}

    def fill(self) -> None:
        layout, words, page = self._layout, self.captions, self._layout.pageCollection().page(0)
        page.setPageSize(QgsLayoutSize(PAGE, 1000))
        top = add_text(layout, "Title", words.title, _row(MARGIN - 2), 15, bold=True)
        top = add_text(layout, "Subtitle", words.subtitle, _row(top), 9.5)
        top = self._add_map_and_legend(top + GAP)
        top = self._add_panels(top + GAP) if words.periods else top
        top = page_items.add_table(layout, words.table, _row(top + GAP))
        outlined = self._clusters is not None and has_outlines(self._clusters)
        notes = f"{words.key(outlined)} {words.table_note}".strip()
        top = add_text(layout, "Notes", notes, _row(top + 2), 7)
        top = add_text(layout, "Method", words.method, _row(top + 0.5), 7)
        page.setPageSize(QgsLayoutSize(PAGE, round(top + MARGIN - 2)))
        layout.updateBounds()

    def _add_map(self, name: str, extent: QgsRectangle, box: QRectF) -> QgsLayoutItemMap:
        view = self._framing.crs, extent
        item = page_items.add_map(self._layout, name, list(self._layers.values()), view, box)
        if self._clusters is not None and has_long_labels(self._clusters):
            # Early versions labelled a cluster with all its details, which the table now has.
            copy, style = self._clusters.clone(), QgsMapLayerStyle()
            label_with_numbers(
                copy, {one["cluster"]: Overlap.NONE for one in self.captions.records}
            )
            style.readFromLayer(copy)
            item.setKeepLayerStyles(True)
            item.setLayerStyleOverrides({self._clusters.id(): style.xmlData()})
        return item

    def _add_map_and_legend(self, top: float) -> float:
        """The legend stands beside the map, or below one that is much wider than it is tall."""
        shape = self._whole.height() / self._whole.width()
        is_wide = shape < 0.55
        width = WIDTH if is_wide else WIDTH - SIDE - GAP
        height = min(max(width * shape, 30), 105 if self.captions.periods else 140)
        item = self._add_map("Map", self._whole, QRectF(MARGIN, top, width, height))
        self._layout.setReferenceMap(item)
        bottom = self._add_scale(item, MARGIN, top + height)
        side = PAGE - MARGIN - SIDE
        corner = (MARGIN, bottom + 1) if is_wide else (side, top)
        focus = self._small_cluster()
        columns = min(1 + len(self.captions.records) // 4, 2 if focus else 3) if is_wide else 1
        marks = {BACKDROP[name]: layer for name, layer in self._backdrop.items()}
        legend = page_items.add_legend(
            self._layout, item, self._listed, marks, self.captions.legend_label, corner, columns
        )
        lowest = max(bottom, legend.bottom())
        if focus is None:
            return float(lowest)
        # The enlargement takes room that is spare, and makes the page taller only by a little.
        if is_wide and legend.right() < side:
            return float(max(lowest, self._add_enlargement(focus, side, bottom)))
        if not is_wide and legend.bottom() + 45 < lowest + 15:
            return float(max(lowest, self._add_enlargement(focus, side, legend.bottom() + GAP)))
        return float(lowest)

    def _add_scale(self, of: QgsLayoutItemMap, left: float, top: float) -> float:
        if not self._framing.has_scale:
            return top
        page_items.add_scale_bar(self._layout, of, left, top)
        return top + SCALE_BAR

    def _small_cluster(self) -> QgsRectangle | None:
        """The surroundings of the first cluster, if it is hard to see on the whole map."""
        first = self._clusters and self._framing.extent(self._clusters, '"cluster" = 1')
        if not first or not 0 < longer_side(first) < SMALL * longer_side(self._whole):
            return None
        return with_margin(first, 0.35)

    def _add_enlargement(self, extent: QgsRectangle, left: float, top: float) -> float:
        box = QRectF(left, top, SIDE, 0)
        top = add_text(self._layout, "Caption", "Cluster 1, enlarged", box, 7.5, bold=True)
        item = self._add_map("Enlargement", extent, QRectF(left, top, SIDE - 8, 40))
        item.setFrameEnabled(True)
        return self._add_scale(item, left, top + 40.5)

    def _add_panels(self, top: float) -> float:
        periods = self.captions.periods
        # QGIS turns off a layer's time settings when it opens it from a file.
        for name, layer in self._layers.items():
            if name in ("CLUSTERS", "WINDOWS") and not layer.temporalProperties().isActive():
                follow_periods(layer)
        width = (WIDTH + GAP) / max(len(periods), 3) - GAP
        height = min(max(width * self._whole.height() / self._whole.width(), 18), 48)
        places = [MARGIN + number * (width + GAP) for number in range(len(periods))]
        names = [times.period(*period) for period in periods]
        top = max(
            add_text(
                self._layout, f"Caption of {name}", name, QRectF(left, top, width, 0), 7.5, True
            )
            for name, left in zip(names, places)
        )
        for period, name, left in zip(periods, names, places):
            item = self._add_map(f"Map of {name}", self._whole, QRectF(left, top, width, height))
            item.setFrameEnabled(True)
            page_items.limit_to(item, *period)
        return float(top + height)


def _row(top: float) -> QRectF:
    return QRectF(MARGIN, top, WIDTH, 100)
