"""Distances along lines, found the slow and obvious way, and small random networks to try."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from clusterscan.core import Areas
from clusterscan.core.run import Run


class Roads(NamedTuple):
    lines: list
    costs: object
    tolerance: float


def random_roads(seed):
    """Lines with loops, forks, shared vertices, gaps and separate parts, on a map 3 wide."""
    random = np.random.default_rng(seed)
    corners = [tuple(xy) for xy in 3 * random.random((random.integers(4, 12), 2))]
    count = random.integers(2, 12)
    picks = (random.permutation(len(corners))[: random.integers(2, 5)] for _ in range(count))
    lines = [[corners[corner] for corner in own] for own in picks]
    lines += [[tuple(xy) for xy in 3 * random.random((2, 2))] for _ in range(random.integers(3))]
    costs = random.choice([0, 0.5, 1, 7], len(lines), p=[0.1, 0.3, 0.3, 0.3])
    if random.random() < 0.5:
        return Roads(lines, None, random.choice([0, 0.1, 0.4]))
    return Roads(lines, costs, 0)


def foot(point, start, end):
    along = np.subtract(end, start)
    share = min(1, max(0, np.subtract(point, start) @ along / (along @ along)))
    return start if share == 0 else end if share == 1 else tuple(start + share * along)


def all_ways(roads, points):
    """The shortest way between each two points, by Floyd and Warshall's method."""
    rates, on = {}, {}
    for number, line in enumerate(roads.lines):
        length = sum(map(math.dist, line, line[1:]))
        rate = 1 if roads.costs is None else roads.costs[number] / length
        for pair in zip(line, line[1:]):
            segment = tuple(sorted(pair))
            rates[segment], on[segment] = min(rate, rates.get(segment, math.inf)), set(segment)
    links = []

    def join(node, point, segments):
        least = min(math.dist(point, foot(point, *one)) for one in segments)
        nearest = [one for one in segments if math.dist(point, foot(point, *one)) <= least + 1e-12]
        segment = min(nearest, key=lambda one: (rates[one], one))
        on[segment].add(foot(point, *segment))
        links.append((node, foot(point, *segment), least * rates[segment]))

    for end in {line[place] for line in roads.lines for place in (0, -1)}:
        for line in roads.lines:
            segments = [tuple(sorted(pair)) for pair in zip(line, line[1:])]
            gap = min(math.dist(end, foot(end, *one)) for one in segments)
            if end not in line and gap <= roads.tolerance:
                join(end, end, segments)
    places = [("place", *point) for point in points]
    for place in set(places):
        join(place, place[1:], list(rates))
    for segment, stops in on.items():
        pairs = itertools.combinations(stops, 2)
        links += [(a, b, math.dist(a, b) * rates[segment]) for a, b in pairs]
    number = {node: n for n, node in enumerate({node for link in links for node in link[:2]})}
    table = floyd_warshall(len(number), [(number[a], number[b], cost) for a, b, cost in links])
    wanted = [number[place] for place in places]
    return table[np.ix_(wanted, wanted)]


def floyd_warshall(count, links):
    table = np.where(np.eye(count), 0, np.inf)
    for a, b, cost in links:
        table[a, b] = table[b, a] = min(table[a, b], cost)
    for through in range(count):
        table = np.minimum(table, table[:, through, None] + table[through])
    return table


def table_of(ranking, points, degrees=False, count=None):
    """What a ranking makes of these points, as centres by areas."""
    areas = Areas(*np.transpose(points), degrees=degrees)
    ranker = ranking.ranker(areas, np.arange(len(areas)), Run(1))
    near, distances = ranker.rank(np.arange(len(ranker.centres)), count or len(areas))
    assert (distances[:, 1:] >= distances[:, :-1]).all()
    table = np.full((len(near), len(areas)), np.inf)
    np.put_along_axis(table, near, distances, axis=1)
    return table
