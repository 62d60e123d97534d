"""Which field a parameter most likely wants."""

from __future__ import annotations

import re

from qgis.core import QgsAggregateCalculator, QgsVectorLayer

from ...host.compat import is_points

_PATTERNS: dict[str, tuple[str, ...]] = {
    "ID_FIELD": (r"id", r"geoid\d*|fips|areakey|.*_id|.*code", r"name"),
    "CASES": (
        r"cases?|observed|obs|deaths?|events?",
        r"(n_?)?(cases|deaths).*|.*_(cases|deaths)|sid\d+",
    ),
    "EXPECTED": (r"expected|exp", r"expected.*|exp_.*"),
    "POPULATION": (r"population|pop", r"(tot(al)?_?)?pop(ulation)?[_\d].*|.*_pop|births|bir\d+"),
    "VALUE": (r"value|level|stage|score|grade", r"time|months|days|(sero)?type|category"),
    "CENSORED": (r"censored",),
    "COUNT": (r"count|n|freq(uency)?",),
}


_PATTERNS.update(
    CASE_ID=_PATTERNS["ID_FIELD"],
    POPULATION_ID=_PATTERNS["ID_FIELD"],
    CASE_COUNT=(*_PATTERNS["CASES"], *_PATTERNS["COUNT"]),
    POPULATION_COUNT=(*_PATTERNS["POPULATION"], r"people|persons"),
    CASE_VALUE=_PATTERNS["VALUE"],
    CASE_CENSORED=_PATTERNS["CENSORED"],
    CASE_CONTROLS=(r"controls?",),
    CASE_DATE=(r"date|datum|onset", r".*(date|datum|onset).*", r"day|week|month|year"),
    POPULATION_DATE=(r"year|date",),
)


def likely_fields(layer: QgsVectorLayer, wanted: list[str], id_field: str = "") -> dict[str, str]:
    """A field for each wanted parameter that has a likely one, of a combination that can run."""
    likely = {}
    for parameter in wanted:
        patterns = _PATTERNS.get(parameter, ())
        if parameter.endswith("_ID"):
            # A point's own id is seldom its area's, and its place says where it belongs.
            patterns = (
                ()
                if is_points(layer) and parameter == "CASE_ID"
                else (re.escape(id_field.lower()), *patterns)
            )
        for pattern in patterns:
            if names := [
                name for name in layer.fields().names() if re.fullmatch(pattern, name.lower())
            ]:
                likely[parameter] = names[0]
                break
    if "EXPECTED" in likely:
        likely.pop("POPULATION", None)
    return likely


def likely_total(layer: QgsVectorLayer) -> int | None:
    """The sum of the likely field of cases."""
    field = likely_fields(layer, ["CASES"]).get("CASES")
    total = layer.aggregate(QgsAggregateCalculator.Aggregate.Sum, field)[0] if field else None
    return round(total) if isinstance(total, (int, float)) and 1 <= total < 2**31 else None
