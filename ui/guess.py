"""Which field a parameter most likely wants."""

from __future__ import annotations

import re

from qgis.core import QgsAggregateCalculator, QgsFields, QgsVectorLayer

_PATTERNS = {
    "ID_FIELD": (r"id", r"geoid\d*|fips|areakey|.*_id|.*code", r"name"),
    "CASES": (
        r"cases?|observed|obs|deaths?|events?",
        r"(n_?)?(cases|deaths).*|.*_(cases|deaths)|sid\d+",
    ),
    "EXPECTED": (r"expected|exp", r"expected.*|exp_.*"),
    "POPULATION": (r"population|pop", r"(tot(al)?_?)?pop(ulation)?[_\d].*|.*_pop|births|bir\d+"),
    "VALUE": (r"value|level|stage|score|grade",),
    "COUNT": (r"count|n|freq(uency)?",),
}


def likely_fields(fields: QgsFields, wanted: list[str]) -> dict[str, str]:
    """A field for each wanted parameter that has a likely one, of a combination that can run."""
    likely = {}
    for parameter in wanted:
        for pattern in _PATTERNS.get(parameter, ()):
            if names := [name for name in fields.names() if re.fullmatch(pattern, name.lower())]:
                likely[parameter] = names[0]
                break
    if "VALUE" in likely:
        unwanted = ["CASES", "POPULATION"]
    else:
        unwanted = ["COUNT", *(["POPULATION"] if "EXPECTED" in likely else [])]
    return {parameter: name for parameter, name in likely.items() if parameter not in unwanted}


def likely_total(layer: QgsVectorLayer) -> int | None:
    """The sum of the likely field of cases."""
    field = likely_fields(layer.fields(), ["CASES"]).get("CASES")
    total = layer.aggregate(QgsAggregateCalculator.Aggregate.Sum, field)[0] if field else None
    return round(total) if isinstance(total, (int, float)) and 1 <= total < 2**31 else None
