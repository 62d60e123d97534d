"""A population that has a row for each year or other date, and is about to be summed over them."""

from __future__ import annotations

import re

import numpy as np

from ....core.errors import Answer, Question, counted, examples
from ....host.log import Log
from ..cells.column import firsts, groups
from ..cells.vocabulary import kinds_in
from ..records import DATE, Records
from .repeats import Repeats

_WITH_YEAR = re.compile(r"(?<!\d)(?:19|20|25)\d\d(?:\d\d){0,2}(?!\d)|\d\d?[./]\d\d?[./]\d\d")


def check_years(people: Records, can_be_dated: bool, log: Log) -> None:
    """Ask for the population's date where the run can take one, and else warn of the sum."""
    name = next((name for name in people.splits if _holds_dates(people, name)), None)
    if name is None or DATE in people.keys:
        return
    cells, dates = people.cells(across=people.splits), people.labels(name).codes
    held = np.bincount(cells[firsts(groups(cells, dates))])
    if held.max() < 2:
        return
    field = people.splits[name].field
    fault = f'Field {people.column.title} has a population for each value of "{field}".'
    if len(fewer := np.flatnonzero(held[cells] < held.max())):
        rows = fewer[firsts(people.area[fewer])]
        fault += (
            f" {counted(len(rows), 'area has', 'areas have')} fewer of them than others "
            f"({examples((people.column.names[row] for row in rows), 4)}), and would get too few "
            "people from a sum."
        )
    if can_be_dated:
        raise Question(
            fault,
            Answer(f'"{field}" is the date of the population', "POPULATION_DATE", field),
            Answer("They are parts of one population, so sum them", "REPEATS", int(Repeats.SUM)),
        )
    log.warn(
        f"{fault} Up to {held.max():,} of them were summed. That gives person-years, which are "
        "right only if each area's cases are of just those years. Otherwise keep one year's rows. "
        "A space-time scan can follow them by date, from a population table with its Date of the "
        "population (POPULATION_DATE)."
    )


def _holds_dates(people: Records, name: str) -> bool:
    """Whether a column holds dates. Codes of causes or of tracts may look like years too."""
    texts = people.texts(name).distinct[:200]
    if "birth" in name.lower() or not all(_WITH_YEAR.search(text) for text in texts if text):
        return False
    named = kinds_in(name) & {"year", "day", "month", "week", "quarter"}
    return bool(named) or not any(re.search(r"^\d{6}$|[^\W\d]\d{4}", text) for text in texts)
