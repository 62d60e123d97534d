"""SaTScan's grid, network and neighbours files, each as the locations and the ranking it gives."""

from __future__ import annotations

import contextlib
import math
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ....core import sphere
from ....core.errors import InputError, counted, examples, require
from ....core.ranking.along import Mesh
from ....core.ranking.by_rows import Listed
from ....core.ranking.segments import in_space
from ....core.ranking.sites import Sites
from ....core.ranking.ways import Linked, graph_of
from ...places.geography import Geography
from .. import names
from ..distances import EARTH_KM
from ..prm.file_paths import read_sheet
from ..prm.place_settings import COORDINATES, GRID, META, NEIGHBOURS, NETWORK, length_of
from ..prm.request import Request
from ..words import positive, short
from .case_files import Locations, read_locations, read_points
from .sheet import Sheet

LOOPS = (
    "The network has loops. Distance is the shortest way here. SaTScan keeps the first way that it "
    "finds to a location, which around a loop can be longer, so its clusters can differ."
)


def read_places(request: Request) -> Locations:
    if NEIGHBOURS in request.paths:
        return _listed(request)
    if NETWORK in request.paths:
        return _linked(request)
    places = read_locations(request)
    return places._replace(geography=_grid(request)) if GRID in request.paths else places


def _grid(request: Request) -> Geography:
    degrees = request.file["CoordinatesType"] == 1
    layout = "latitude, longitude (as CoordinatesType is 1)" if degrees else "x, y"
    sheet = read_sheet(request.file, GRID, request.paths[GRID], layout)
    points = np.column_stack(read_points(sheet, 0, degrees))
    for row, words in enumerate(sheet.rows):
        if len(words) == 6 and request.kind.in_time:
            raise sheet.misread(row, "ClusterScan has no range of dates for each centre.")
        if len(words) not in (2, 6):
            raise sheet.misread(row, "a centre has two coordinates, and no id.")
    sites = [f"Site {number}" for number in range(1, len(points) + 1)]
    return Geography(Sites(points), site_names=sites, site_shapes=shapely.points(points))


def _linked(request: Request) -> Locations:
    file, layout = request.file, "id, the id of a neighbour, the distance (if it is not straight)"
    sheet = read_sheet(file, NETWORK, request.paths[NETWORK], layout)
    sheet.column(0, "id", str)
    place_of = _numbered(sheet, [name for words in sheet.rows for name in words[:2]])
    known = read_locations(request) if COORDINATES in request.paths else None
    sheet = sheet.take(sheet.widths > 1)  # An id alone has no neighbour.
    ends = [sheet.column(place, "id", place_of.__getitem__) for place in (0, 1)]
    one, other = np.array(ends, np.int64)
    if len(same := np.flatnonzero(one == other)):
        raise sheet.misread(same[0], "a location is linked to itself.")
    given = np.array(sheet.column(2, "distance", _length, "-"), float) * length_of(file, 1.0)
    xy, degrees = _coordinates(place_of, known), bool(known and known.degrees)
    points = in_space(xy, degrees)
    # SaTScan measures a link by its chord, through a slightly smaller Earth.
    straight = np.linalg.norm(points[one] - points[other], axis=1)
    straight *= 1000 * EARTH_KM / sphere.RADIUS if degrees else 1
    costs = np.where(np.isnan(given), straight, given)
    if len(unknown := np.flatnonzero(np.isnan(costs))):
        raise sheet.misread(unknown[0], "the link has no distance, and an end has no coordinates.")
    graph = graph_of(len(place_of), one, other, costs)
    if graph.nnz // 2 > len(place_of) - connected_components(graph, directed=False)[0]:
        file.log.warn(LOOPS)
    places = _locations(request, NETWORK, place_of, known, graph)
    points, links, mesh = in_space(places.points, degrees), sparse.triu(graph).tocoo(), None
    if known:
        pieces = np.column_stack([links.row, links.col])
        mesh = Mesh(graph, points, pieces, links.data, np.arange(len(points)))
    return places._replace(geography=Geography(Linked(graph, points if known else None), mesh))


