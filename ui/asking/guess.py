"""Which field a parameter most likely wants."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable

from qgis.core import QgsAggregateCalculator

from ...host.compat import is_points
from ...layers.field_names import coordinate_fields, sounds_like_a_rate
from .glimpse import Glimpse, plain_id

_ID = (r"id", r"geoid\d*|fips|areakey|.*_id|.*code|.*\d\dcd", r"name")
_CASES = (
    r"cases?|observed|obs|deaths?|events?",
    r"((n|num|new|total)_?)?(cases|deaths).*|.*_(cases|deaths)|case_count|sid\d+",
)
_PEOPLE = (
    r"population|pop",
    r"(tot(al)?_?)?pop(ulation)?([_\d].*)?|.*_pop(ulation)?|births|bir\d+",
    r"people|persons|inhabitants|residents|person_years",
)
_COUNT = (r"count|n|freq(uency)?",)
_VALUE = (r"value|level|stage|score|grade", r"time|months|days|(sero)?type|category")
_DATE = (r"date|datum|fecha|onset", r".*onset.*", r".*(date|datum|fecha).*", r"when")
_PERIOD = (
    r"day",
    r"(.*_|iso|epi|mmwr|year)?week(_?(start|end|n).*)?|semana|semaine|(melde)?woche",
    r"(.*_|year)?month|mes|mois|monat",
    r"quarter",
)
_YEAR = r"((iso|epi|mmwr)_?)?year|(melde)?jahr|ann[eé]e|a[nñ]o|(time_?)?period"
_START = r"from|since|(.*_)?(start|begin)(s|ing|ning)?_?(date|day)?|first_day"
_END = r"to|until|(.*_)?end(s|ing)?_?(date|day)?|last_day"
_TOTAL = r"(?!.*pop)((.*_)?(total|count)|casos(_.*)?|cas|f(ä|ae)lle|anzahl.*|obs_value)"
_PLACE = r"(county|district|municipality|town|city|village|region|province|ward|area|place)"
_PATTERNS: dict[str, tuple[str, ...]] = {
    "CASES": _CASES,
    "EXPECTED": (r"expected|exp", r"expected.*|exp_.*"),
    "POPULATION": _PEOPLE,
    "CONTROLS": (r"controls?",),
    "VALUE": _VALUE,
    "CENSORED": (r"censored",),
    "COUNT": _COUNT,
    "CASE_ID": _ID,
    "CASE_COUNT": (*_CASES, *_COUNT, _TOTAL),
    "CASE_VALUE": _VALUE,
    "CASE_CENSORED": (r"censored",),
    "CASE_CONTROLS": (r"controls?",),
    "POPULATION_ID": _ID,
    "POPULATION_COUNT": (*_PEOPLE, *_COUNT),
}
_NO_COUNT = r"(^|_)(dens(ity)?|id|no|date|type)(_|\d|$)"
_NO_CASE_DATE = r"birth|(^|_)dob(_|$)|update"
_WRITTEN_DATE = r"\d{4}[-/.]?[wmq]\d+|\d{4}-\d\d|\d{1,4}[-/. ](\d\d?|[a-z]{3,9})[-/. ]\d{2,4}\b.*"
_PART_OF_A_YEAR = r"(w|q|m|week|kw)? ?\d\d?|[^\W\d]{3,9}\.?"
_KEY = r"^(fid|objectid|ogc_fid)$"
MOST_FIELDS = 30
STRATA = (r"age(_?(group|grp|band|class|cat(egory)?|range))?", r"sex|gender", r"race|ethnicity")


def likely_field(table: Glimpse, parameter: str) -> str | None:
    """The field that a parameter would take, whatever the other parameters take."""
    patterns = _PATTERNS.get(parameter, ())
    if parameter == "NAME_FIELD":
        found = _names_of_places(table)
    elif parameter == "ID_FIELD":
        found = _own_ids(table)
    elif parameter in ("CASE_DATE", "POPULATION_DATE"):
        found = [*_first_and_last(table), *dates_in(table)]
    elif parameter in ("CASE_END", "CASE_YEAR"):
        return beside_the_date(table, likely_field(table, "CASE_DATE"))[parameter]
    elif parameter in ("X_FIELD", "Y_FIELD"):
        pair = None if table.layer.isSpatial() else coordinate_fields(table.names)
        found = [pair[parameter == "Y_FIELD"]] if pair else []
    elif parameter == "CASE_ID" and is_points(table.layer):
        found = []  # A point's own id is seldom its area's, and its place says where it belongs.
    else:
        counts = _CASES[0] in patterns or _PEOPLE[0] in patterns or parameter == "EXPECTED"
        found = table.named(*patterns, never=_NO_COUNT if counts else "")
        found = [name for name in found if not (counts and sounds_like_a_rate(name))]
        found.sort(key=lambda name: "cumul" in name.lower())
    return next(iter(found), None)


def likely_fields(table: Glimpse, wanted: Iterable[str]) -> dict[str, str]:
    """A field for each wanted parameter that has a likely one, of a combination that can run."""
    likely = {name: field for name in wanted if (field := likely_field(table, name))}
    for unused in [name for name in ("EXPECTED", "POPULATION", "CONTROLS") if name in likely][1:]:
        del likely[unused]
    return likely


def dates_in(table: Glimpse) -> list[str]:
    """The fields that may date a row, the likeliest first."""
    others = table.named(r".*", never=_NO_CASE_DATE)[:MOST_FIELDS]
    written = [name for name in others if table.mostly(name, _WRITTEN_DATE)]
    return [*table.named(*_DATE, never=_NO_CASE_DATE), *written, *table.named(*_PERIOD, _YEAR)]


def beside_the_date(table: Glimpse, date: str | None) -> dict[str, str | None]:
    """The fields that complete this field of dates: the year of a week, or a period's last day."""
    bounds, years = _first_and_last(table), table.named(_YEAR, r".*year", never=_NO_CASE_DATE)
    lacks_year = date in table.names and table.mostly(str(date), _PART_OF_A_YEAR)
    return {
        "CASE_END": bounds[1] if bounds[:1] == [date] else None,
        "CASE_YEAR": years[0] if years and lacks_year else None,
    }


