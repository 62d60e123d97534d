"""Distances along roads, rivers or any other lines."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..areas import Areas, column, points_of
from ..errors import examples, require
from ..run import Run
from .along import Mesh, next_along
from .geo_shapes import GeoShape, check_latitudes, geo_shape
from .interface import Ranker, Ranking
from .junctions import Joined, Polylines, Wiring, as_keys
from .ways import WayRanker, Ways

MOST_SEGMENTS = 5_000_000


class Network(Ranking):
    """Measure distance by the shortest way along lines. Pass it to a family as `ranking`.

    Each area's centre joins the nearest point of a line, and that stretch counts in its distance.
    An area that cannot be reached from a centre is in none of its windows. Ellipses are refused.

    Args:
        lines: Each line, in the areas' coordinates. It is a list of vertices (x, y), or a geometry
            as in GeoJSON or shapely. Lines connect where they share a vertex.
        costs: The cost of travelling each whole line, such as minutes, in place of its length. A
            radius is then in these units. The stretch from a centre to a line costs as much as
            the same length of that line.
        tolerance: A line that ends within this distance of another connects to it. By default it
            is a millionth of a typical segment's length.

    Example:
        >>> banks = Areas([0, 0, 9, 9], [0, 1, 0, 1])
        >>> roads = Network([[(0, 0), (9, 0), (20, 0), (20, 1), (9, 1), (0, 1)]])
        >>> model = Poisson([30, 5, 28, 6], [900] * 4)
        >>> scan(banks, model, Circular(ranking=roads)).clusters[0].areas
        (0, 2)
        >>> roads.links(banks).tolist()
        [[0, 2], [1, 3], [2, 3]]
    """

    def __init__(
        self, lines: Iterable[Any], costs: ArrayLike | None = None, tolerance: float | None = None
    ) -> None:
        self.lines = lines if isinstance(lines, Polylines) else _polylines(lines)
        segments = len(self.lines.xy) - len(self.lines.line)
        require(
            segments <= MOST_SEGMENTS,
            f"The network has {segments:,} segments, and the limit is {MOST_SEGMENTS:,}. Clip it "
            "to the study region, or simplify its lines.",
        )
        self.costs = None if costs is None else column(costs, "costs", self.lines.line[-1] + 1)
        if self.costs is not None:
            bad = np.flatnonzero(~np.isfinite(self.costs) | (self.costs < 0))
            require(not len(bad), f"`costs` is negative or missing for line {examples(bad)}.")
        require(tolerance is None or 0 <= tolerance < np.inf, "The tolerance must be from 0.")
        self.tolerance = tolerance
        self._last: OnNetwork | None = None

    def links(self, areas: Areas) -> np.ndarray:
        """The pairs of areas that are next to each other along the lines, for `Flexible`."""
        return self.placing(areas, Run()).links(areas)

    def placing(self, areas: Areas, run: Run, sites: Sequence[GeoShape] = ()) -> OnNetwork:
        """The graph with these areas and sites on it. It is kept, since a replay scans often."""
        last = self._last
        if last is None or not last.serves(areas, sites):
            last = self._last = run.call(lambda: OnNetwork(self, areas, sites, run))
        return last

    def ranker(self, areas: Areas, order: np.ndarray, run: Run) -> Ranker:
        return self.ranker_from((), areas, run)

    def ranker_from(self, sites: Sequence[GeoShape], areas: Areas, run: Run) -> Ranker:
        """The centres are the sites, or the areas if there are none."""
        own = self.placing(areas, run, sites)
        return WayRanker(own.ways(run), own.places_of(areas), run, len(sites), own.joined.rounding)


def _polylines(lines: Iterable[Any]) -> Polylines:
    shapes = [geo_shape(line, f"Line {number}") for number, line in enumerate(lines)]
    require(shapes, "The network has no lines. Give at least one.")
    others = [n for n, one in enumerate(shapes) if one.polygons or min(map(len, one.paths)) < 2]
    require(not others, f"`lines` holds points or polygons (at position {examples(others)}).")
    paths = [path for shape in shapes for path in shape.paths]
    return Polylines(
        np.concatenate(paths),
        np.repeat(np.arange(len(paths)), list(map(len, paths))),
        np.repeat(np.arange(len(shapes)), [len(shape.paths) for shape in shapes]),
    )


class OnNetwork:
    """A network with the areas of a map, and any sites, joined to it.

    A *place* is a distinct centre of areas. `places` gives each one's position among the points
    that were `joined`, and `entrances` gives those of each site's points.
    """

    def __init__(self, network: Network, areas: Areas, sites: Sequence[GeoShape], run: Run) -> None:
        check_latitudes(network.lines.xy, areas.degrees, "the network's lines")
        xy = np.column_stack([areas.x, areas.y])
        self._keys, first = np.unique(as_keys(xy), return_index=True)
        self._degrees, self._sites = areas.degrees, sites
        wiring = Wiring(network.lines, network.costs, network.tolerance, areas.degrees, run)
        self.tolerance = wiring.tolerance
        groups = [points_of(areas)[first]]
        if sites:
            feet = wiring.segments.nearest(groups[0], run, wiring.rates)
            joins = wiring.segments.at(feet.segment, feet.share)
        for site in sites:
            covered = groups[0][site.covers(xy[first], areas.degrees)]
            groups.append(np.vstack([wiring.entrances(site, joins, run), covered]))
        points, number = np.unique(np.concatenate(groups), axis=0, return_inverse=True)
        self.places, *self.entrances = np.split(number.ravel(), np.cumsum([*map(len, groups)])[:-1])
        self.joined = Joined(wiring, points, run)
        self._ways: Ways | None = None

    def serves(self, areas: Areas, sites: Sequence[GeoShape]) -> bool:
        same = sites is self._sites or not (sites or self._sites)
        known = np.isin(areas.x + 1j * areas.y, self._keys).all()
        return bool(same and known and areas.degrees == self._degrees)

    def places_of(self, areas: Areas) -> np.ndarray:
        return np.asarray(self._keys.searchsorted(areas.x + 1j * areas.y))

    def positions_of(self, areas: Areas) -> np.ndarray:
        """Each area's row in the `nodes`, `joins` and `gaps` of what was joined."""
        return np.asarray(self.places[self.places_of(areas)])

    def links(self, areas: Areas) -> np.ndarray:
        return next_along(self.joined, self.joined.joins[self.positions_of(areas)])

    def mesh(self, areas: Areas) -> Mesh:
        joined, nodes = self.joined, self.joined.nodes[self.positions_of(areas)]
        entrances = [np.unique(joined.nodes[own]) for own in self.entrances]
        return Mesh(joined.graph, joined.points, joined.pieces, joined.costs, nodes, entrances)

    def ways(self, run: Run) -> Ways:
        if self._ways is None:
            joined, targets = self.joined, self.joined.nodes[self.places]
            origins = [np.unique(joined.nodes[own]) for own in self.entrances]
            parts = joined.graph, origins or list(targets[:, None]), targets, joined.points
            self._ways = run.call(lambda: Ways(*parts, run))
        return self._ways
