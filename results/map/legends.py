"""Reading the legend of a styled result layer, and listing each cluster in it once."""

from __future__ import annotations

import re
from typing import NamedTuple

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayerLegendUtils,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

_OF_CLUSTERS = re.compile(r'"cluster(?:_\d+)?" (?:= (\d+)|IN \(([\d, ]+)\))')


class LegendRow(NamedTuple):
    """`ranks` are the clusters that it stands for. A row such as "In no cluster" has none."""

    ranks: tuple[int, ...]
    label: str
    colour: str


def rows_of(layer: QgsVectorLayer) -> list[LegendRow]:
    """In the legend's order. A layer that the user has given another kind of style has none."""
    renderer = layer.renderer()
    if not isinstance(renderer, QgsRuleBasedRenderer):
        return []
    rows = []
    for rule in renderer.rootRule().children():
        if rule.symbol() is None or rule.children():
            return []
        found = _OF_CLUSTERS.match(rule.filterExpression())
        ranks = tuple(map(int, re.findall(r"\d+", found[1] or found[2]))) if found else ()
        rows.append(LegendRow(ranks, rule.label(), rule.symbol().color().name()))
    return rows


def colours_of(layer: QgsVectorLayer) -> dict[int, str]:
    """Each cluster's colour, by its rank."""
    return {rank: row.colour for row in rows_of(layer) for rank in row.ranks}


def hide_clusters(node: QgsLayerTreeLayer) -> None:
    """Leave only the other rows, such as "In no cluster", in this layer's legend."""
    rows = rows_of(node.layer())
    if any(row.ranks for row in rows):
        kept = [number for number, row in enumerate(rows) if not row.ranks]
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, kept)
        node.layer().legend().itemsChanged.emit()


def list_once(group: QgsLayerTreeGroup) -> None:
    """Of the layers of one run, let only that with the numbers list the clusters.

    The Layers panel, and the legend of any print layout, then have one entry for each.
    """
    nodes = [node for node in group.findLayers() if isinstance(node.layer(), QgsVectorLayer)]
    others = [node for node in nodes if not node.layer().labelsEnabled()]
    for node in others if len(others) < len(nodes) else ():
        hide_clusters(node)
