"""Filling a form with the likely tables and fields, whenever one of its layers changes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

from qgis.core import QgsVectorLayer

from ...host.compat import is_points
from . import guess, suggest
from .glimpse import Glimpse

IDS = {"CASE_TABLE": "CASE_ID", "POPULATION_TABLE": "POPULATION_ID"}


class Filler:
    """It never changes what the user has `chosen`, except the fields of a layer that has gone."""

    def __init__(
        self,
        wrappers: Mapping[str, Any],
        chosen: set[str],
        foreign: set[str],
        layer: Callable[[str], QgsVectorLayer | None],
        propose: Callable[[Mapping[str, Any]], None],
    ) -> None:
        self._wrappers, self._chosen, self._foreign = wrappers, chosen, foreign
        self._layer, self._propose = layer, propose
        self._filled: dict[str, str] = {}

    def layer_id(self, source: str) -> str:
        """That of the layer whose fields were last guessed, or ''."""
        return self._filled.get(source, "")

    def _fields_of(self, source: str) -> list[str]:
        definitions = (wrapper.parameterDefinition() for wrapper in self._wrappers.values())
        return [
            one.name()
            for one in definitions
            if one.type() == "field" and one.parentLayerParameterName() == source
        ]

    def _glimpse(self, source: str) -> Glimpse | None:
        layer = None if source in self._foreign else self._layer(source)
        return None if layer is None else Glimpse(layer)

    def fill_from(self, source: str) -> None:
        table = self._glimpse(source)
        key = table.layer.id() if table else ""
        if key == self.layer_id(source):
            return
        self._filled[source], fields = key, self._fields_of(source)
        self._chosen.difference_update(fields)
        if table is None:
            return
        likely: dict[str, Any] = {**guess.likely_fields(table, set(fields) - self._foreign)}
        if "CASE_DATE" in fields and (columns := guess.dated_columns(table)):
            likely.update(CASE_COUNT=None, CASE_COLUMNS=columns)
        if source == "INPUT" and "TOTAL_CASES" in self._wrappers:
            likely["TOTAL_CASES"] = guess.likely_total(table)
        self._propose({**dict.fromkeys(fields), **likely})
        if source == "INPUT":
            self.fill_tables()
            # On the way, the id may have been chosen to suit a table that has since been dropped.
            self._propose({name: likely.get(name) for name in {"ID_FIELD"}.intersection(fields)})
        self._join()

    def complete_the_date(self) -> None:
        """What was guessed to go with another field of dates does not go with this one."""
        if table := self._glimpse("CASE_TABLE"):
            likely = guess.beside_the_date(table, self._wrappers["CASE_DATE"].parameterValue())
            self._propose({name: likely[name] for name in likely.keys() - self._chosen})

    def fill_tables(self, only_empty: bool = False) -> None:
        """Look in the project for the tables that go with the areas."""
        areas = self._glimpse("INPUT")
        names = [name for name in IDS if name in self._wrappers.keys() - self._foreign]
        names = [
            n for n in names if n not in self._chosen and not (only_empty and self.layer_id(n))
        ]
        if areas is not None and names:
            kind = "dated" if "CASE_DATE" in self._wrappers else "tables"
            found = suggest.suggestion(kind, areas, suggest.candidates()).tables
            self._propose(
                {name: found[name].layer.id() if name in found else None for name in names}
            )

    def _join(self) -> None:
        """The fields that depend on two layers: the ids that join them, and the strata."""
        areas, likely = self._glimpse("INPUT"), dict[str, Any]()
        tables = {name: table for name in IDS if (table := self._glimpse(name))}
        fixed = self._wrappers["ID_FIELD"].parameterValue() if "ID_FIELD" in self._chosen else ""
        is_dated = "CASE_DATE" in self._wrappers
        for name, table in tables.items():
            if areas is None or (is_points(table.layer) and areas.is_polygons):
                continue  # Points are counted in the polygons, with no ids.
            if table.layer == areas.layer:
                likely[IDS[name]] = None
            elif name == "CASE_TABLE" and is_dated and (across := guess.area_columns(areas, table)):
                fixed, likely["CASE_COLUMNS"] = across
                likely.update(ID_FIELD=fixed, CASE_ID=None, CASE_COUNT=None)
            elif pair := guess.likely_join(areas, table, str(fixed or "")):
                fixed, likely[IDS[name]] = pair
                likely["ID_FIELD"] = fixed
        if len(tables) == len(IDS):
            likely["STRATA"] = guess.likely_strata(*tables.values())
        self._propose({name: value for name, value in likely.items() if name not in self._chosen})
