"""What the user should know of how well a network and sites fit the map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...core.areas import points_of
from ...core.errors import counted, examples, require
from ...core.ranking.junctions import Joined
from ...core.ranking.network import OnNetwork
from ...core.ranking.segments import Segments
from ...core.ranking.sites import Sites
from ...core.run import Run
from ..study import Study


def length_in_words(length: float, unit: str) -> str:
    if unit == "m" and length >= 1000:
        length, unit = length / 1000, "km"
    return f"{length:,.0f} {unit}" if length >= 100 else f"{length:.3g} {unit}"


def _width(study: Study) -> float:
    return float(np.linalg.norm(np.ptp(points_of(study.areas), axis=0)))


def describe_network(study: Study, on: OnNetwork, name: str, sites: Sequence[str]) -> None:
    """Log the network's separate parts, and the areas and sites that lie far from its lines."""
    log, unit, joined = study.rows.log, study.frame.unit, on.joined
    own, width = on.positions_of(study.areas), _width(study)
    gaps = joined.gaps[own]
    require(
        gaps.min() <= width or not width,
        f'The network "{name}" (NETWORK) lies {length_in_words(gaps.min(), unit)} from the nearest '
        "area, which is more than the width of the map. Check each layer's CRS in Layer "
        "Properties, or choose another network.",
    )
    count, part = connected_components(joined.graph, directed=False)
    log.note(
        f'The network "{name}" is in {counted(count, "part")}. Half of the areas\' centres lie '
        f"within {length_in_words(float(np.median(gaps)), unit)} of a line. The farthest "
        f"({study.labels[gaps.argmax()]}) is {length_in_words(gaps.max(), unit)} from one."
    )
    remedy = (
        "Lines connect only at a shared vertex, or where one ends on another. If the parts should "
        "connect, draw the missing lines, split the lines where they cross, or raise the tolerance "
        "(TOLERANCE) to the width of the gaps."
    )
    of_areas = part[joined.nodes[own]]
    if np.ptp(of_areas):
        gap = _narrowest_gap(joined, part, of_areas, Run(1, log.step))
        width_of_gap = (
            f"The narrowest gap to the largest part is {length_in_words(gap, unit)} wide."
        )
        warn_of_parts(study, of_areas, f"{width_of_gap} {remedy}" if gap < np.inf else remedy)
    places = np.unique(points_of(study.areas), axis=0)
    spacing = np.median(cKDTree(places).query(places, 2)[0][:, 1])
    far = max(2 * spacing, min(5 * np.median(gaps), width / 10))
    of_sites = np.array([joined.gaps[entrances].min() for entrances in on.entrances])
    for noun, names, lengths in (("area", study.labels, gaps), ("site", sites, of_sites)):
        order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths > far)]
        if listed := [f"{names[n]}: {length_in_words(lengths[n], unit)}" for n in order]:
            log.warn(
                f"{counted(len(listed), f'{noun} lies', f'{noun}s lie')} far from any line of the "
                f"network ({examples(listed)}). The straight way to the nearest line counts in "
                "every distance. Check that the network covers the map."
            )
    for site, entrances in zip(sites, on.entrances):
        if not np.isin(part[joined.nodes[entrances]], of_areas).any():
            log.warn(f"{site} joins a part of the network that no area joins. {remedy}")


def _narrowest_gap(joined: Joined, part: np.ndarray, of_areas: np.ndarray, run: Run) -> float:
    """The least tolerance that would join the part with the most areas to another with areas.

    `part` numbers the part of each node, and `of_areas` that of each area. The result is infinite
    if those parts have no loose end of a line.
    """
    parts, sizes = np.unique(of_areas, return_counts=True)
    largest = part == parts[sizes.argmax()]
    others = np.isin(part, parts) & ~largest
    is_end = np.bincount(joined.pieces.ravel(), minlength=len(part)) == 1
    gap = np.inf
    for ends, lines in ((largest, others), (others, largest)):
        pieces, points = joined.pieces[lines[joined.pieces[:, 0]]], joined.points[ends & is_end]
        if len(pieces) and len(points):
            segments = Segments(joined.points[pieces[:, 0]], joined.points[pieces[:, 1]])
            gap = min(gap, segments.least_gap(points, run))
    return float(gap)


def warn_of_parts(study: Study, part: np.ndarray, remedy: str) -> None:
    """`part` numbers the part of the network that each area is on."""
    _, first, sizes = np.unique(part, return_index=True, return_counts=True)
    if len(sizes) > 1:
        listed = (
            f'{counted(size, "area")} on the part with "{study.labels[area]}"'
            for area, size in sorted(zip(first, sizes), key=lambda one: -one[1])
        )
        study.rows.log.warn(
            f"The areas lie on {len(sizes):,} separate parts of the network, and no way leads from "
            f"one to another ({examples(listed, 4)}). {remedy}"
        )


def warn_of_distant_sites(study: Study, sites: Sites, names: Sequence[str], run: Run) -> None:
    ranker = sites.ranker(study.areas, np.arange(len(study.ids)), run)
    gaps = run.call(lambda: ranker.rank(np.arange(len(names)), 1))[1][:, 0]
    far = np.flatnonzero(gaps > _width(study))
    if listed := [f"{names[n]}: {length_in_words(gaps[n], study.frame.unit)}" for n in far]:
        study.rows.log.warn(
            f"{counted(len(far), 'site lies', 'sites lie')} farther from the nearest area than the "
            f"map is wide ({examples(listed)}). Check the sites, and each layer's CRS."
        )
