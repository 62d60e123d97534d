"""Small random maps, with the awkward things: ties, empty areas, islands, shared centres."""

from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import strategies as st

from clusterscan.core import Areas, Bernoulli, MonteCarlo, Poisson
from clusterscan.core.draws import Draws

TEST = MonteCarlo(9, seed=3)
seeds = st.integers(0, 2**32)
directions = st.sampled_from(["high", "low", "both"])


class Map(NamedTuple):
    points: np.ndarray
    links: np.ndarray
    cases: np.ndarray
    population: np.ndarray

    @property
    def areas(self):
        """Ids keep the areas in the order that they have here."""
        return Areas(*self.points.T, ids=[f"{n:05}" for n in range(len(self.points))])

    def model(self, bernoulli=False):
        return (Bernoulli if bernoulli else Poisson)(self.cases, self.population)


def random_map(seed, most=11, least=3):
    random = np.random.default_rng(seed)
    count = random.integers(least, most + 1)
    on_grid = random.random() < 0.5
    points = random.integers(0, 4, (count, 2)) if on_grid else 3 * random.random((count, 2))
    points = points[np.lexsort(points.T[::-1])].astype(float)
    chance = random.choice([1.5, 2.5, 4]) / count
    links = np.argwhere(np.triu(random.random((count, count)) < chance, 1))
    levels = [[6], [0, 4, 8], [1, 2, 3], [0, 5, 70, 3000], range(20, 200)][random.integers(5)]
    population = random.choice(levels, count)
    population[random.integers(count)] += 6
    risk = random.choice([0.03, 0.2, 0.5]) * random.uniform(0.1, 2, count)
    cases = random.binomial(population, risk)
    cases[np.argmax(population)] = np.clip(cases[np.argmax(population)], 1, population.max() - 1)
    return Map(points, links, cases.astype(float), population.astype(float))


def grid(columns, rows=None):
    """Centres and rook links."""
    cells = np.arange(columns * (rows or columns)).reshape(columns, -1)
    points = np.argwhere(cells >= 0).astype(float)
    pairs = [(cells[:-1], cells[1:]), (cells[:, :-1], cells[:, 1:])]
    return points, np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])


def replicates(model, test=TEST):
    """The very data sets that a scan with this model draws."""
    draws = Draws(model.null().draw, test.replicates, test.seed)
    return np.concatenate([draws.block(block) for block in draws.blocks()])


def assert_same_clusters(result, expected):
    assert [cluster.areas for cluster in result.clusters] == [members for members, _ in expected]
    found = [cluster.statistic for cluster in result.clusters]
    assert found == pytest.approx([statistic for _, statistic in expected], rel=1e-8, abs=1e-9)


def assert_same_test(result, maxima):
    assert result.replicates == pytest.approx(maxima, rel=1e-8, abs=1e-9)
    for cluster in result.clusters:
        as_high = sum(value >= cluster.statistic * (1 - 1e-9) for value in maxima)
        assert cluster.p_value == (1 + as_high) / (1 + len(maxima))
