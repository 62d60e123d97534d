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
from ..models.multinomial import MOST_CATEGORIES

Z_95 = float(special.ndtri(0.975))
MOST_STEPS = 100
COLLINEAR = 1e-6
"""A covariate of which the others leave less than this share of its spread is one of them."""


class Effect(NamedTuple):
    """A rate ratio with its 95% Wald interval: of a `category` against the `reference`, or else
    for one unit more of a numeric covariate, whose standard deviation among the areas is `sd`."""

    covariate: str
    category: str | None
    reference: str | None
    sd: float | None
    coefficient: float
    error: float

    def ratio(self, units: float = 1.0) -> tuple[float, float, float]:
        """The ratio for so many units, and the two ends of its interval."""
        logs = units * (self.coefficient + Z_95 * self.error * np.array([0, -1, 1]))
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
    """Fit the cases, with the log of `expected` (or of a population) as offset.

    A covariate with any text in it is categorical, and its first category in sorted order is the
    reference. None, NaN and '' are NULL. An area with NaN cases or expected takes no part and
    expects NaN; one that expected nothing still does. Neither needs covariates.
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
    kinds = np.unique(own)
    require(
        len(kinds) > 1 and (categorical or np.ptp(own) > 1e-13 * np.abs(own).max()),
        f'Covariate "{name}" is constant: it is {kinds[0]} in every area, so it can explain '
        "nothing. Leave it out.",
    )
    if not categorical:
        return [_Term(name, None, None, own)]
    require(
        len(kinds) <= MOST_CATEGORIES,
        f'Covariate "{name}" is text with {len(kinds):,} categories ({examples(kinds, 4)}), and '
        f"the limit is {MOST_CATEGORIES}. Group them, or choose a numeric field.",
    )
    empty = [f'"{kind}"' for kind in kinds if not counts[own == kind].any()]
    require(
        not empty,
        f'Covariate "{name}" has no cases in {counted(len(empty), "category", "categories")} '
        f"({examples(empty)}), so no rate ratio can be estimated (separation). Merge each with "
        "another category.",
    )
    return [_Term(name, str(kind), str(kinds[0]), (own == kind) * 1.0) for kind in kinds[1:]]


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
    """The likelihood has no maximum if some combination of the covariates is 0 wherever there are
    cases, and elsewhere is below 0 at times and never above."""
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
    for _ in range(MOST_STEPS):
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
        "The regression does not settle. Look for extreme values in the covariates, or use fewer."
    )


def _overdispersion(dispersion: float, freedom: int) -> tuple[str, ...]:
    if special.chdtrc(freedom, dispersion * freedom) >= 0.05:
        return ()
    return (
        f"The counts are overdispersed: after the covariates, they vary {dispersion:,.2f} times as "
        "much as Poisson counts would. A cluster can do that, and so can a covariate that is "
        "missing. The rate ratios' intervals are then too narrow, and a scan's p-values may be too "
        "small.",
    )
