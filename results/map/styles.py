"""Styles for the output layers. Expressions hold only quoted field names and the plugin's words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from qgis.core import (
    Qgis,
    QgsExpression,
    QgsFillSymbol,
    QgsLinePatternFillSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRuleBasedRenderer,
    QgsSimpleLineCallout,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ...host.compat import is_points
from .. import palette
from ..text.wording import Entry

NAMED = 20
"""How many clusters get a legend entry and a label of their own. The rest share entries."""
OPACITY = 0.85
"""Of a cluster's fill: its areas' borders show through, but another cluster's colour does not."""

Rule = tuple[str, str, QgsSymbol]
"""A filter expression, its label in the legend, and its symbol."""
quoted = QgsExpression.quotedColumnRef


def _symbol(
    layer: QgsVectorLayer,
    fill: str | None,
    outline: str = palette.BORDER,
    width: float = 0.1,
    dashed: bool = False,
    size: float = 2.6,
) -> QgsSymbol:
    look = {
        "color": fill or "0,0,0,0",
        "outline_color": outline,
        "outline_width": str(width),
        "outline_style": "dash" if dashed else "solid",
        "joinstyle": "round",
    }
    if is_points(layer):
        return QgsMarkerSymbol.createSimple({**look, "size": str(size)})
    return QgsFillSymbol.createSimple(look)


def _hatched(symbol: QgsSymbol, colour: str) -> QgsSymbol:
    if isinstance(symbol, QgsFillSymbol):
        lines = QgsLinePatternFillSymbolLayer()
        lines.setLineAngle(45)
        lines.setDistance(1.4)
        lines.setLineWidth(0.15)
        lines.setColor(QColor(colour))
        symbol.appendSymbolLayer(lines)
    return symbol


def _apply(layer: QgsVectorLayer, rules: Sequence[Rule]) -> None:
    """What comes first in the legend is drawn on top, and outlines are drawn above all fills."""
    root = QgsRuleBasedRenderer.Rule(None)
    for number, (test, label, symbol) in enumerate(rules):
        level = len(rules) - number
        for part in symbol.symbolLayers():
            if part.color().alpha() == 0:
                level += len(rules)
            part.setRenderingPass(level)
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, test, label))
    renderer = QgsRuleBasedRenderer(root)
    renderer.setUsingSymbolLevels(True)
    layer.setRenderer(renderer)
    layer.triggerRepaint()


def _grouped(legend: Sequence[Entry], field: str) -> list[tuple[str, Entry]]:
    """Each entry of the legend, with the filter that selects its clusters."""
    groups = [(f"{quoted(field)} = {entry.rank}", entry) for entry in legend[:NAMED]]

    def kind(entry: Entry) -> tuple[bool, str]:
        return not entry.significant, entry.direction

    for (chance, direction), members in groupby(sorted(legend[NAMED:], key=kind), kind):
        alike = list(members)
        label = f"Other {direction} clusters" + (", not significant" if chance else "")
        ranks = ", ".join(str(entry.rank) for entry in alike)
        groups.append((f"{quoted(field)} IN ({ranks})", alike[-1]._replace(label=label)))
    return groups


def _cluster_symbol(layer: QgsVectorLayer, entry: Entry, outline: str, width: float) -> QgsSymbol:
    strong = palette.STRONG[entry.direction][0]
    if entry.significant:
        return _symbol(layer, entry.colour, outline, width)
    return _hatched(_symbol(layer, entry.colour, strong, width, dashed=width > 0.2), strong)


