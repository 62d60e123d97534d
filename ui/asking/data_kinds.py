"""What the user's data are, and so which methods and settings the dock shows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...core.catalogue import MODELS, VALUE_MODELS

_SCANS = ("flexible", "circular", "elliptic", "connected", "twostage")
_CASE_TABLE = ("CASE_TABLE", "CASE_ID", "CASE_COUNT")
_POPULATION_TABLE = ("POPULATION_TABLE", "POPULATION_ID", "POPULATION_COUNT")
_OF_TABLES = (*_CASE_TABLE, *_POPULATION_TABLE, "STRATA")
_WIDE = ("CASE_COLUMNS", "POPULATION_COLUMNS")


class DataKind(NamedTuple):
    """`hidden` settings are for other kinds of data. `unfolded` ones are shown though they are
    rare. `models` are the numbers of those that suit it, in the scan of values."""

    title: str
    methods: tuple[str, ...]
    hidden: tuple[str, ...] = ()
    unfolded: tuple[str, ...] = ()
    models: tuple[int, ...] = ()
    sample: str = ""


def _models(*data: str) -> tuple[int, ...]:
    listed = list(enumerate(MODELS[key].data for key in VALUE_MODELS))
    return tuple(number for wanted in data for number, own in listed if own == wanted)


KINDS = {
    "counts": DataKind(
        "Counts in the areas' fields",
        (*_SCANS, "semiparametric", "power"),
        hidden=(*_OF_TABLES, *_WIDE, "OUTSIDE", "VALUE", "COUNT"),
        sample="new_york",
    ),
    "tables": DataKind(
        "Counts in separate tables",
        _SCANS,
        hidden=("CASES", "EXPECTED", "CONTROLS", "OUTCOMES", "POPULATIONS"),
        unfolded=_OF_TABLES,
        sample="germany",
    ),
    "dated": DataKind(
        "Dated cases", ("spacetime", "replay"), unfolded=("TREND",), sample="germany"
    ),
    "measurements": DataKind(
        "Measurements",
        ("values", "semiparametric"),
        ("CASES", "POPULATION"),
        models=_models("measurements"),
    ),
    "survival": DataKind("Survival times", ("values",), models=_models("survival")),
    "categories": DataKind(
        "Categories", ("values",), unfolded=("CATEGORIES",), models=_models("unordered", "ordered")
    ),
    "satscan": DataKind("A SaTScan analysis", ("satscan",)),
    "result": DataKind("An earlier result", ("repeat",)),
}


def offers(kind: str, method: str) -> bool:
    """A method that no kind names is taken to be for counts."""
    named = any(method in one.methods for one in KINDS.values())
    return method in KINDS[kind].methods if named else kind == "counts"


def kind_of(method: str, values: Mapping[str, Any]) -> str:
    """The kind of data of an analysis that was run with these values, such as from the toolbox."""

    def fit(key: str) -> tuple[bool, int]:
        kind = KINDS[key]
        model = "MODEL" not in values or not kind.models or values["MODEL"] in kind.models
        return model, -sum(bool(values.get(name)) for name in kind.hidden)

    return max((key for key in KINDS if offers(key, method)), key=fit)
