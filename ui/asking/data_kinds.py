"""What the user's data are, and so which methods and settings the dock shows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...algorithms.parameters.time import BERNOULLI, FIRST_OF_VALUES, PERMUTATION, POISSON
from ...algorithms.parameters.windows import ELLIPTIC, FLEXIBLE

NORMAL, ORDINAL, EXPONENTIAL, MULTINOMIAL = range(4)

_SCANS = ("flexible", "circular", "elliptic", "connected", "twostage")
_CASE_TABLE = ("CASE_TABLE", "CASE_ID", "CASE_COUNT")
_POPULATION_TABLE = ("POPULATION_TABLE", "POPULATION_ID", "POPULATION_COUNT")
_OF_TABLES = (*_CASE_TABLE, *_POPULATION_TABLE, "STRATA")
_WIDE = ("CASE_COLUMNS", "POPULATION_COLUMNS")


class DataKind(NamedTuple):
    """`unfolded` settings are shown though they are advanced. `models` limits those of values."""

    title: str
    methods: tuple[str, ...]
    hidden: tuple[str, ...] = ()
    unfolded: tuple[str, ...] = ()
    models: tuple[int, ...] = ()
    sample: str = ""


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
    "dated": DataKind("Dated cases", ("spacetime", "replay"), sample="germany"),
    "measurements": DataKind(
        "Measurements", ("values", "semiparametric"), ("CASES", "POPULATION"), models=(NORMAL,)
    ),
    "survival": DataKind("Survival times", ("values",), models=(EXPONENTIAL,)),
    "categories": DataKind(
        "Categories", ("values",), unfolded=("CATEGORIES",), models=(MULTINOMIAL, ORDINAL)
    ),
    "satscan": DataKind("A SaTScan analysis", ("satscan",)),
}


def offers(kind: str, method: str) -> bool:
    """A method that no kind names is taken to be for counts."""
    named = any(method in one.methods for one in KINDS.values())
    return method in KINDS[kind].methods if named else kind == "counts"


def unfit(kind: DataKind, values: Mapping[str, Any]) -> set[str]:
    """The settings that mean nothing for this kind of data, beside the other choices."""
    model, dated = values.get("MODEL"), "CASE_DATE" in values
    observed = (model or 0) - FIRST_OF_VALUES if dated else model if kind.models else -1
    fits = {
        ("CENSORED", "CASE_CENSORED"): observed == EXPONENTIAL,
        ("CATEGORIES",): observed == ORDINAL,
        ("DIRECTION",): observed != MULTINOMIAL,
        ("MODEL",): len(kind.models) != 1,
        ("POPULATION",): not values.get("POPULATION_TABLE") or "POPULATION_TABLE" in kind.hidden,
        (*_POPULATION_TABLE[1:], "POPULATION_DATE", "POPULATION_COLUMNS"): bool(
            values.get("POPULATION_TABLE")
        ),
        ("BORDER",): not model and not values.get("OUTCOMES"),
    }
    if dated:
        fits[("POPULATION", *_POPULATION_TABLE, "POPULATION_DATE", "TREND")] = model == POISSON
        fits[("CASE_CONTROLS",)] = model == BERNOULLI
        fits[("STRATA", "WEEKDAYS", "CASE_COLUMNS")] = model in (POISSON, PERMUTATION)
        fits[("SERIES",)], fits[("CASE_VALUE",)] = (
            (model or 0) < FIRST_OF_VALUES,
            (model or 0) >= FIRST_OF_VALUES,
        )
    if (window := values.get("WINDOW")) is not None:
        fits[("PENALTY",)] = window == ELLIPTIC
        fits[("CONTIGUITY", "TOLERANCE", "NEIGHBOURS")] = window == FLEXIBLE
        fits[("MAX_SHARE", "SECONDARY")] = window < FLEXIBLE
        fits[("MAX_AREAS", "MAX_RADIUS")] = window <= FLEXIBLE
        fits[("MIN_CASES",)] = window != FLEXIBLE
    return {*kind.hidden, *(name for names, fit in fits.items() if not fit for name in names)}
