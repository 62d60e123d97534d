"""A population that is repeated on each row, where a table is split by cause or the like."""

from __future__ import annotations

import enum
import re

import numpy as np

from ....core.errors import counted, examples
from ....host.log import Log
from ..cells.column import firsts, groups
from ..records import Records, unit_of

_OF_PEOPLE = re.compile(
    r"(?i)(?<![a-z])(sex[eo]?|sesso|gender|g[eé]nero|geschlecht|geslacht|k[öø]n|płeć|пол|性別|性别"
    r"|[aâ]ge|alter|edad|idade|età|leeftijd|возраст|race|ethnic\w*)(?![a-z])"
)
"""Columns that divide people, so that equal numbers in them may well be equal parts."""


class Repeats(enum.IntEnum):
    JUDGE = 0
    ONCE = 1
    SUM = 2


def count_once(people: Records, choice: Repeats, log: Log) -> tuple[Records, np.ndarray]:
    """The records without repeats, and the rows that could be either repeats or parts."""
    doubtful = np.zeros(len(people.row), bool)
    if choice is Repeats.SUM:
        return people, doubtful
    for across in [(), *((name,) for name in reversed(list(people.splits)))]:
        cells = people.cells(across)
        verdict, equal = _judge(people, cells, across)
        if verdict is Repeats.JUDGE and choice is Repeats.JUDGE:
            doubtful |= equal[cells]
        elif verdict is not Repeats.SUM:
            return count_once(_without_repeats(people, cells, across, log), choice, log)
    return people, doubtful


def _judge(
    people: Records, cells: np.ndarray, across: tuple[str, ...]
) -> tuple[Repeats, np.ndarray]:
    """Whether the rows of each cell are repeats, parts or in doubt, and the cells of equal rows."""
    known = people.counts > 0
    rows = np.bincount(cells, known)
    several = rows > 1
    equal = several & _all_equal(cells, people.counts, ~np.isnan(people.counts))
    if not equal.any():
        return Repeats.SUM, equal
    mean = np.bincount(cells, np.where(known, people.counts, 0))[several] / rows[several]

    def by_chance(unit: float) -> float:
        """Parts of about n units differ by about √n, so about one pair in √n is equal."""
        return float(np.sum(np.maximum(mean / unit, 1) ** (-0.5 * (rows[several] - 1))))

    if by_chance(1.0) > several.sum() / 2:
        return Repeats.SUM, equal
    if equal.sum() < several.sum():
        allowed = several.sum() / 10 + 3 * by_chance(unit_of(people.counts))
        few = equal.sum() <= allowed or len(np.unique(people.area[equal[cells]])) <= 2
        return Repeats.SUM if few and equal.sum() <= several.sum() / 2 else Repeats.JUDGE, equal
    if people.cases is None:
        split = bool(across)
    else:
        # Rows that repeat their cases too are copies, and dropping only their people adds bias.
        cases = people.cases
        copies = _all_equal(cells, cases, ~np.isnan(cases))[equal].all()
        split = not (copies and np.any(cases[equal[cells]] > 1))
    divides_people = any(_OF_PEOPLE.search(name) for name in across)
    sure = split and not divides_people and np.sum(rows[equal] - 1) > 1
    return Repeats.ONCE if sure else Repeats.JUDGE, equal


def _all_equal(cells: np.ndarray, counts: np.ndarray, known: np.ndarray) -> np.ndarray:
    one = np.zeros(cells.max(initial=-1) + 1)
    one[cells[known]] = counts[known]
    return np.asarray(np.bincount(cells, known & (counts != one[cells])) == 0)


def _without_repeats(
    people: Records, cells: np.ndarray, across: tuple[str, ...], log: Log
) -> Records:
    """Keep each number once in a cell. A missing number beside a known one is a repeat too."""
    known = ~np.isnan(people.counts)
    numbers = np.unique(np.where(known, people.counts, -1), return_inverse=True)[1]
    kept = np.zeros(len(cells), bool)
    kept[firsts(groups(cells, numbers))] = True
    kept &= known | (np.bincount(cells, known) == 0)[cells]
    where = f'for each "{across[0]}"' if across else "within an area and stratum"
    listed = examples((people.column.names[row] for row in np.flatnonzero(~kept)[:3]), 3)
    log.note(
        f"The population in {people.column.title} is repeated {where}, and was counted once. That "
        f"left out {counted(np.sum(~kept), 'repeat')}, such as {listed}."
    )
    return people.take(kept).without_splits(across)