def style_areas(legend: Sequence[Entry], names: Mapping[str, str], layer: QgsVectorLayer) -> None:
    if "border_f" in names:
        _style_border(names, layer)
        return
    # An area has one colour for all time. So in an animation every area is drawn as neutral, and
    # the layer of clusters shows those of the frame.
    still = " AND @map_start_time IS NULL" * ("start_date" in names)
    rules = [
        (test + still, entry.label, _cluster_symbol(layer, entry, "#ffffff", 0.1))
        for test, entry in _grouped(legend, names["cluster"])
    ]
    outside = f"{quoted(names['cluster'])} IS NULL"
    if still:
        outside = f"({outside} OR @map_start_time IS NOT NULL)"
        # QGIS keeps its last picture of a layer unless it is told that the layer changes in time.
        layer.temporalProperties().setMode(Qgis.VectorTemporalMode.RedrawLayerOnly)
        layer.temporalProperties().setIsActive(True)
    if "flagged" in names:
        alone = f"{outside} AND {quoted(names['flagged'])} = 1"
        rules.append((alone, "Flagged, in no cluster", _symbol(layer, "#9e9ac8")))
        junction = _hatched(_symbol(layer, None, palette.INK, 0.4, size=4), palette.INK)
        rules.append((f"{quoted(names['junction'])} = 1", "Junction", junction))
        outside += f" AND coalesce({quoted(names['flagged'])}, 0) = 0"
    ground = _symbol(
        layer, palette.GROUND, "#888888" if is_points(layer) else palette.BORDER, size=1.6
    )
    rules.append((f"{outside} AND NOT {_left_out(names)}", "In no cluster", ground))
    _apply(layer, [*rules, *_left_out_rule(names, layer)])


def _left_out(names: Mapping[str, str]) -> str:
    return f"{quoted(names.get('expected') or names['n_obs'])} IS NULL"


def _left_out_rule(names: Mapping[str, str], layer: QgsVectorLayer) -> list[Rule]:
    if next(iter(layer.getFeatures(_left_out(names))), None) is None:
        return []
    return [(_left_out(names), "Left out", _hatched(_symbol(layer, "#ffffff"), palette.BORDER))]


def _style_border(names: Mapping[str, str], layer: QgsVectorLayer) -> None:
    rules = _graded(layer, names["border_f"], palette.BORDER_CLASSES, "redraws")
    outline = _symbol(layer, None, palette.INK, 0.2, size=4)
    rules.append((f"{quoted(names['cluster'])} IS NOT NULL", "In a cluster as found", outline))
    _apply(layer, [*rules, *_left_out_rule(names, layer)])


def _filled_cluster(layer: QgsVectorLayer, entry: Entry) -> QgsSymbol:
    fill = QColor(entry.colour)
    symbol = _cluster_symbol(layer, entry, fill.darker(170).name(), 0.4)
    if not is_points(layer):
        # A second outline, without a fill, still shows where a better cluster covers this one.
        outline = symbol.symbolLayer(0).clone()
        outline.setFillColor(QColor(0, 0, 0, 0))
        symbol.appendSymbolLayer(outline)
        fill.setAlphaF(OPACITY)
        symbol.symbolLayer(0).setFillColor(fill)
    return symbol


def style_clusters(
    legend: Sequence[Entry], filled: bool, labelled: bool, layer: QgsVectorLayer
) -> None:
    rules = []
    for test, entry in _grouped(legend, "cluster"):
        colour = entry.colour if entry.significant else palette.STRONG[entry.direction][0]
        outline = _symbol(layer, None, colour, 0.5, dashed=not entry.significant, size=4)
        rules.append((test, entry.label, _filled_cluster(layer, entry) if filled else outline))
    _apply(layer, rules)
    if layer.fields().lookupField("start_date") >= 0:
        _follow_time(layer, quoted("start_date"), quoted("end_date"))
    if legend and labelled:
        _label(layer, [entry for entry in legend[:NAMED] if entry.significant or entry.rank == 1])


def style_cases(
    legend: Sequence[Entry], records: Sequence[Mapping[str, Any]], field: str, layer: QgsVectorLayer
) -> None:
    """In an animation, a case shows during its cluster's period, which `records` give."""
    rules = [
        (test, entry.label, _symbol(layer, entry.colour, palette.INK, size=1.8))
        for test, entry in _grouped([entry for entry in legend if entry.significant], field)
    ]
    _apply(layer, rules)

    def of_own_cluster(date: str) -> str:
        days = ", ".join(f"'{record[date]}'" for record in records)
        return f"array_get(array({days}), {quoted(field)} - 1)"

    _follow_time(layer, of_own_cluster("start_date"), of_own_cluster("end_date"))


