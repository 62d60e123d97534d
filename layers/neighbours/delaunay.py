"""Neighbours of points."""

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay

from ...core import Areas, sphere
from ...core.areas import plane_of
from .contiguity import check_link_count, distinct_pairs


def delaunay_links(areas: Areas) -> np.ndarray:
    """Points at one place are linked to each other, and share that place's links."""
    places, place_of = np.unique(np.column_stack([areas.x, areas.y]), axis=0, return_inverse=True)
    place_of = place_of.ravel()
    if areas.degrees and len(places) > 1:
        places = _stereographic(plane_of(Areas(places[:, 0], places[:, 1], degrees=True)))
    edges, stands_for = _triangulate(places - places.mean(axis=0))
    place_of = stands_for[place_of]
    edges = np.concatenate([edges, np.repeat(np.arange(len(places)), 2).reshape(-1, 2)])
    points_at = np.bincount(place_of, minlength=len(places)).astype(float)
    check_link_count(points_at[edges].prod(axis=1).sum() / 2)
    at = sparse.csr_matrix(
        (np.ones(len(areas)), (np.arange(len(areas)), place_of)), (len(areas), len(places))
    )
    linked = sparse.csr_matrix((np.ones(len(edges)), tuple(edges.T)), (len(places), len(places)))
    return distinct_pairs(np.column_stack((at @ linked @ at.T).nonzero()))


def _stereographic(equidistant: np.ndarray) -> np.ndarray:
    """This projection keeps circles round, so it has the same triangulation as the sphere."""
    half = np.hypot(*equidistant.T) / (2 * sphere.RADIUS)
    return np.asarray(equidistant * (np.sinc(half / np.pi) / np.cos(half))[:, None])


def _triangulate(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges, and each place's vertex. Places too close to tell apart share a vertex."""
    stands_for = np.arange(len(places))
    _, spreads, axes = np.linalg.svd(places, full_matrices=False)
    if len(places) > 2 and spreads[1] > 1e-9 * spreads[0]:
        try:
            mesh = Delaunay(places)
        except RuntimeError:
            pass  # The places are so nearly on a line that Qhull gives up.
        else:
            stands_for[mesh.coplanar[:, 0]] = mesh.coplanar[:, 2]
            return distinct_pairs(mesh.simplices[:, [0, 1, 1, 2, 2, 0]]), stands_for
    along = np.argsort(places @ axes[0])
    return np.column_stack([along[:-1], along[1:]]), stands_for
