"""Slow, obvious twins of the scans: list every window, and score it from the textbook formula.

Areas are in their fixed order. A score is a function of a window's members and a sign.
"""

import itertools
import math

import numpy as np
from scipy import optimize, special, stats


def _log_likelihood(counts):
    counts = np.asarray(counts, float)
    return special.xlogy(counts, counts / (counts.sum() or 1)).sum()


def count_score(cases, population, bernoulli=False, restrict_alpha=None, min_cases=0):
    total, people = cases.sum(), population.sum()
    if bernoulli:
        law = stats.binom(population.astype(int), total / people)
    else:
        law = stats.poisson(population * total / people)
    half = np.where(population > 0, law.pmf(cases) / 2, 0.5)
    above = np.where(population > 0, law.sf(cases), 0)
    below = np.where(population > 0, law.cdf(cases - 1), 0)
    mid_p = {1: above + half, -1: below + half}

    def score(members, sign):
        c, n = sum(cases[i] for i in members), sum(population[i] for i in members)
        e = total * n / people
        if sign * (c - e) <= 1e-9 or (sign == 1 and c < min_cases):
            return 0.0
        if restrict_alpha and any(mid_p[sign][i] >= restrict_alpha for i in members):
            return 0.0
        if bernoulli:
            inside, overall = np.array([c, n - c]), np.array([total, people - total])
            return (
                _log_likelihood(inside)
                + _log_likelihood(overall - inside)
                - _log_likelihood(overall)
            )
        return special.xlogy(c, c / e) + special.xlogy(total - c, (total - c) / (total - e))

    return score


def normal_score(area, value):
    def score(members, sign):
        inside = np.isin(area, members)
        a, b = value[inside], value[~inside]
        if len(a) < 2 or not len(b) or sign * (a.mean() - b.mean()) <= 1e-10:
            return 0.0
        residual = (a.var() * len(a) + b.var() * len(b)) / (value.var() * len(value))
        return -len(value) / 2 * math.log(max(residual, 1e-12))

    return score


def ordinal_score(table, min_cases=0):
    """Tries every way to pool adjacent categories, and keeps those whose shares are in order."""
    totals = table.sum(axis=0)
    cuts = range(1, len(totals))
    poolings = [[0, *some] for size in cuts for some in itertools.combinations(cuts, size)]

    def score(members, sign):
        inside = table[list(members)].sum(axis=0)
        best = 0.0
        for starts in poolings if sign == -1 or inside.sum() >= min_cases else []:
            a, both = np.add.reduceat(inside, starts), np.add.reduceat(totals, starts)
            if np.all(sign * np.diff(a / both) > 1e-12):
                best = max(
                    best, _log_likelihood(a) + _log_likelihood(both - a) - _log_likelihood(both)
                )
        return best

    return score


def logistic_statistics(inside, terms):
    """The likelihood ratio, χ1, χ2 and β, by a general optimiser on the single observations."""
    scale = terms.std(axis=0)
    design = np.column_stack([np.ones(len(terms)), (terms - terms.mean(axis=0)) / scale])

    def information(theta):
        p = special.expit(design @ theta)
        return design.T * (p * (1 - p)) @ design

    fit = optimize.minimize(
        lambda theta: np.logaddexp(0, design @ theta).sum() - (design @ theta)[inside].sum(),
        np.zeros(design.shape[1]),
        jac=lambda theta: design.T @ (special.expit(design @ theta) - inside),
        hess=information,
        method="trust-exact",
        options={"gtol": 1e-9},
    )
    n1, n2, beta = inside.sum(), (~inside).sum(), fit.x[1:] / scale
    reference = special.expit(-design @ fit.x) / n2
    variance = np.atleast_2d(np.cov(terms.T, aweights=reference, bias=True))
    rho = n1 / n2
    covariance = np.linalg.pinv(information(fit.x))[1:, 1:]
    return {
        "lr": 2 * (-fit.fun - _log_likelihood([n1, n2])),
        "chi1": len(inside) * rho / (1 + rho) ** 2 * beta @ variance @ beta,
        "chi2": fit.x[1:] @ np.linalg.pinv(covariance) @ fit.x[1:],
        "beta": beta,
    }


def _rings(distances):
    """Groups of areas at one distance, nearest first."""
    rings = []
    for area in np.argsort(distances, kind="stable").tolist():
        if rings and distances[area] <= distances[rings[-1][-1]] * (1 + 1e-9) + 1e-12:
            rings[-1].append(area)
        else:
            rings.append([area])
    return rings


def _connected(members, links):
    reached = {members[0]}
    while fresh := {b for a in reached for b in members if (a, b) in links} - reached:
        reached |= fresh
    return len(reached) == len(members)


def flexible_windows(points, pairs, max_areas, max_radius=None):
    """(centre, members, weight, what settles a tie) for every window."""
    links = {(a, b) for a, b in pairs} | {(b, a) for a, b in pairs}
    for centre, point in enumerate(points):
        distances = np.hypot(*(points - point).T)
        ranked = [area for ring in _rings(distances) for area in sorted(ring) if area != centre]
        near = [a for a in ranked[: max_areas - 1] if distances[a] <= (max_radius or np.inf)]
        for size in range(len(near) + 1):
            for others in itertools.combinations(near, size):
                members = tuple(sorted((centre, *others)))
                if _connected(members, links):
                    yield centre, members, 1.0, members[::-1]


def nested_windows(
    points, sizes, max_share=50, max_areas=None, max_radius=None, penalty=None, ellipses=None
):
    """Circles, or with a penalty ellipses. `ellipses` has the angles of each axis ratio."""
    angles = (
        {1: 1} if penalty is None else {1: 1, **(ellipses or {1.5: 4, 2: 6, 3: 9, 4: 12, 5: 15})}
    )
    shapes = [(s, math.pi * step / count) for s, count in angles.items() for step in range(count)]
    for number, (ratio, angle) in enumerate(shapes):
        for centre, point in enumerate(points):
            offsets = ((points - point) @ [1, 1j]) * np.exp(-1j * angle)
            members = []
            for ring in _rings(np.hypot(offsets.real / ratio, offsets.imag)):
                members = members + ring
                if (
                    sizes[members].sum() * 100 > sizes.sum() * max_share
                    or len(members) > (max_areas or np.inf)
                    or abs(offsets[members]).max() > (max_radius or np.inf) * (1 + 1e-9)
                ):
                    break
                weight = (4 * ratio / (1 + ratio) ** 2) ** (penalty or 0)
                yield centre, tuple(sorted(members)), weight, (len(members), number, centre)


def _scored(windows, score, direction):
    signs = {"high": [1], "low": [-1], "both": [1, -1]}[direction]
    known = {members: max(score(members, s) for s in signs) for members in {w[1] for w in windows}}
    return [
        (known[members] * weight, tie, centre, members) for centre, members, weight, tie in windows
    ]


def maximum(windows, score, direction):
    return max((window[0] for window in _scored(windows, score, direction)), default=0.0)


def _best(scored):
    top = max(window[0] for window in scored)
    return min((w for w in scored if w[0] >= top * (1 - 1e-9)), key=lambda window: window[1])


def clusters(windows, score, direction, secondary="remaining"):
    """(members, statistic) in rank order."""
    left = [window for window in _scored(windows, score, direction) if window[0] > 1e-10]
    if secondary == "centres":
        left = [_best([w for w in left if w[2] == centre]) for centre in {w[2] for w in left}]
    found = []
    while left:
        statistic, _, _, members = _best(left)
        found.append((members, statistic))
        left = [window for window in left if set(members).isdisjoint(window[3])]
    return found
