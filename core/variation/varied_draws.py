"""Random counts whose true rates differ from cell to cell, by a gamma distribution."""

from __future__ import annotations

import numpy as np

from ..time.models.dated_model import Entries, entries


def random_rates(rng: np.random.Generator, dispersion: float, shape: tuple[int, ...]) -> np.ndarray:
    """Rates with a mean of 1 and this variance. None is exactly 0."""
    return np.maximum(rng.gamma(1 / dispersion, dispersion, shape), 1e-200)


def scatter_varied(
    rng: np.random.Generator, totals: np.ndarray, expected: np.ndarray, dispersion: float
) -> np.ndarray:
    """Share out each total among the cells of its row of `expected`, at random rates."""
    shares = expected * random_rates(rng, dispersion, (len(totals), expected.shape[-1]))
    counts = np.zeros(shares.shape)
    for row in np.flatnonzero(totals).tolist():
        # numpy gives the last cell whatever rounding leaves over, so that must not be empty.
        own = shares[row] if shares[row, -1] else np.trim_zeros(shares[row], "b")
        counts[row, : len(own)] = rng.multinomial(totals[row], own / own.sum())
    return counts


def vary_counts(
    rng: np.random.Generator, counts: np.ndarray, expected: np.ndarray, dispersion: float
) -> np.ndarray:
    """Turn Poisson counts into negative binomial ones, by changing as few cases as possible.

    Each cell gets a random rate. Below 1, it keeps each case with that chance. Above 1, it gains
    the Poisson count of the difference. What was fixed about the counts then stays nearly fixed.
    """
    rates = random_rates(rng, dispersion, counts.shape)
    varied, lower = counts.copy(), rates < 1
    varied[lower] = rng.binomial(counts[lower], rates[lower])
    varied[~lower] += rng.poisson((expected * (rates - 1))[~lower])
    return varied


def vary_cases(
    rng: np.random.Generator, data: Entries, expected: np.ndarray, dispersion: float
) -> Entries:
    """`vary_counts` for few cases among many cells. `expected` is that of each entry's cell.

    A negative binomial count is a Poisson number of clumps of logarithmic size. So a few cases are
    dropped, and each of the others becomes such a clump, which is mostly a single case.
    """
    extra = np.maximum(dispersion * expected, 1e-12)
    kept = rng.binomial(data.value.astype(np.int64), np.minimum(np.log1p(extra) / extra, 1.0))
    clumps = np.repeat(np.arange(len(kept)), kept)
    sizes = rng.logseries((extra / (1 + extra))[clumps])
    return entries(data.set[clumps], data.area[clumps], data.step[clumps], 0, sizes)


def in_parts(values: np.ndarray, parts: int) -> np.ndarray:
    """Values rounded to multiples of 1 / parts. The error of each is passed on to the next in its
    row, so that errors do not add up."""
    return np.diff(np.rint(np.cumsum(values * parts, axis=-1)), prepend=0.0) / parts