def dates_by_name(table: Glimpse) -> list[str]:
    return table.named(*_DATE, *_PERIOD, _YEAR, never=_NO_CASE_DATE)


def _first_and_last(table: Glimpse) -> list[str]:
    """The two fields that bound each row's period, if the table has them.

    A patient's illness or stay has a start and an end too, so the rows must be counts, and those
    that start together must end together.
    """
    dates = [name for name in dates_in(table) if table.mostly(name, _WRITTEN_DATE)]
    ends = [name for name in table.named(_END) if name in dates]
    starts = [name for name in [*table.named(_START), *dates] if name in dates and name not in ends]
    if not (starts and ends and likely_field(table, "CASE_COUNT")):
        return []
    first, last = table.texts(starts[0]), table.texts(ends[0])
    in_step = len(first) == len(last) and len(set(zip(first, last))) <= 1.2 * len(set(first))
    return [starts[0], ends[0]] if in_step and len(set(first)) < len(first) else []


def area_columns(areas: Glimpse, table: Glimpse) -> tuple[str, list[str]] | None:
    """For a dated table with a column for each area: the areas' id field, and those columns."""
    for own in areas.named(*_ID, r".*", never=_KEY)[:MOST_FIELDS] if dates_in(table) else ():
        found = [name for name in table.names if plain_id(name) in areas.ids(own)]
        if len(found) > 2 and 2 * len(found) > len(table.names):
            return own, found
    return None


def dated_columns(table: Glimpse) -> list[str]:
    """The columns of a wide table that has one for each period."""
    pattern = rf"([a-z]+_?)?({_WRITTEN_DATE}|(19|20)\d\d([_-]?\d\d)?)"
    found = [name for name in table.names if re.fullmatch(pattern, name.lower())]
    found = [name for name in found if not name.lower().startswith("pop")]
    one_kind = len({re.sub(r"\d.*", "", name) for name in found}) == 1
    return found if len(found) > 2 and one_kind and not dates_in(table) else []


