"""Textbook scores of the exponential and multinomial models, and of several outcomes."""

import numpy as np
from scipy import special

from . import naive


def exponential_score(events, time, min_cases=0):
    """From each area's events and its sum of times."""

    def part(r, t):
        return special.xlogy(r, r / t) if t > 1e-12 * time.sum() else 0.0

    def score(members, sign):
        inside = np.isin(np.arange(len(time)), members)
        r, t = events[inside].sum(), time[inside].sum()
        if sign * (r - events.sum() * t / time.sum()) <= 1e-9 or (sign == 1 and r < min_cases):
            return 0.0
        outside = part(events[~inside].sum(), time[~inside].sum())
        return part(r, t) + outside - part(events.sum(), time.sum())

    return score


def normal_score(sizes, sums):
    """From each area's observations and its sum of values that have mean 0 and variance 1."""

    def score(members, sign):
        n, total, everyone = sizes[list(members)].sum(), sums[list(members)].sum(), sizes.sum()
        if not 2 <= n < everyone or sign * total <= 1e-10:
            return 0.0
        residual = 1 - (total**2 / n + total**2 / (everyone - n)) / everyone
        return -everyone / 2 * np.log(max(residual, 1e-12))

    return score


def multinomial_score(table, min_cases=0):
    def score(members, sign):
        inside, totals = table[list(members)].sum(axis=0), table.sum(axis=0)
        if inside.sum() < min_cases:
            return 0.0
        parts = [naive._log_likelihood(counts) for counts in (inside, totals - inside, totals)]
        return parts[0] + parts[1] - parts[2]

    return score


def outcomes_score(cases, populations, bernoulli, min_cases=0):
    """Both are outcomes by areas."""
    scores = [naive.count_score(*one, bernoulli) for one in zip(cases, populations)]

    def score(members, sign):
        own = [one(members, sign) for one in scores]
        counted = sum(row[list(members)].sum() for row, llr in zip(cases, own) if llr > 0)
        return 0.0 if sign == 1 and counted < min_cases else sum(own)

    return score
