"""Styles for the output layers. Expressions hold only quoted field names and the plugin's words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from qgis.core import (
    Qgis,
    QgsLineSymbol,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...host.compat import is_points
from .. import palette
from ..palette import BOLD, NAMED
from ..text.wording import Entry
from .number_labels import label_with_numbers
from .overlaps import Overlap
from .symbols import STILL, Rule, apply_rules, hatched, is_lines, quoted, symbol_for

OPACITY = 0.85
"""Of a cluster's fill: its areas' borders show through, but another cluster's colour does not."""
OVERLAPPING = {
    Overlap.NONE: "",
    Overlap.PLACE: ", outlined",
    Overlap.PLACE_AND_TIME: ", overlapping",
}


def _grouped(legend: Sequence[Entry], field: str) -> list[tuple[str, Entry]]:
    """Each entry of the legend, with the filter that selects its clusters."""
    groups = [(f"{quoted(field)} = {entry.rank}", entry) for entry in legend[:NAMED]]

    def kind(entry: Entry) -> tuple[bool, str, Overlap]:
        return not entry.significant, entry.direction, entry.overlap

    for (chance, direction, overlap), members in groupby(sorted(legend[NAMED:], key=kind), kind):
        alike = list(members)
        label = f"Other {direction} clusters{OVERLAPPING[overlap]}{', not significant' * chance}"
        ranks = ", ".join(str(entry.rank) for entry in alike)
        groups.append((f"{quoted(field)} IN ({ranks})", alike[-1]._replace(label=label)))
    return groups


def _cluster_symbol(layer: QgsVectorLayer, entry: Entry, outline: str, width: float) -> QgsSymbol:
    if entry.significant:
        return symbol_for(layer, entry.colour, outline, width)
    # Lines that are light keep what could be chance from outshining what could not.
    lines = palette.mixed(palette.STRONG[entry.direction][0], entry.colour, 0.5 * (entry.rank > 1))
    return hatched(symbol_for(layer, entry.colour, lines, width / 2, dashed=width > 0.2), lines)


def _area_symbol(layer: QgsVectorLayer, entry: Entry, outlines: bool) -> QgsSymbol:
    if outlines and entry.overlap and entry.significant and not is_points(layer):
        entry = entry._replace(colour=palette.tinted(entry.colour))
    return _cluster_symbol(layer, entry, "#ffffff", 0.1)


