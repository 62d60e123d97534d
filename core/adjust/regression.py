"""Expected counts that allow for covariates of the areas, by Poisson regression."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from ..areas import column
from ..errors import InputError, counted, examples, refuse_areas, require
from ..inference.significance import Z95
from ..models.multinomial import MOST_CATEGORIES

MOST_ITERATIONS = 100
COLLINEAR = 1e-6
"""A covariate is collinear if the others leave less than this share of its spread unexplained."""


class Effect(NamedTuple):
    """A rate ratio: of a `category` against the `reference`, or for one unit more of a numeric
    covariate. `sd` is a numeric covariate's standard deviation among the areas."""

    covariate: str
    category: str | None
    reference: str | None
    sd: float | None
    coefficient: float
    error: float

    def ratio(self, units: float = 1.0) -> tuple[float, float, float]:
        """The rate ratio for this many units, and the two ends of its 95% Wald interval."""
        logs = units * (self.coefficient + Z95 * self.error * np.array([0, -1, 1]))
        with np.errstate(over="ignore"):
            ratio, low, high = np.exp(logs).tolist()
        return ratio, low, high

    @property
    def p_value(self) -> float:
        return float(2 * special.ndtr(-abs(self.coefficient) / self.error))


class Regression(NamedTuple):
    """`expected` sums to the cases. `dispersion` is Pearson's chi-square over its degrees of
    freedom, which is about 1 where the model holds."""

    expected: np.ndarray
    effects: tuple[Effect, ...]
    dispersion: float
    warnings: tuple[str, ...]


class _Term(NamedTuple):
    covariate: str
    category: str | None
    reference: str | None
    values: np.ndarray


def regress(
    cases: ArrayLike, expected: ArrayLike, covariates: Mapping[str, Sequence[Any] | np.ndarray]
) -> Regression:
    """Adjust expected cases for covariates of the areas, by Poisson regression.

    The result has the adjusted `expected`, the `effects`, the `dispersion` and any `warnings`. An
    area with NaN cases or expected is left out, and expects NaN. One that expected 0 still does.
    These areas need no covariates.

    Args:
        cases: The number of cases in each area.
        expected: Each area's expected cases or population. Its logarithm is the offset.
        covariates: Each covariate's values, by its name. One with any text is categorical, and its
            first category in sorted order is the reference. None, NaN and '' are missing values.

    Example:
        >>> fit = regress([4, 6, 9, 11], [100] * 4, {"urban": ["no", "no", "yes", "yes"]})
        >>> fit.expected.round(1).tolist()
        [5.0, 5.0, 10.0, 10.0]
    """
    counts = column(cases, "cases")
    sizes = column(expected, "expected", len(counts))
    require(covariates, "Choose at least one covariate.")
    for values, name in ((counts, "cases"), (sizes, "expected")):
        refuse_areas(np.isinf(values), "no finite count", name)
        refuse_areas(values < 0, "a negative count", name)
    refuse_areas((counts > 0) & (sizes == 0), "cases but no expected cases", "expected")
    known = ~np.isnan(counts + sizes)
    used = known & (sizes > 0)
    counts, sizes = counts[used], sizes[used]
    require(counts.sum() > 0, "There are no cases. Check the cases field and the selection.")
    terms = [term for name, own in covariates.items() for term in _terms(name, own, used, counts)]
    freedom = len(counts) - len(terms) - 1
    require(
        freedom > 0,
        f"The covariates have {counted(len(terms), 'coefficient')}, too many for "
        f"{counted(len(counts), 'area')}: they would explain every count. Choose fewer covariates, "
        "or group their categories.",
    )
    design = np.column_stack([np.ones(len(counts)), *(term.values for term in terms)])
    design[:, 1:] -= design[:, 1:].mean(axis=0)
    scale = np.sqrt((design**2).mean(axis=0))
    design /= scale
    _refuse_collinear(design, terms)
    _refuse_separation(design, counts, terms)
    coefficients, errors, fitted = _fit(design, counts, sizes)
    effects = tuple(
        Effect(*term[:3], None if term.category else float(sd), float(b / sd), float(error / sd))
        for term, sd, b, error in zip(terms, scale[1:], coefficients[1:], errors[1:])
    )
    dispersion = float(((counts - fitted) ** 2 / fitted).sum() / freedom)
    result = np.where(known, 0.0, np.nan)
    result[used] = fitted
    return Regression(result, effects, dispersion, _overdispersion(dispersion, freedom))


