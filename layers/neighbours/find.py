"""A study's links from its geometry, and what the user should know about any links."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from ...core.areas import adjacency
from ...core.errors import counted, examples
from ..study import Study
from .contiguity import find_contacts
from .delaunay import delaunay_links


def links_from_geometry(study: Study, rook: bool, tolerance: float | None) -> np.ndarray:
    log = study.rows.log
    if study.is_points:
        log.note("The layer holds points, so neighbours are those of a Delaunay triangulation.")
        return delaunay_links(study.areas)
    stretch = study.frame.stretch(study.centres)
    shapes = study.shapes
    if np.any(stretch != 1):
        shapes = shapely.transform(shapes, lambda xy: xy * stretch)
    full_turn = 360 * stretch[0] if study.frame.degrees else None
    contacts = find_contacts(shapes, rook, tolerance, full_turn, log)
    if len(contacts.gaps):
        order = np.argsort(contacts.gaps)
        pairs = (f"{study.labels[a]} and {study.labels[b]}" for a, b in contacts.near_misses[order])
        unit = study.frame.unit
        log.warn(
            f"{counted(len(order), 'pair of areas just misses', 'pairs of areas just miss')}, with "
            f"gaps up to {contacts.gaps.max():.3g} {unit} ({examples(pairs, 4)}). If they should "
            f"be neighbours, raise the tolerance (TOLERANCE), now {contacts.tolerance:.3g} {unit}."
        )
    return contacts.links


def describe_links(study: Study, links: np.ndarray) -> int:
    """Log the links, islands and separate parts. Returns the number of islands."""
    log = study.rows.log
    size = counted(len(study.ids), "point" if study.is_points else "area")
    log.note(f"The map has {size} with {counted(len(links), 'link')}.")
    labels = connected_components(adjacency(links, np.arange(len(study.ids))), directed=False)[1]
    sizes = np.bincount(labels)
    islands = [study.labels[area] for area in np.flatnonzero(sizes[labels] == 1)]
    remedy = "To link them, draw lines in the layer from Build neighbours, and use that."
    if islands:
        log.warn(
            f"{counted(len(islands), 'area is an island', 'areas are islands')}, with no "
            f"neighbour to form a cluster with ({examples(islands)}). {remedy}"
        )
    parts = sorted(np.flatnonzero(sizes > 1), key=lambda label: -sizes[label])
    if len(parts) > 1:
        first = np.unique(labels, return_index=True)[1]
        listed = (f"{sizes[label]:,} areas with {study.labels[first[label]]}" for label in parts)
        log.warn(
            f"The map has {len(parts):,} separate parts, and no cluster can span two "
            f"({examples(listed, 4)}). {remedy}"
        )
    return len(islands)
