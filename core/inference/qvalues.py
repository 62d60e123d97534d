"""Storey's q-values."""

import functools

import numpy as np
from scipy import optimize

CUTS = np.arange(96) / 100
FREEDOM = 3


def q_values(rising_p: np.ndarray) -> np.ndarray:
    """The q-values of sorted p-values.

    None is below its p-value: overlapping windows can drive the estimated share of true nulls
    to nearly 0, and that must not make a window significant that is not so on its own.
    """
    count = len(rising_p)
    if not count:
        return rising_p
    rates = null_share(rising_p) * count * rising_p / np.arange(1, count + 1)
    return np.clip(np.minimum.accumulate(rates[::-1])[::-1], rising_p, 1.0)


def null_share(rising_p: np.ndarray) -> float:
    """π0, the share of true nulls. It is the share of p-values above a cut, divided by 1 - cut,
    then smoothed and extrapolated to a cut of 1.

    An estimate outside (0, 1] gives 1, which is Benjamini and Hochberg's rule.
    """
    above = 1 - np.searchsorted(rising_p, CUTS) / len(rising_p)
    estimate = float(_spline_at_one() @ (above / (1 - CUTS)))
    return estimate if 0 < estimate <= 1 else 1.0


@functools.cache
def _spline_at_one() -> np.ndarray:
    """The weights that give a natural cubic smoothing spline's value at 1 from its data.

    scipy has such a spline only from 1.10, and not by degrees of freedom. This is the Reinsch
    form, with the spacing of the cuts as the unit.
    """
    identity = np.eye(len(CUTS))
    differences = np.diff(identity, 2, axis=0)
    inner = len(differences)
    band = np.eye(inner) * 2 / 3 + (np.eye(inner, k=1) + np.eye(inner, k=-1)) / 6
    curvature = np.linalg.solve(band, differences)
    roughness, basis = np.linalg.eigh(differences.T @ curvature)
    roughness[:2] = 0  # The first two eigenvectors are straight lines.
    stiffness = optimize.brentq(lambda s: np.sum(1 / (1 + s * roughness)) - FREEDOM, 1, 1e9)
    smoother = basis / (1 + stiffness * roughness) @ basis.T
    slope = identity[-1] - identity[-2] + curvature[-1] / 6
    steps = (1 - CUTS[-1]) / (CUTS[1] - CUTS[0])
    return np.asarray((identity[-1] + steps * slope) @ smoother)
