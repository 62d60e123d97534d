"""The shape of a cluster's window, also along a network or around a site."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...core import Cluster, sphere
from ...core.areas import points_of
from ...core.ranking.along import Mesh
from ...core.ranking.geo_shapes import near_longitude
from ...core.ranking.segments import in_space, lengths, on_the_map
from ...layers.satscan.shown import Shown
from ...layers.study import Study
from ..findings import Findings
from .outlines import CORNERS, window_outline


def window_shape(findings: Findings, cluster: Cluster) -> shapely.Geometry:
    """Lines if the scan was along a network that can be drawn, and otherwise a polygon."""
    mesh, study = findings.geography.mesh, getattr(findings.study, "scanned", findings.study)
    if mesh is not None:
        lines = shapely.multilinestrings(
            shapely.linestrings(placed(study, _reached(mesh, cluster)))
        )
        merged = shapely.get_parts(shown_shape(findings, shapely.line_merge(lines)))
        return shapely.MultiLineString([one for one in merged if not one.is_empty])
    if "site" not in cluster.figures:
        if findings.geography.ranking is not None:  # Its radius is no distance on the map.
            cluster = replace(cluster, figures={})
        return window_outline(findings.study, cluster)
    site = findings.geography.site_shapes[int(cluster.figures["site"])]
    return shown_shape(findings, _around(study, site, cluster))


def shown_shape(findings: Findings, shape: shapely.Geometry) -> shapely.Geometry:
    """A shape in the coordinates that were scanned, in those of the results."""
    return findings.study.brought_in(shape) if isinstance(findings.study, Shown) else shape


def shown_sites(findings: Findings) -> list[shapely.Geometry]:
    return [shown_shape(findings, shape) for shape in findings.geography.site_shapes]


def placed(study: Study, stretches: np.ndarray) -> np.ndarray:
    """Stretches of a `Mesh` in the coordinates of the study's layer."""
    xy = on_the_map(stretches.reshape(-1, stretches.shape[2]))
    xy = near_longitude(xy, study.centres[0, 0]) if study.frame.degrees else xy / study.frame.metres
    return xy.reshape(-1, 2, 2)


def _reached(mesh: Mesh, cluster: Cluster) -> np.ndarray:
    """A flexible window has no radius, and is drawn as the ways from its centre to its areas.

    A window that holds no line is drawn halfway to the next place, as a circle would be.
    """
    figures, starts = cluster.figures, mesh.nodes[[cluster.centre or 0]]
    if "site" in figures:
        starts = mesh.entrances[int(figures["site"])]
    if "radius" in figures:
        found = mesh.within_reach(starts, figures["radius"])
    else:
        found = mesh.ways_to(starts[0], mesh.nodes[list(cluster.areas)])
    if not len(found) and len(mesh.pieces):
        found = _halfway(mesh, starts, np.delete(mesh.nodes, list(cluster.areas)))
    return found[lengths(found[:, 0], found[:, 1]) > 0]


def _halfway(mesh: Mesh, starts: np.ndarray, others: np.ndarray) -> np.ndarray:
    """A place may lie beside the lines, so the way is halved between the points that they join."""
    distances, beside = mesh.distances(starts), ~np.isin(others, mesh.pieces)
    beyond = distances[np.append(others[~beside], mesh.graph[others[beside]].indices)]
    start = distances[mesh.pieces].min()
    beyond = beyond[np.isfinite(beyond) & (beyond > start)]
    reach = (start + beyond.min()) / 2 if len(beyond) else start + np.median(mesh.costs)
    return mesh.within_reach(starts, reach if math.isfinite(reach) else 0.0)


def _around(study: Study, site: shapely.Geometry, cluster: Cluster) -> shapely.Geometry:
    """All within the cluster's reach of the site, and a little more, so that it holds its edge."""
    figures, degrees, points = cluster.figures, study.frame.degrees, points_of(study.areas)
    own = in_space(shapely.get_coordinates(site) * study.frame.metres, degrees)
    plane: Any = sphere.LocalPlane(own if "radius" in figures else points) if degrees else None
    ratio, turn = figures.get("shape", 1.0), math.radians(figures.get("angle", 0.0))
    cos, sin = math.cos(turn), math.sin(turn)
    matrix = np.array([[cos / ratio, -sin], [sin / ratio, cos]])

    def flat(xy: np.ndarray) -> np.ndarray:
        metres = plane.project(in_space(xy, True)) if degrees else xy * study.frame.metres
        return np.asarray(metres @ matrix)

    def back(xy: np.ndarray) -> np.ndarray:
        metres = xy @ np.linalg.inv(matrix)
        if not degrees:
            return np.asarray(metres / study.frame.metres)
        return near_longitude(plane.to_degrees(metres), study.centres[0, 0])

    shape, reach = (
        shapely.transform(site, flat),
        figures.get("radius", figures.get("semi_minor", 0)),
    )
    if not reach and not shape.area:
        gaps = shapely.distance(shape, shapely.points(flat(study.centres)))
        reach = np.delete(gaps, list(cluster.areas)).min(initial=np.ptp(gaps) or 2.0) / 2
    reach /= math.cos(1.01 * math.pi / CORNERS)
    return shapely.transform(shapely.buffer(shape, reach, quad_segs=CORNERS // 4), back)
