"""Each option against a listing of all windows, on the very data sets that the scan draws."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import naive
from support.maps import (
    TEST,
    assert_same_clusters,
    assert_same_test,
    directions,
    grid,
    random_map,
    replicates,
    seeds,
)

from clusterscan.core import (
    Areas,
    Circular,
    Elliptic,
    Flexible,
    InputError,
    MonteCarlo,
    Normal,
    Poisson,
    scan,
)
from clusterscan.core.draws import REDRAWS, Draws
from clusterscan.core.models.scatter import scatter
from clusterscan.core.procedures import gini, iterative, joint
from clusterscan.core.run import Run
from clusterscan.core.windows import family as window_family

KINDS = ["centres", "remaining", "restricted", "elliptic", "flexible"]
kinds = st.sampled_from(KINDS)


class Listing:
    def __init__(self, data, kind, direction, min_risk=1):
        self.data, self.direction, self.min_risk = data, direction, min_risk
        self.rule = "remaining" if kind in ("remaining", "flexible") else "centres"
        self.level = 0.41 if kind == "restricted" else None
        self.min_cases = 0 if kind == "flexible" else 2
        penalty = 0.5 if kind == "elliptic" else None
        if kind == "flexible":
            self.family = Flexible(data.links, 4)
            self.windows = list(naive.flexible_windows(data.points, data.links.tolist(), 4))
        else:
            self.family = (Elliptic if penalty else Circular)(
                secondary=self.rule, restrict_alpha=self.level, min_risk=min_risk
            )
            self.windows = list(naive.nested_windows(data.points, data.population, penalty=penalty))

    def score(self, cases, bernoulli=False):
        people = self.data.population
        plain = naive.count_score(cases, people, bernoulli, self.level, self.min_cases)

        def score(members, sign):
            inside = np.isin(range(len(cases)), members)
            if not (llr := plain(members, sign)):
                return 0.0
            rates = [cases[side].sum() / people[side].sum() for side in (inside, ~inside)][::sign]
            return llr if rates[0] >= self.min_risk * rates[1] * (1 - 1e-9) else 0.0

        return score if self.min_risk > 1 else plain

    def clusters(self, cases, bernoulli=False):
        return naive.clusters(self.windows, self.score(cases, bernoulli), self.direction, self.rule)

    def maxima(self, bernoulli=False, test=TEST):
        drawn = replicates(self.data.model(bernoulli), test)[..., 0]
        return [
            naive.maximum(self.windows, self.score(one, bernoulli), self.direction) for one in drawn
        ]

    def scan(self, bernoulli=False, test=TEST, **options):
        model = self.data.model(bernoulli)
        return scan(self.data.areas, model, self.family, test, direction=self.direction, **options)


def listing(seed, kind, direction, min_risk=1):
    return Listing(random_map(seed, 7 if kind == "elliptic" else 14), kind, direction, min_risk)


@given(seeds, st.sampled_from(KINDS[:4]), directions, st.booleans(), st.sampled_from([1.2, 2, 5]))
def test_the_least_risk_holds_in_data_and_replicates(seed, kind, direction, bernoulli, min_risk):
    twin = listing(seed, kind, direction, min_risk)
    result = twin.scan(bernoulli, alpha=1)
    assert_same_clusters(result, twin.clusters(twin.data.cases, bernoulli))
    assert_same_test(result, twin.maxima(bernoulli))


def check_border(twin, redraws=12):
    result, cases = twin.scan(alpha=0.99, border=redraws), twin.data.cases
    count = max(1, sum(cluster.significant for cluster in result.clusters))
    draws = Draws(
        lambda rng, n: scatter(rng, int(cases.sum()), cases, n), redraws, TEST.seed, REDRAWS
    )
    times = np.zeros(len(cases))
    for block in draws.blocks():
        for drawn in draws.block(block)[..., 0]:
            for members, _ in twin.clusters(drawn)[:count]:
                times[list(members)] += 1
    assert result.area_figures["border_f"].tolist() == (times / redraws).tolist()


@given(seeds, kinds, directions)
def test_border_f_counts_the_best_clusters_of_each_redraw(seed, kind, direction):
    check_border(listing(seed, kind, direction))


@pytest.mark.parametrize("held", [1, 10**6])
def test_border_f_over_several_blocks_and_batches(held, monkeypatch):
    monkeypatch.setattr(window_family, "HELD_CELLS", held)
    check_border(listing(5, "centres", "both"), 300)


def best_k(twin, cases):
    people, clusters = twin.data.population, twin.clusters(cases)

    def criterion(k):
        group = np.zeros(len(cases), int)
        for number, (members, _) in enumerate(clusters[:k], 1):
            group[list(members)] = number
        rates = np.bincount(group, cases) / np.maximum(np.bincount(group, people), 1e-300)
        return -2 * stats.poisson.logpmf(cases, rates[group] * people).sum() + (3 * k + 1) * np.log(
            len(cases)
        )

    best, count = -np.inf, 0
    for k in range(1, len(clusters) + 1):
        if k <= count + joint.PATIENCE and (value := 1 - criterion(k) / criterion(0)) > best + 1e-9:
            best, count = value, k
    return best, count


def check_joint(twin):
    value, count = best_k(twin, twin.data.cases)
    by_chance = [best_k(twin, drawn)[0] for drawn in replicates(twin.data.model())[..., 0]]
    p = (1 + sum(other >= value - 1e-9 for other in by_chance)) / 10
    assert twin.scan(joint_test=True).joint == (count, p)


@given(seeds, kinds, directions)
def test_the_joint_test_follows_the_full_likelihood(seed, kind, direction):
    check_joint(listing(seed, kind, direction))


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize(("seed", "kind"), list(itertools.product([1, 5], KINDS)))
def test_border_and_joint_test_without_numba(seed, kind):
    check_border(listing(seed, kind, "both"))
    check_joint(listing(seed, kind, "high"))


@given(seeds, st.sampled_from(["centres", "flexible"]), directions, st.booleans())
def test_iterative_scans_what_is_left(seed, kind, direction, bernoulli):
    twin = listing(seed, kind, direction)
    result = twin.scan(bernoulli, alpha=1, reporting="iterative")
    data, test, gone, expected, p_values = twin.data, TEST, set(), [], []
    while 0 < data.cases.sum() < (data.population.sum() if bernoulli else np.inf):
        twin = Listing(data, kind, direction)
        if kind == "flexible":
            twin.windows = [window for window in twin.windows if gone.isdisjoint(window[1])]
        if not (found := twin.clusters(data.cases, bernoulli)):
            break
        members, llr = found[0]
        expected.append((tuple(sorted(set(members) - gone)), llr))
        p_values.append((1 + sum(m >= llr * (1 - 1e-9) for m in twin.maxima(bernoulli, test))) / 10)
        gone |= set(members)
        kept = ~np.isin(range(len(data.cases)), list(gone))
        data = data._replace(cases=data.cases * kept, population=data.population * kept)
        test = iterative.afresh(test)
    assert_same_clusters(result, expected)
    assert [cluster.p_value for cluster in result.clusters] == p_values


def lorenz(data, clusters):
    groups = [list(members) for members, _ in clusters]
    groups.append(sorted(set(range(len(data.cases))).difference(*groups)))
    shares = [[v[g].sum() / v.sum() for v in (data.cases, data.population)] for g in groups]
    y, x = np.cumsum([[0, 0], *sorted(shares, key=lambda s: np.arctan2(*s))], axis=0).T
    return 1 - (np.diff(x) * (y[1:] + y[:-1])).sum()


@given(seeds, st.sampled_from(["centres", "remaining"]), directions)
def test_gini_reports_the_set_with_the_highest_coefficient(seed, kind, direction):
    data, test = random_map(seed, 24, 12), MonteCarlo(39)
    twin = Listing(data, kind, direction)
    result, plain = twin.scan(test=test, reporting="gini"), twin.scan(test=test)
    assert np.array_equal(result.replicates, plain.replicates)
    sets = []
    for limit in gini.LIMITS:
        twin.windows = list(naive.nested_windows(data.points, data.population, limit))
        sets.append(
            [
                one
                for one in twin.clusters(data.cases)
                if one[1] * (1 - 1e-9) > plain.replicates.max()
            ]
        )
    coefficients = [lorenz(data, one) for one in sets]
    assert [row.coefficient for row in result.gini] == pytest.approx(coefficients, abs=1e-12)
    best = sets[np.argmax(np.round(coefficients, 11))]
    assert_same_clusters(result, best or [(one.areas, one.statistic) for one in plain.clusters])


def test_the_library_refuses_what_is_not_defined():
    data = random_map(1)
    values = Normal(range(len(data.cases)), np.arange(len(data.cases)))
    for model, family, options, words in [
        (values, Circular(min_risk=2), {}, "MIN_RISK.* for counts"),
        (values, Circular(), {"reporting": "iterative"}, "SECONDARY.* the Bernoulli model"),
        (data.model(), Flexible(data.links), {"reporting": "gini"}, "SECONDARY.* for circles"),
        (data.model(True), Circular(), {"border": 9}, "BORDER.* needs the Poisson model"),
        (data.model(), Circular(), {"border": 0.5}, "whole number"),
        (data.model(), Circular(), {"reporting": "best"}, "`reporting` must"),
    ]:
        with pytest.raises(InputError, match=words):
            scan(data.areas, model, family, **options)


def test_flexible_best_clusters_when_masks_must_widen():
    points, links = grid(10)
    model, run = Poisson(np.full(100, 5), np.ones(100)), Run().with_kernels()
    search = Flexible(links, 12, restrict_alpha=0.9).search(
        Areas(*points.T), np.arange(100), model, 1, run
    )
    data, search.bits = replicates(model)[:3], 2
    fast, plain = (
        one(search, model, data, lambda _, own: len(own) < 3, run)
        for one in (type(search).best_clusters, window_family.Search.best_clusters)
    )
    assert [[sorted(m) for m in own] for own in fast] == [[sorted(m) for m in own] for own in plain]
