"""Which of the project's layers a newcomer most likely means to scan, and as what kind of data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes

from ...host.compat import is_points
from ..showing.project import SITE
from ..showing.runs import is_result
from .glimpse import Glimpse
from .guess import area_columns, dated_columns, dates_in, likely_field, likely_join, likely_strata

GUESSED_KINDS = ("counts", "dated", "tables")
TABLES = ("CASE_TABLE", "POPULATION_TABLE")
MOST_LAYERS = 12
FEWEST_CASES = 20


class Suggestion(NamedTuple):
    """`tables` holds the layers of `TABLES`. It is `complete` if a scan could run on it."""

    kind: str
    areas: Glimpse
    tables: dict[str, Glimpse]
    complete: bool
    has_people: bool


def is_data(layer: QgsMapLayer) -> bool:
    """Whether the layer could be a user's areas, cases or people."""
    return (
        isinstance(layer, QgsVectorLayer)
        and layer.isValid()
        and layer.geometryType() != QgsWkbTypes.GeometryType.LineGeometry
        and not (is_result(layer) or layer.customProperty(SITE))
    )


def candidates(active: QgsMapLayer | None = None) -> list[Glimpse]:
    """The active layer comes first, and then the others as the Layers panel lists them."""
    layers = [active, *(one.layer() for one in QgsProject.instance().layerTreeRoot().findLayers())]
    distinct = {layer.id(): layer for layer in layers if layer is not None and is_data(layer)}
    return [Glimpse(layer) for layer in list(distinct.values())[:MOST_LAYERS]]


def has_places(table: Glimpse) -> bool:
    return table.layer.isSpatial() or bool(likely_field(table, "X_FIELD"))


def best_suggestion(kinds: Sequence[str], layers: list[Glimpse]) -> Suggestion | None:
    """The first of the kinds is preferred, unless another makes better use of the layers."""

    def merit(one: Suggestion) -> tuple[bool, ...]:
        uses_first = layers[0] in (one.areas, *one.tables.values())
        by_years = one.kind == "dated" and _is_by_years_and_strata(one)
        on_a_map = one.areas.layer.isSpatial() or not dated_columns(one.areas)
        return (
            one.complete,
            uses_first,
            on_a_map,
            one.has_people,
            one.kind == kinds[0],
            not by_years,
        )

    maps = list(filter(has_places, layers))
    found = [suggestion(kind, areas, layers) for areas in maps for kind in kinds]
    return max(found, key=merit, default=None)


def suggestion(kind: str, areas: Glimpse, layers: list[Glimpse]) -> Suggestion:
    """The tables that would go with these areas."""

    def has(*parameters: str) -> bool:
        return any(likely_field(areas, name) for name in parameters)

    if kind not in ("tables", "dated"):
        at_risk = has("POPULATION", "EXPECTED", "CONTROLS")
        complete = at_risk and has("CASES") if kind == "counts" else has("VALUE")
        return Suggestion(kind, areas, {}, complete, at_risk)
    others = [one for one in layers if one.layer != areas.layer]
    joined = [one for one in others if _belongs(areas, one)]
    sure = bool(joined)
    joined = joined or [
        one for one in others if not has_places(one) and likely_field(one, "CASE_ID")
    ]
    people = [one for one in joined if not one.layer.isSpatial() and _holds_people(one)]
    cases = [one for one in joined if one not in people or likely_field(one, "CASES")]
    # A table with coordinates and a column for each date is no mere list of places.
    is_series = not areas.layer.isSpatial() and bool(dated_columns(areas))
    if kind == "dated":
        cases += [one for one in people if one not in cases and _counts_beside_people(one)]
        cases = list(filter(_is_dated, cases))
        is_alone = is_series or not (cases and sure)
        if _is_dated(areas) and is_alone and (has("CASES") or not areas.is_polygons):
            cases, people, sure = [areas], [], True
    # A table that holds both is its own population, so that two studies are not mixed.
    people = [one for one in cases[:1] if one in people] or [p for p in people if p not in cases]
    tables = {name: found[0] for name, found in zip(TABLES, (cases, people)) if found}
    has_people = bool(people) or has("POPULATION")
    has_cases = any(_holds_cases(one, areas) for one in cases[:1])
    complete = sure and has_cases and (kind == "dated" or (has_people and not is_series))
    return Suggestion(kind, areas, tables, complete, has_people)


def _belongs(areas: Glimpse, table: Glimpse) -> bool:
    """Whether the table's rows can be given to these areas, by their ids or their places."""
    if not table.layer.isSpatial():
        return bool(likely_join(areas, table) or area_columns(areas, table))
    is_map = likely_field(table, "POPULATION")
    return areas.is_polygons and is_points(table.layer) and not is_map


def _holds_cases(table: Glimpse, areas: Glimpse) -> bool:
    """A table with one row an area, and no field that is known to count, is no list of cases.

    Nor are a few points, or any beside areas with cases of their own: they may be sites or clinics.
    """
    if dates_in(table) or dated_columns(table):
        return True
    if table.layer.isSpatial():
        return table.layer.featureCount() >= FEWEST_CASES and not likely_field(areas, "CASES")
    ids = likely_field(table, "CASE_ID")
    repeats = ids is None or len(table.ids(ids)) < len(table.texts(ids))
    return repeats or bool(likely_field(table, "CASE_COUNT"))


def _is_dated(table: Glimpse) -> bool:
    """Populations too are published with a column for each year."""
    is_of_cases = re.search(r"(?i)case|death", table.layer.name()) or not _is_titled_people(table)
    return bool(dates_in(table) or (dated_columns(table) and is_of_cases))


def _counts_beside_people(table: Glimpse) -> bool:
    """Agencies often repeat an area's population beside its counts."""
    counts = likely_field(table, "CASE_COUNT") or dated_columns(table)
    return bool(counts) and not _is_titled_people(table)


def _is_titled_people(table: Glimpse) -> bool:
    return bool(re.search(r"(?i)pop|people|census|denominator", table.layer.name()))


def _holds_people(table: Glimpse) -> bool:
    by_title = _is_titled_people(table)
    return bool(likely_field(table, "POPULATION_COUNT" if by_title else "POPULATION"))


def _is_by_years_and_strata(one: Suggestion) -> bool:
    """Tables by age and sex often have a year too, and are still mostly scanned in space."""
    cases, people = (one.tables.get(name) for name in TABLES)
    if cases is None or people is None:
        return False
    by_years = any(cases.mostly(name, r"\d{4}") for name in dates_in(cases)[:1])
    return by_years and bool(likely_strata(cases, people))