def style_signals(layer: QgsVectorLayer) -> None:
    colours = {"new": palette.STRONG["high"][0], "ongoing": palette.STRONG["high"][2]}
    rules = [
        (
            f"\"status\" = '{status}'",
            f"{status.title()} signal",
            _symbol(layer, colour, palette.INK),
        )
        for status, colour in colours.items()
    ]
    _apply(layer, rules)
    _follow_time(layer, quoted("run_date"), quoted("run_date"))


def _follow_time(layer: QgsVectorLayer, first: str, last: str) -> None:
    """In an animation, show each feature between the days that these two expressions give.

    QGIS takes a date as the midnight at its start, so the last day is given its last second.
    """
    properties = layer.temporalProperties()
    properties.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions)
    properties.setStartExpression(f"to_datetime({first})")
    day = f"to_date({last})"
    properties.setEndExpression(f"make_datetime(year({day}), month({day}), day({day}), 23, 59, 59)")
    properties.setIsActive(True)


def _label(layer: QgsVectorLayer, legend: Sequence[Entry]) -> None:
    settings = QgsPalLayerSettings()
    cases = (
        f'WHEN "cluster" = {e.rank} THEN {QgsExpression.quotedString(e.label)}' for e in legend
    )
    settings.fieldName, settings.isExpression = f"CASE {' '.join(cases)} END", True
    text = QgsTextFormat()
    text.setSize(9)
    text.setColor(QColor(palette.INK))
    text.buffer().setEnabled(True)
    text.buffer().setSize(1.0)
    settings.setFormat(text)
    # One label for the whole cluster, beside it, so that a small one is not hidden.
    settings.geometryGeneratorEnabled = True
    settings.geometryGenerator = "buffer(convex_hull($geometry), @map_extent_width / 1000)"
    settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PolygonGeometry
    settings.placement = QgsPalLayerSettings.Placement.OutsidePolygons
    settings.dist = 3
    callout = QgsSimpleLineCallout()
    callout.setEnabled(True)
    callout.setAnchorPoint(QgsSimpleLineCallout.AnchorPoint.PointOnExterior)
    settings.setCallout(callout)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def style_links(layer: QgsVectorLayer) -> None:
    line = QgsLineSymbol.createSimple({"color": "#542788", "width": "0.3"})
    layer.setRenderer(QgsSingleSymbolRenderer(line))


def _between(field: str, least: float, below: float) -> str:
    upper = f" AND {quoted(field)} < {below}" if below < float("inf") else ""
    return f"{quoted(field)} >= {least}{upper}"


def style_ratio(field: str, layer: QgsVectorLayer) -> None:
    rules = []
    for least, below, colour in palette.RATIO_CLASSES:
        span = f"{least:g} to {below:g}" if below < float("inf") else f"{least:g} or more"
        rules.append((_between(field, least, below), f"Obs/exp {span}", _symbol(layer, colour)))
    nobody = _hatched(_symbol(layer, "#ffffff"), palette.BORDER)
    _apply(layer, [*rules, (f"{quoted(field)} IS NULL", "Nobody at risk, or left out", nobody)])


def _graded(
    layer: QgsVectorLayer, field: str, classes: Sequence[tuple[float, float, str]], of: str
) -> list[Rule]:
    return [
        (
            _between(field, least, below),
            f"{palette.share_label(least, below)} of {of}",
            _symbol(layer, colour),
        )
        for least, below, colour in classes
    ]


def style_detection(names: Mapping[str, str], layer: QgsVectorLayer) -> None:
    rules = _graded(layer, names["detected"], palette.SHARE_CLASSES, "trials")
    outline = _symbol(layer, None, palette.INK, 0.5, size=4)
    _apply(layer, [*rules, (f"{quoted(names['hotspot'])} = 1", "Hot spot", outline)])