def _own_ids(table: Glimpse) -> list[str]:
    """Rows with one id become one area, so a code or a name that repeats is no safe guess."""
    named = [*table.named(*_ID[:2]), *_names_of_places(table)]
    return [*table.named("id"), *(n for n in named if len(table.ids(n)) == len(table.texts(n)))]


def _names_of_places(table: Glimpse) -> list[str]:
    """Where each point may be a patient, a field called "name" must not reach a map or a report."""
    patterns = [rf"{_PLACE}_?name", _PLACE]
    if table.is_polygons or likely_field(table, "POPULATION") or likely_field(table, "EXPECTED"):
        patterns = [r"name|nom|nombre|nome|naam", *patterns, r"namelsad\d*|.*\d\dnm|gen"]
        patterns += [rf"name_{level}|adm{level}_(en|name)" for level in range(5, -1, -1)]
        patterns += [r".*name\d*|name_.*"]
    found = table.named(*patterns, never=r"patient|first|last|surname|file")
    found = [name for name in found if not table.mostly(name, r"[\d.]+")]
    # A state's name on each of its counties tells fewer of them apart than their own names do.
    most = max((len(set(table.texts(name))) for name in found), default=0)
    return [name for name in found if 2 * len(set(table.texts(name))) >= most]


def likely_strata(cases: Glimpse, people: Glimpse) -> list[str]:
    return [name for name in cases.named(*STRATA) if name in people.names]


def likely_total(table: Glimpse) -> int | None:
    """The sum of the likely field of cases."""
    field = likely_field(table, "CASES")
    total = table.layer.aggregate(QgsAggregateCalculator.Aggregate.Sum, field)[0] if field else None
    return round(total) if isinstance(total, (int, float)) and 1 <= total < 2**31 else None


def likely_join(areas: Glimpse, table: Glimpse, id_field: str = "") -> tuple[str, str] | None:
    """A field of the areas and one of the table that hold the same ids, judged by their values."""
    other_uses = ("CASE_COUNT", "POPULATION_COUNT", "CASE_DATE", "CASE_END", "X_FIELD", "Y_FIELD")
    taken = {
        *(likely_field(table, name) for name in other_uses),
        *table.named(*STRATA, *_PERIOD, _YEAR),
    }
    theirs = [name for name in table.named(r".*", never=_KEY) if name not in taken][:MOST_FIELDS]
    if is_points(table.layer) or likely_field(table, "X_FIELD"):
        theirs = [name for name in theirs if not _counts_rows(table, name)]
    ours = areas.named(*_ID, r".*", never=_KEY)[:MOST_FIELDS]
    ours = [name for name in ours if 2 * len(areas.ids(name)) >= len(areas.texts(name))]
    usual, merits = {*areas.named(*_ID), id_field}, {}
    for own, name in itertools.product([id_field] if id_field in areas.names else ours, theirs):
        ids, its = areas.ids(own), table.ids(name)
        shared = ids & its or _unchecked(ids) & its or ids & _unchecked(its)
        if 2 * len(shared) < max(min(len(ids), len(its)), 4):
            continue
        by_name = own.lower() == name.lower() or name in table.named(*_ID, _PLACE)
        # Any two fields of small numbers have many values in common.
        if (own in usual and by_name) or not all(re.fullmatch(r"\d{0,3}", one) for one in shared):
            fit = round(len(shared) / len(its), 1)
            merits[own, name] = not _counts_rows(table, name), fit, own in usual, by_name
    return max(merits, key=merits.__getitem__, default=None)


def _unchecked(ids: set[str]) -> set[str]:
    """Long codes without their last digits, if those may be check digits."""
    codes = [one for one in ids if len(one) > 4 and one.isdigit()]
    short = {code[:-1] for code in codes}
    return short if len(short) == len(codes) else set()


def _counts_rows(table: Glimpse, name: str) -> bool:
    """Patients who are numbered 1, 2, 3 would match areas that are numbered so, by accident."""
    texts = table.texts(name)
    return texts == [str(number) for number in range(1, len(texts) + 1)]
