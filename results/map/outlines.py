"""Clusters' shapes: their areas dissolved, and the circles and ellipses that found them."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ...core import Cluster, sphere
from ...core.areas import plane_of, points_of
from ...layers.satscan.shown import Shown
from ...layers.study import Study

CORNERS = 720


def united(study: Study, areas: Sequence[int]) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.union_all(study.shapes[list(areas)]))
    if study.is_points:
        return shapely.multipoints(parts)
    return shapely.multipolygons(parts[shapely.get_dimensions(parts) == 2])


def window_outline(study: Study, cluster: Cluster) -> shapely.Geometry:
    """A polygon just outside the window, so that it holds the centre on the window's edge.

    A window of one place has no size, and is drawn halfway to the next place. One that is
    neither a circle nor an ellipse is drawn as its convex hull.
    """
    if isinstance(study, Shown):
        return study.brought_in(window_outline(study.scanned, cluster))
    figures, centre = cluster.figures, cluster.centre or 0
    if "radius" not in figures and "semi_minor" not in figures:
        margin = np.ptp(study.centres, axis=0).max() / 200 or 1.0
        return united(study, cluster.areas).convex_hull.buffer(margin)
    is_circle = "radius" in figures
    points = points_of(study.areas)
    minor = figures["radius" if is_circle else "semi_minor"]
    major = minor if is_circle else figures["semi_major"]
    if minor == 0:
        distances = np.linalg.norm(points - points[centre], axis=1)
        minor = major = distances[distances > 0].min() / 2 if distances.any() else 1.0
    turn = np.linspace(0, 2 * np.pi, CORNERS, endpoint=False)
    ring = (major * np.cos(turn) + 1j * minor * np.sin(turn)) / math.cos(1.01 * math.pi / CORNERS)
    ring *= np.exp(1j * math.radians(figures.get("angle", 0)))
    offsets = np.column_stack([ring.real, ring.imag])
    if not study.frame.degrees:
        return shapely.Polygon(study.centres[centre] + offsets / study.frame.metres)
    if is_circle:
        outline = sphere.LocalPlane(points[centre : centre + 1]).to_degrees(offsets)
    else:
        outline = sphere.LocalPlane(points).to_degrees(plane_of(study.areas)[centre] + offsets)
    outline[:, 0] -= 360 * np.round((outline[:, 0] - study.centres[centre, 0]) / 360)
    return shapely.Polygon(outline)