def style_areas(
    legend: Sequence[Entry], names: Mapping[str, str], outlines: bool, layer: QgsVectorLayer
) -> None:
    """`outlines` says that a layer of clusters will outline those that overlap a better one."""
    if "border_f" in names:
        _style_border(names, layer)
        return
    # An area has one colour for all time. So in an animation every area is drawn as neutral, and
    # the layer of clusters shows those of the frame.
    still = f" AND {STILL}" * ("start_date" in names)
    rules = [
        (test + still, entry.label, _area_symbol(layer, entry, outlines))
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
        rules.append((alone, "Flagged, in no cluster", symbol_for(layer, "#9e9ac8")))
        junction = hatched(symbol_for(layer, None, palette.INK, 0.4, size=4), palette.INK)
        rules.append((f"{quoted(names['junction'])} = 1", "Junction", junction))
        outside += f" AND coalesce({quoted(names['flagged'])}, 0) = 0"
    ground = symbol_for(
        layer, palette.GROUND, "#888888" if is_points(layer) else palette.BORDER, size=1.6
    )
    rules.append((f"{outside} AND NOT {_left_out(names)}", "In no cluster", ground))
    apply_rules(layer, [*rules, *_left_out_rule(names, layer)])


def _left_out(names: Mapping[str, str]) -> str:
    return f"{quoted(names.get('expected') or names['n_obs'])} IS NULL"


def _left_out_rule(names: Mapping[str, str], layer: QgsVectorLayer) -> list[Rule]:
    if next(iter(layer.getFeatures(_left_out(names))), None) is None:
        return []
    return [(_left_out(names), "Left out", hatched(symbol_for(layer, "#ffffff"), palette.BORDER))]


def _style_border(names: Mapping[str, str], layer: QgsVectorLayer) -> None:
    rules = _graded(layer, names["border_f"], palette.BORDER_CLASSES, "redraws")
    outline = symbol_for(layer, None, palette.INK, 0.2, size=4)
    rules.append((f"{quoted(names['cluster'])} IS NOT NULL", "In a cluster as found", outline))
    apply_rules(layer, [*rules, *_left_out_rule(names, layer)])


def _filled(layer: QgsVectorLayer, entry: Entry) -> QgsSymbol:
    fill = QColor(entry.colour)
    symbol = _cluster_symbol(
        layer, entry, fill.darker(170).name(), 0.3 if is_points(layer) else 0.4
    )
    if not is_points(layer):
        # A second outline, without a fill, is drawn above the fills of the cluster's neighbours.
        outline = symbol.symbolLayer(0).clone()
        outline.setFillColor(QColor(0, 0, 0, 0))
        symbol.appendSymbolLayer(outline)
        fill.setAlphaF(OPACITY)
        symbol.symbolLayer(0).setFillColor(fill)
    return symbol


def _outline(layer: QgsVectorLayer, entry: Entry, fill: str | None = None) -> QgsSymbol:
    colour = entry.colour if entry.significant else palette.STRONG[entry.direction][0]
    width = 0.5 if entry.rank <= BOLD else 0.25
    return symbol_for(layer, fill, colour, width, dashed=not entry.significant, size=4)


def _overlapping(layer: QgsVectorLayer, entry: Entry) -> QgsSymbol:
    """An outline, or a ring around each point. The first few are drawn above the better ones."""
    if is_points(layer):
        symbol = _filled(layer, entry)
    else:
        # Many fills would hide each other, so this one is off. The areas' layer shows its tint.
        symbol, fill = _outline(layer, entry, entry.colour), QColor(entry.colour)
        inside = symbol.symbolLayer(0)
        fill.setAlphaF(palette.TINT if entry.significant else OPACITY)
        inside.setFillColor(fill)
        inside.setBrushStyle(Qt.BrushStyle.NoBrush)
        if entry.overlap is Overlap.PLACE:  # In an animation it has its place to itself.
            kinds, opaque = QgsSymbolLayer.Property, f"'{entry.colour}'"
            for key, animated, still in (
                (kinds.PropertyFillStyle, "'solid'", "'no'"),
                (kinds.PropertyFillColor, opaque, "@value"),
                (kinds.PropertyStrokeColor, f"darker({opaque}, 170)", "@value"),
            ):
                choice = QgsProperty.fromExpression(f"if({STILL}, {still}, {animated})")
                inside.setDataDefinedProperty(key, choice)
    if entry.rank <= (BOLD if is_points(layer) else NAMED):
        above = _outline(layer, entry)  # It must outlive the use of its part.
        line, colour = above.symbolLayer(0).clone(), QgsSymbolLayer.Property.PropertyStrokeColor
        below = symbol.symbolLayer(0).dataDefinedProperties().property(colour)
        line.setDataDefinedProperty(colour, below)
        symbol.appendSymbolLayer(line)
    return symbol


def style_clusters(
    legend: Sequence[Entry], filled: bool, labelled: bool, layer: QgsVectorLayer
) -> None:
    rules, outlined = [], not (is_points(layer) or is_lines(layer))
    of_members = layer.fields().lookupField("area_id") >= 0
    for test, entry in _grouped(legend, "cluster"):
        if not filled or is_lines(layer):
            symbol = _outline(layer, entry)
        else:
            symbol = _overlapping(layer, entry) if entry.overlap else _filled(layer, entry)
        if of_members and outlined and entry.overlap:
            # A bold line around each member would hide the outline of the cluster itself.
            for part in symbol.symbolLayers():
                part.setStrokeWidth(0.06)
        rules.append((test, entry.label, symbol))
    apply_rules(layer, rules)
    follow_periods(layer)
    if legend and labelled:
        numbered = (entry for entry in legend if entry.is_numbered)
        label_with_numbers(layer, {entry.rank: entry.overlap for entry in numbered})


def follow_periods(layer: QgsVectorLayer) -> None:
    """In an animation, show each cluster during its own period, if it has one."""
    if layer.fields().lookupField("start_date") >= 0:
        _follow_time(layer, quoted("start_date"), quoted("end_date"))


def style_cases(
    legend: Sequence[Entry], records: Sequence[Mapping[str, Any]], field: str, layer: QgsVectorLayer
) -> None:
    """In an animation, a case shows during its cluster's period, which `records` give."""
    rules = [
        (test, entry.label, symbol_for(layer, entry.colour, palette.INK, size=1.8))
        for test, entry in _grouped([entry for entry in legend if entry.significant], field)
    ]
    apply_rules(layer, rules)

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
            symbol_for(layer, colour, palette.INK),
        )
        for status, colour in colours.items()
    ]
    apply_rules(layer, rules)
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
        rules.append((_between(field, least, below), f"Obs/exp {span}", symbol_for(layer, colour)))
    nobody = hatched(symbol_for(layer, "#ffffff"), palette.BORDER)
    apply_rules(
        layer, [*rules, (f"{quoted(field)} IS NULL", "Nobody at risk, or left out", nobody)]
    )


def _graded(
    layer: QgsVectorLayer, field: str, classes: Sequence[tuple[float, float, str]], of: str
) -> list[Rule]:
    return [
        (
            _between(field, least, below),
            f"{palette.share_label(least, below)} of {of}",
            symbol_for(layer, colour),
        )
        for least, below, colour in classes
    ]


def style_detection(names: Mapping[str, str], layer: QgsVectorLayer) -> None:
    rules = _graded(layer, names["detected"], palette.SHARE_CLASSES, "trials")
    outline = symbol_for(layer, None, palette.INK, 0.5, size=4)
    apply_rules(layer, [*rules, (f"{quoted(names['hotspot'])} = 1", "Hot spot", outline)])
