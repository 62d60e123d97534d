"""Cases and populations from the input's fields."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from ..core.errors import BadAreas, InputError, Question, counted, examples
from .rows import Rows
from .study import Missing, Study, make_study
from .tables.cells.numbers import Role, read_numbers
from .tables.records import Records
from .tables.rules.missing import settle_numbers
from .tables.rules.repeats import Repeats, count_once
from .tables.rules.stratum_totals import without_stratum_totals

ROLES = {
    "cases": Role.COUNT,
    "controls": Role.COUNT,
    "population": Role.POPULATION,
    "expected": Role.AMOUNT,
}


def read_counts(
    rows: Rows,
    fields: Mapping[str, str],
    centre_fields: tuple[str, str],
    missing: Missing,
    repeats: Repeats,
) -> tuple[Study, dict[str, np.ndarray]]:
    """The study, and each area's total of `fields`, which have names like "cases" or "cases 2"."""
    numbers, left_out = {}, np.zeros(len(rows.ids), bool)
    for name, field in fields.items():
        column = rows.column(field)
        if field.lower() in ("fid", "objectid", rows.id_field.lower()):
            rows.log.warn(
                f'Field "{field}" looks like an id, but was used as the {name}. Check it.'
            )
        numbers[name] = read_numbers(column, ROLES[name.split()[0]], rows.log)
        are_cases = name.startswith("cases")
        left_out |= settle_numbers(column, numbers[name], missing, rows.log, may_be_zero=are_cases)
    study = make_study(rows, centre_fields, missing, rows.of_areas(left_out))
    if len(study.ids) < study.used.sum():
        numbers = _without_totals_and_repeats(study, fields, numbers, repeats)
        # The population, or what stands for it, is the last field and the least likely to repeat.
        if repeats is Repeats.JUDGE:
            _warn_of_repeats(study, list(numbers.values())[-1])
    return study, {name: study.summed(values) for name, values in numbers.items()}


def _without_totals_and_repeats(
    study: Study, fields: Mapping[str, str], numbers: Mapping[str, np.ndarray], repeats: Repeats
) -> dict[str, np.ndarray]:
    """The numbers with 0 for totals and repeats, which a table joined to the layer may bring."""
    rows, used = study.rows, np.flatnonzero(study.used)
    others = set(rows.layer.fields.names()) - {rows.id_field, *fields.values()}
    splits = {field: rows.column(field).take(used) for field in sorted(others)}
    cases = next((numbers[name][used] for name in numbers if name.startswith("cases")), None)
    tables = []
    for name, field in fields.items():
        column = rows.column(field).take(used)
        table = Records(used, study.area_of[used], numbers[name][used], column, {}, splits, cases)
        table = table.with_needed_splits()
        if ROLES[name.split()[0]] is not Role.COUNT:
            table = count_once(table, repeats, rows.log)[0]
        tables.append(table)
    tables = without_stratum_totals(tables, rows.log)
    return {n: np.bincount(t.row, t.counts, len(study.used)) for n, t in zip(fields, tables)}


def _warn_of_repeats(study: Study, people: np.ndarray) -> None:
    """A multipart area split into rows, or a one-to-many join, repeats its counts on each row."""
    counting = study.used & (people > 0)
    rows_in = np.bincount(study.area_of[counting], minlength=len(study.ids))
    distinct = np.unique(np.column_stack([study.area_of, people])[counting], axis=0)
    alike = np.bincount(distinct[:, 0].astype(np.int64), minlength=len(study.ids)) == 1
    repeated = np.flatnonzero((rows_in > 1) & alike & (study.summed(people) > rows_in))
    if len(repeated):
        study.rows.log.warn(
            f"{counted(len(repeated), 'area has', 'areas have')} several rows that repeat the same "
            f"counts ({examples(study.labels[area] for area in repeated)}). They were summed. If "
            "each row holds the whole area's counts, dissolve the layer by its id first. If only "
            "the population is repeated, say so in Equal populations (REPEATS)."
        )


@contextmanager
def naming(study: Study, fields: Mapping[str, str]) -> Iterator[None]:
    """Reword the core's errors with the areas' ids and the fields' names."""
    try:
        yield
    except BadAreas as error:
        raise InputError(error.named(study.labels, fields)) from None
    except Question:
        raise
    except InputError as error:
        names = ", ".join(f'"{field}"' for field in dict.fromkeys(fields.values()))
        raise InputError(f"{error} (Read from {names}.)") from None
