"""The strata of case and population tables, matched to each other and checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.adjust.standardise import Cells
from ....core.errors import InputError, counted, examples, require
from ...study import Study
from ..cells.column import firsts
from ..cells.ids import as_id
from ..records import Records
from .dashes import LEAST_PUBLISHED


class Stratified(NamedTuple):
    tables: list[Cells]
    titles: list[str]


def stratify(tables: Sequence[Records], names: Sequence[str]) -> Stratified:
    """Number the strata alike in all tables, in an order that does not depend on the rows."""
    titles: dict[tuple[str, ...], str] = {}
    found = [table.combined(names) for table in tables]
    for table, own in zip(tables, found):
        for name in names:
            table.keys[name].refuse(
                ~table.labels(name).array(bool) & (table.counts > 0),
                "Field {field} is empty in {rows}, so those rows belong to no stratum. Fill it in, "
                "or remove those rows.",
            )
        for key, row in zip(own.distinct, firsts(own.codes)):
            columns = (table.keys[name] for name in names)
            title = " and ".join(f'{one.field} "{as_id(one.values[row])}"' for one in columns)
            titles.setdefault(key, title or "everyone")
    number = {key: place for place, key in enumerate(sorted(titles))}
    cells = [
        Cells(table.area, own.array(number.get, np.int64), table.counts)
        for table, own in zip(tables, found)
    ]
    return Stratified(cells, [titles[key] for key in number])


def check_at_risk(study: Study, strata: Stratified, tables: Sequence[Records]) -> None:
    """Refuse cases that nobody could have been, and point out what may bias the expected counts."""
    (cases, people), titles = strata
    count, log, ids = len(study.ids), study.rows.log, np.array(study.labels)
    in_stratum = cases.by_stratum(len(titles))
    require(in_stratum.any(), f"Field {tables[0].column.title} has no cases. Check it.")
    if (unmatched := (in_stratum > 0) & (people.by_stratum(len(titles)) == 0)).any():
        listed = (f"{titles[s]}: {in_stratum[s]:g} cases" for s in np.flatnonzero(unmatched))
        raise InputError(
            f"{counted(unmatched.sum(), 'stratum has', 'strata have')} cases but nobody at risk "
            f"({examples(listed, 4)}). Write the strata alike in both tables, or merge them."
        )
    at_risk = np.bincount(people.area, people.counts * (in_stratum > 0)[people.stratum], count)
    if (nobody := (cases.by_area(count) > 0) & (at_risk == 0)).any():
        raise InputError(
            f"{counted(nobody.sum(), 'area has', 'areas have')} cases but nobody at risk "
            f"({examples(ids[nobody])}). Add their population to {tables[1].column.title}."
        )
    if (absent := np.bincount(people.area, minlength=count) == 0).any():
        log.warn(
            f"{counted(absent.sum(), 'area is', 'areas are')} not in the population table, and "
            f"got a population of 0 ({examples(ids[absent])})."
        )
    _warn_of_odd_cells(study, strata, tables)


def _warn_of_odd_cells(study: Study, strata: Stratified, tables: Sequence[Records]) -> None:
    (cases, people), titles = strata
    log = study.rows.log
    with_cases, with_people = (one.area * len(titles) + one.stratum for one in (cases, people))

    def listed(codes: np.ndarray) -> str:
        first = [f"{study.labels[c // len(titles)]}, {titles[c % len(titles)]}" for c in codes[:3]]
        return examples([*first, *codes[3:]], 3)

    if len(empty := np.setdiff1d(with_cases[cases.counts > 0], with_people[people.counts > 0])):
        log.warn(
            f"Some areas have cases in a stratum where they have no people ({listed(empty)}). "
            "The cases were kept, but the expected counts there may be too low."
        )
    unlisted = np.setdiff1d(with_people[people.counts > 0], with_cases)
    withheld = len(cases.counts) > 10 and cases.counts.min() >= LEAST_PUBLISHED
    if len(unlisted) and withheld and tables[0].dates is None:
        log.warn(
            f"No count of cases is below {cases.counts.min():g}, and some strata with people have "
            f"no row of cases ({listed(unlisted)}). They count as zero. If small counts were "
            "withheld, that makes false low clusters: export the table with those rows."
        )
    every = np.add.outer(np.unique(people.area) * len(titles), np.unique(people.stratum))
    if tables[1].cases is not None and len(gaps := np.setdiff1d(every, with_people)):
        log.warn(
            f"Some areas have no row for a stratum ({listed(gaps)}), so nobody is at risk there. "
            "If rows without cases were not exported, their areas look higher than they are: "
            "export those rows too."
        )
    cells = tables[1].cells(across=tables[1].splits)
    if (summed := (np.bincount(cells, people.counts > 0) > 1)[cells]).any():
        said = (
            f"{counted(summed.sum(), 'row')} of people were summed within their area and stratum "
            f"({listed(np.unique(with_people[summed]))})."
        )
        if len(np.unique(people.area[summed])) > len(np.unique(people.area)) / 2:
            log.note(said)
        else:
            log.warn(f"{said} If they are different places of one name, join by a code instead.")