def _length(text: str) -> float:
    return math.nan if text == "-" else positive()(text)


def _listed(request: Request) -> Locations:
    file, layout = request.file, "the id of a centre, then those of its neighbours, nearest first"
    groups = {}
    if META in request.paths:
        meta = read_sheet(
            file, META, request.paths[META], "a name, then the ids that it stands for"
        )
        groups = _meta_locations(meta)
    sheet = read_sheet(file, NEIGHBOURS, request.paths[NEIGHBOURS], layout)
    rows = [[groups.get(word, [word]) for word in words if word] for words in sheet.rows]
    flat = [[name for group in row for name in group] for row in rows]
    for row, words in enumerate(sheet.rows):
        if len(set(words)) < len(words):
            raise sheet.misread(row, f'"{short(max(words, key=words.count))}" is in it twice.')
    place_of = _numbered(sheet, [name for own in (*flat, *groups.values()) for name in own])
    lists = Listed([[[place_of[name] for name in group] for group in row] for row in rows])
    known = None
    if COORDINATES in request.paths:  # They play no part, but they give a map.
        with contextlib.suppress(InputError):
            known = read_locations(request)
    one, other = (np.concatenate([own[cut] for own in lists.areas]) for cut in np.s_[1:, :-1])
    graph = graph_of(len(place_of), one, other, np.ones(len(one)))
    places = _locations(request, NEIGHBOURS, place_of, known, graph)
    return places._replace(geography=Geography(lists))


def _meta_locations(sheet: Sheet) -> dict[str, list[str]]:
    """The ids that each name stands for. A name may stand for other such names."""
    sheet.column(1, "id", str)
    own: dict[str, list[str]] = {}
    for name, *members in sheet.rows:
        own.setdefault(name, []).extend(filter(None, members))
    groups = {}
    for row, (name, *_) in enumerate(sheet.rows):
        members = list(own[name])
        for member in members:
            members += [one for one in own.get(member, ()) if one not in members]
        if name in members:
            raise sheet.fault(row, f'"{short(name)}" stands for itself. Correct it.')
        groups[name] = [member for member in dict.fromkeys(members) if member not in own]
    return groups


def _numbered(sheet: Sheet, ids: list[str]) -> dict[str, int]:
    distinct = sorted(set(ids))
    require(len(distinct) > 1, f'"{sheet.name}" has one location, and a scan compares two or more.')
    return {name: place for place, name in enumerate(distinct)}


def _coordinates(place_of: dict[str, int], known: Locations | None) -> np.ndarray:
    """NaN for a location that has none."""
    if known is None:
        return np.full((len(place_of), 2), np.nan)
    rows = [known.place_of.get(name, -1) for name in place_of]
    return np.asarray(np.vstack([known.points, [np.nan, np.nan]])[rows])


def _locations(
    request: Request, setting: str, place_of: dict[str, int], known: Locations | None, graph: Any
) -> Locations:
    """The locations are those of this file. Coordinates only say where to draw them."""
    log, path, words = request.file.log, request.paths[setting], list(place_of)
    xy = _coordinates(place_of, known)
    absent = np.isnan(xy[:, 0])
    if absent.all():
        xy = np.column_stack(np.divmod(range(len(words)), math.isqrt(len(words) - 1) + 1)) * 1.0
    elif absent.any():
        placed = np.flatnonzero(~absent)
        nearest = dijkstra(graph, indices=placed, min_only=True, return_predecessors=True)[2]
        xy[absent] = xy[np.where(nearest < 0, placed[0], nearest)[absent]]
        log.warn(
            f"{counted(absent.sum(), 'location has', 'locations have')} no coordinates "
            f"({examples(map(short, np.array(words)[absent]))}), and will be drawn at a neighbour. "
            "That does not change the clusters."
        )
    ids = names.restored(words, request.paths.get(COORDINATES, path), log)
    degrees = bool(known and known.degrees and not absent.all())
    return Locations(place_of, ids, xy, degrees, path.name, placed=not absent.all())
