"""Fields of the areas as covariates, and expected counts that allow for them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core import regress
from ..core.errors import counted, examples, require
from .study import Study
from .tables.cells.ids import as_id
from .tables.cells.numbers import Role, is_number, read_numbers


def adjusted(
    study: Study, cases: np.ndarray, expected: np.ndarray, fields: Sequence[str]
) -> np.ndarray:
    """The expected counts after a Poisson regression on the fields. The rate ratios are logged."""
    log = study.rows.log
    fit = regress(cases, expected, {field: _of_areas(study, field) for field in fields})
    log.note(f"Expected counts allow for {', '.join(fields)}, by Poisson regression.")
    for effect in fit.effects:
        if effect.sd is None:
            what = f'"{effect.category}" against "{effect.reference}": {_ratio(*effect.ratio())}'
        else:
            what = (
                f"{_ratio(*effect.ratio())} for one unit more, and "
                f"{_ratio(*effect.ratio(effect.sd))} for one standard deviation ({effect.sd:.4g})"
            )
        log.note(f'Rate ratio of "{effect.covariate}": {what}.')
    for warning in fit.warnings:
        log.warn(warning)
    return fit.expected


def _ratio(ratio: float, low: float, high: float) -> str:
    return f"{ratio:.4g} (95% interval {low:.4g} to {high:.4g})"


def _of_areas(study: Study, field: str) -> list[Any]:
    """Each area's value. Measurements stored as text, as after a join, are numbers."""
    column, log = study.rows.column(field), study.rows.log
    texts = [as_id(value) for value in column.values]
    distinct = set(texts) - {""}
    numbers = sum(map(is_number, distinct))
    stored_as_text = any(isinstance(value, str) for value in column.values)
    values: list[Any] = texts
    codes = all(text.isdecimal() for text in distinct) and len(distinct) <= 10
    if stored_as_text and numbers and codes:
        log.note(f'"{field}" is text, so its numbers were taken as categories.')
    elif numbers > len(distinct) / 2:
        values = [n if n == n else None for n in read_numbers(column, Role.SIGNED, log).tolist()]
    found: list[set[Any]] = [set() for _ in study.ids]
    for row in np.flatnonzero(study.used).tolist():
        found[study.area_of[row]].add(values[row])
    several = [name for name, own in zip(study.labels, found) if len(own) > 1]
    require(
        not several,
        f"{counted(len(several), 'area has', 'areas have')} rows that differ in covariate "
        f'"{field}" ({examples(several)}). Give each area one value.',
    )
    return [own.pop() for own in found]
