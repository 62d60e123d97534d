"""A scan's sites as SaTScan's grid file, and its network as SaTScan's network file."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core import sphere
from ....core.areas import points_of
from ....core.errors import require
from ....core.ranking.interface import CELLS_AT_ONCE
from ....core.ranking.network import Network
from ....core.ranking.sites import Sites
from ....core.run import Run, spans
from ....core.windows.family import size_limit
from ....host.log import Log
from .. import distances
from ..prm.place_settings import GRID, NETWORK
from .scanned import Scanned

MOST_LINKS = 5_000_000
NO_DISTANCE = 1e-30
"""SaTScan takes no link of length 0, which two areas with the same centre would have."""


def lacking_places(scan: Scanned) -> list[str]:
    if not (isinstance(sites := scan.ranking, Sites) and scan.kind.in_space):
        return []
    faults = {
        "sites (CENTRES) on a network (NETWORK)": sites.network is not None,
        "sites (CENTRES) that are not single points": not all(one.is_point for one in sites.shapes),
    }
    return [what for what, holds in faults.items() if holds]


def length_in_files(scan: Scanned, length: float) -> float:
    """Where the coordinates are degrees, SaTScan's distances are in kilometres."""
    if not scan.degrees or "NETWORK_COST" in scan.analysis.data:
        return length
    return length / 1000 if isinstance(scan.ranking, Network) else distances.kilometres_of(length)


def in_coordinates(scan: Scanned, x: np.ndarray, y: np.ndarray) -> list[tuple[float, float]]:
    """Points as the coordinates file and the grid file hold them."""
    if scan.degrees:
        x, y = y, x - 360 * (x / 360).round()
    elif scan.areas.degrees:
        x, y = sphere.LocalPlane(points_of(scan.areas)).project(sphere.to_space(x, y)).T
    return list(zip(x.tolist(), y.tolist()))


def place_files(scan: Scanned, words: list[str], log: Log) -> tuple[dict[str, Any], dict[str, str]]:
    """The settings, and the text of each file by its name."""
    if isinstance(scan.ranking, Sites):
        xy = np.array([one.paths[0][0] for one in scan.ranking.shapes])
        text = "".join(f"{x!r} {y!r}\n" for x, y in in_coordinates(scan, *xy.T))
        return {"UseGridFile": True, GRID: "analysis.grd"}, {"analysis.grd": text}
    if not isinstance(scan.ranking, Network):
        return {}, {}
    log.note(
        "SaTScan's network file links the areas directly, each pair by the shortest way between "
        "them. With the lines themselves, SaTScan would centre windows on every junction, and "
        "could go the long way around a loop."
    )
    one, other, lengths = _links(scan, scan.ranking, log)
    lengths = np.maximum(lengths * length_in_files(scan, 1.0), NO_DISTANCE)
    rows = log.each(zip(one.tolist(), other.tolist(), lengths.tolist()), every=20_000)
    text = "".join(f"{words[a]} {words[b]} {length!r}\n" for a, b, length in rows)
    alone = np.setdiff1d(np.arange(len(words)), np.append(one, other))
    text += "".join(f"{words[area]}\n" for area in alone)
    return {"UseLocationsNetworkFile": True, NETWORK: "analysis.nwk"}, {"analysis.nwk": text}


def _links(scan: Scanned, network: Network, log: Log) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each area is linked to all that its windows can hold, and to those that then end them."""
    count, sizes, radius = len(scan.areas), scan.model.sizes, scan.analysis.max_radius
    run, limit = Run(1, lambda *_: log.step()), size_limit(sizes, scan.analysis.max_share)
    ranker = network.ranker(scan.areas, np.arange(count), run)
    keys, lengths, total = [], [], 0
    for span in spans(count, max(1, CELLS_AT_ONCE // count)):
        centres = np.array(span)
        near, far = run.call(lambda own=centres: ranker.rank(own, count))  # type: ignore[misc]
        last = np.minimum((np.cumsum(sizes[near], axis=1) <= limit).sum(axis=1), count - 1)
        kept = far <= ranker.widened(far[np.arange(len(far)), last])[:, None]
        kept &= np.arange(count) < ranker.within(centres, near, far, radius)[:, None]
        row, place = np.nonzero(kept & (near != centres[:, None]))
        ends = np.sort([centres[row], near[row, place]], axis=0).astype(np.int64)
        keys.append(ends[0] * count + ends[1])
        lengths.append(far[row, place])
        require(
            (total := total + len(row)) <= 2 * MOST_LINKS,
            f"SaTScan's network file would have over {MOST_LINKS:,} links. Lower the largest "
            "radius (MAX_RADIUS) or share (MAX_SHARE), or skip the folder (SATSCAN_FOLDER).",
        )
    distinct, first = np.unique(np.concatenate(keys), return_index=True)
    return distinct // count, distinct % count, np.concatenate(lengths)[first]
