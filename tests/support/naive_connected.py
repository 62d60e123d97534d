"""Slow, obvious twins of the connected methods, on Python sets.

Each yields (source, members) for every window that the method lists in one direction.
"""

import itertools
import math

from clusterscan.core.jit import Interpreter
from clusterscan.core.windows.connected.annealing import schedules

ABOVE = 1 + 1e-9


class Country:
    def __init__(self, data, max_share=50, max_areas=None):
        self.points, self.sizes = data.points, data.population
        self.areas = range(len(self.sizes))
        self.beside = [set() for _ in self.areas]
        for a, b in data.links.tolist():
            self.beside[a].add(b)
            self.beside[b].add(a)
        self.max_share, self.max_areas = max_share, max_areas or math.inf

    def fits(self, members):
        share = 100 * self.sizes[list(members)].sum()
        return share <= self.max_share * self.sizes.sum() and len(members) <= self.max_areas

    def border(self, members):
        return sorted(set().union(*(self.beside[area] for area in members)) - members)

    def component(self, area, among):
        reached = {area}
        while fresh := among.intersection(self.border(reached)):
            reached |= fresh
        return reached

    def is_connected(self, members):
        return bool(members) and self.component(min(members), members) == members

    def every_window(self):
        for length in range(1, len(self.areas) + 1):
            for members in map(set, itertools.combinations(self.areas, length)):
                if self.fits(members) and self.is_connected(members):
                    yield members

    def without_needless(self, members):
        for area in sorted(members, reverse=True):
            if not self.sizes[area] and self.is_connected(members - {area}):
                members = members - {area}
        return members

    def tidied(self, members):
        while (fewer := self.without_needless(members)) != members:
            members = fewer
        return tuple(sorted(members))


def first_best(items, llr):
    top = max(map(llr, items))
    return next(item for item in items if llr(item) * ABOVE >= top)


def levels(country, cases, sign):
    def rate(area):
        return -sign * cases[area] / country.sizes[area] if country.sizes[area] else math.inf

    entered = set()
    for area in sorted(country.areas, key=rate):
        entered.add(area)
        if country.fits(members := country.component(area, entered)):
            yield area, members


def tree(country, llr, method, centre):
    members = {centre}
    while country.fits(members):
        yield centre, members
        links = {area: len(country.beside[area] & members) for area in country.border(members)}
        needed = 1
        if method == "maximum_linkage":
            needed = max(links.values(), default=1)
        elif method == "double_connection" and len(members) > 1:
            needed = 2
        larger = [members | {area} for area, count in links.items() if count >= needed]
        if not (larger := list(filter(country.fits, larger))):
            return
        before, members = members, first_best(larger, llr)
        stops_early = method in ("early_stopping", "double_connection")
        if stops_early and llr(members) <= llr(before) * ABOVE:
            return


def circles(country, centre):
    distance = ((country.points - country.points[centre]) ** 2).sum(axis=1)
    members = {centre}
    while country.fits(members):
        yield members
        if not (border := country.border(members)):
            return
        members = members | {min(border, key=distance.__getitem__)}


def walk(country, llr, members, schedule):
    scale, tries = math.sqrt(llr(members)), 0
    for temperature in itertools.chain(schedule.temperatures, itertools.repeat(0)):
        moved = False
        for area in schedule.areas:
            other = members ^ {area}
            if country.beside[area] & members and country.fits(other):
                tries += 1
                loss = (
                    scale * temperature * schedule.exponentials[tries % len(schedule.exponentials)]
                )
                if llr(other) > max(llr(members) * ABOVE - loss, 0) and country.is_connected(other):
                    members, moved = other, True
                    yield members
        if not (temperature or moved):
            return


def annealing(country, llr):
    best = {}
    for centre in country.areas:
        if own := list(circles(country, centre)):
            yield from ((centre, members) for members in own)
            best[centre] = first_best(own, llr)
    starts, left = [], [centre for centre in best if llr(best[centre])]
    while left:
        starts.append(best[first_best(left, lambda centre: llr(best[centre]))])
        left = [centre for centre in left if centre not in starts[-1]]
    walks = zip(itertools.cycle(starts), schedules(len(country.areas), Interpreter()))
    for source, (start, schedule) in enumerate(walks, len(country.areas)):
        yield from ((source, members) for members in walk(country, llr, start, schedule))


def windows(country, method, cases, score, direction):
    """(LLR, source, sign, members) of every listed window that leans the right way."""
    for sign in {"high": [1], "low": [-1], "both": [1, -1]}[direction]:
        known = {}

        def llr(members, sign=sign, known=known):
            if (key := tuple(sorted(members))) not in known:
                known[key] = score(key, sign)
            return known[key]

        if method == "upper_level_sets":
            listed = levels(country, cases, sign)
        elif method == "annealing":
            listed = annealing(country, llr)
        else:
            listed = itertools.chain(*(tree(country, llr, method, c) for c in country.areas))
        yield from ((llr(one), source, sign, one) for source, one in listed if llr(one) > 0)


def clusters(country, listed):
    """(members, statistic) in rank order. Of a source's windows that tie, its first counts."""
    left, found = list(listed), []
    while left:
        top = max(llr for llr, *_ in left)
        tied = {(w[1], w[2]): w for w in reversed(left) if w[0] * ABOVE >= top}
        llr, *_, members = min(tied.values(), key=lambda w: (len(w[3]), w[1], -w[2]))
        found.append((country.tidied(members), llr))
        left = [window for window in left if members.isdisjoint(window[3])]
    return found