def _terms(name: str, given: Any, used: np.ndarray, counts: np.ndarray) -> list[_Term]:
    """A covariate's columns of the design, over the areas that are used."""
    values = list(given)
    require(len(values) == len(used), f'Covariate "{name}" must have a value for each area.')
    null = np.array([value is None or value == "" or value != value for value in values])
    remedy = "leave these areas out, or choose other covariates"
    refuse_areas(null & used, "a NULL covariate", name, remedy)
    kept = [value for value, use in zip(values, used) if use]
    categorical = any(isinstance(value, str) for value in kept)
    own = np.array([str(value) for value in kept]) if categorical else column(kept, name)
    require(categorical or np.isfinite(own).all(), f'Covariate "{name}" has an infinite value.')
    levels = np.unique(own)
    require(
        len(levels) > 1 and (categorical or np.ptp(own) > 1e-13 * np.abs(own).max()),
        f'Covariate "{name}" is constant: it is {levels[0]} in every area, so it can explain '
        "nothing. Leave it out.",
    )
    if not categorical:
        return [_Term(name, None, None, own)]
    require(
        len(levels) <= MOST_CATEGORIES,
        f'Covariate "{name}" is text with {len(levels):,} categories ({examples(levels, 4)}), and '
        f"the limit is {MOST_CATEGORIES}. Group them, or choose a numeric field.",
    )
    empty = [f'"{level}"' for level in levels if not counts[own == level].any()]
    require(
        not empty,
        f'Covariate "{name}" has no cases in {counted(len(empty), "category", "categories")} '
        f"({examples(empty)}), so no rate ratio can be estimated (separation). Merge each with "
        "another category.",
    )
    return [_Term(name, str(level), str(levels[0]), (own == level) * 1.0) for level in levels[1:]]


def _named(terms: list[_Term], weights: np.ndarray) -> list[str]:
    """The covariates that have a part in a combination of the design's columns."""
    parts = np.abs(weights[1:]) > 1e-4 * np.abs(weights[1:]).max()
    return list(dict.fromkeys(f'"{term.covariate}"' for term, part in zip(terms, parts) if part))


def _refuse_collinear(design: np.ndarray, terms: list[_Term]) -> None:
    triangle: Any = np.linalg.qr(design, "r")
    repeats = np.flatnonzero(np.abs(np.diag(triangle)) < COLLINEAR * math.sqrt(len(design)))
    if len(repeats):
        first = repeats[0]
        weights = linalg.solve_triangular(triangle[:first, :first], triangle[:first, first])
        raise InputError(
            f"The covariates {', '.join(_named(terms, np.append(weights, 1)))} are collinear: one "
            "follows from the rest, so their effects cannot be told apart. Leave one of them out."
        )


def _refuse_separation(design: np.ndarray, counts: np.ndarray, terms: list[_Term]) -> None:
    """The likelihood has no maximum if some combination of the covariates is 0 in every area with
    cases, is never above 0, and is below 0 in some area."""
    free = linalg.null_space(np.linalg.qr(design[counts > 0], "r"), 1e-10)
    if not free.size:
        return
    from scipy.optimize import linprog

    rest = design[counts == 0] @ free
    found = linprog(rest.sum(axis=0), rest, np.zeros(len(rest)), bounds=(-1, 1), method="highs")
    if found.success and found.fun < -1e-6:
        raise InputError(
            f"By {', '.join(_named(terms, free @ found.x))}, some areas without cases are set "
            "apart from all areas with cases, so no rate ratio can be estimated (separation). "
            "Leave a covariate out, or group its values."
        )


def _fit(design: np.ndarray, counts: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, ...]:
    """Newton's method: the coefficients, their standard errors and the fitted counts."""
    fitted = sizes * (counts.sum() / sizes.sum())
    coefficients = np.zeros(design.shape[1])
    for _ in range(MOST_ITERATIONS):
        root = linalg.inv(np.linalg.qr(design * np.sqrt(fitted)[:, None], "r"))
        score = root.T @ (design.T @ (counts - fitted))
        if score @ score < 1e-22 * counts.sum():
            fitted = np.maximum(fitted, np.finfo(float).tiny)
            return coefficients, np.sqrt((root**2).sum(axis=1)), fitted
        step = root @ score
        change = design @ step
        with np.errstate(over="ignore", invalid="ignore"):
            # Halve a step that would lower the likelihood.
            while np.abs(change).max() > 0.1 and not counts @ change > fitted @ np.expm1(change):
                step, change = step / 2, change / 2
        coefficients, fitted = coefficients + step, fitted * np.exp(change)
    raise InputError(
        "The regression does not converge. Look for extreme values in the covariates, or use fewer."
    )


def _overdispersion(dispersion: float, freedom: int) -> tuple[str, ...]:
    if special.chdtrc(freedom, dispersion * freedom) >= 0.05:
        return ()
    return (
        f"The counts are overdispersed: after the covariates, they vary {dispersion:,.2f} times as "
        "much as Poisson counts would. A cluster can do that, and so can a covariate that is "
        "missing. The rate ratios' intervals are then too narrow, and a scan's p-values may be too "
        "small unless it allows for extra variation (VARIATION).",
    )
