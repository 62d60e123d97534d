"""Colours for layers and reports, from ColorBrewer's colour-blind-safe schemes (Cynthia Brewer)."""

import math
from collections.abc import Sequence

NAMED = 20
"""How many clusters get a shade and a legend entry of their own, and an outline that no other
cluster hides. The rest share their shades and entries."""
BOLD = 5
"""How many clusters get a thick outline, and a large number on a crowded map."""
RAMPS = {
    "high": ("#a50026", "#d73027", "#f46d43", "#fdae61", "#fec980"),
    "low": ("#253494", "#2166ac", "#4393c3", "#74add1", "#9ecae1"),
    "mixed": ("#40004b", "#762a83", "#9970ab", "#b08fbf", "#c2a5cf"),
}
"""From the strongest cluster to the weakest. Each grows lighter all the way, as it does in grey."""
TINT = 0.25
"""How much of its colour the areas of an outlined cluster get."""
STRONG = {
    "high": ("#b2182b", "#e66101", "#f1a340"),
    "low": ("#2166ac", "#4393c3", "#74add1"),
    "mixed": ("#762a83", "#9970ab", "#c2a5cf"),
}
PALE = {"high": "#fddbc7", "low": "#d1e5f0", "mixed": "#e7d4e8"}
GROUND, BORDER, INK, NETWORK = "#f2f2f0", "#b8b8b4", "#222222", "#5b7f95"

RATIO_CLASSES = (
    (0.0, 0.5, "#2166ac"),
    (0.5, 0.8, "#92c5de"),
    (0.8, 1.25, "#f7f7f7"),
    (1.25, 2.0, "#f4a582"),
    (2.0, float("inf"), "#b2182b"),
)
SHARE_CLASSES = (
    (0.0, 0.01, GROUND),
    (0.01, 0.05, "#ffffb2"),
    (0.05, 0.25, "#fecc5c"),
    (0.25, 0.5, "#fd8d3c"),
    (0.5, 0.8, "#f03b20"),
    (0.8, float("inf"), "#bd0026"),
)
BORDER_CLASSES = (
    (0.0, 0.05, GROUND),
    (0.05, 0.25, "#dadaeb"),
    (0.25, 0.5, "#bcbddc"),
    (0.5, 0.75, "#9e9ac8"),
    (0.75, 0.95, "#756bb1"),
    (0.95, float("inf"), "#54278f"),
)


def mixed(one: str, other: str, share: float) -> str:
    """The colour that lies `share` of the way from one to the other."""
    pairs = zip(bytes.fromhex(one[1:]), bytes.fromhex(other[1:]))
    return "#" + bytes(round(a + share * (b - a)) for a, b in pairs).hex()


def tinted(colour: str) -> str:
    return mixed(GROUND, colour, TINT)


def shades(clusters: Sequence[tuple[str, float]]) -> list[str]:
    """Colours for the significant clusters, by their directions and statistics, best first.

    Half of a cluster's way to the palest shade comes from its statistic as a share of the best
    one's. The other half comes from its rank, so that clusters of like strength still differ.
    """
    count = min(max(len(clusters), 3), NAMED + 1)
    colours, paleness = [], 0.0
    for place, (direction, statistic) in enumerate(clusters):
        best, ramp = clusters[0][1], RAMPS[direction]
        weakness = 1 - min(max(statistic / best, 0), 1) if 0 < best < math.inf else 0
        paleness = max(paleness, (weakness + math.log(1 + place, count)) / 2)
        position = (len(ramp) - 1) * (1 if place >= NAMED else paleness)
        below = min(int(position), len(ramp) - 2)
        colours.append(mixed(ramp[below], ramp[below + 1], position - below))
    return colours


def share_label(least: float, below: float) -> str:
    if not least:
        return f"Under {below:.0%}"
    return f"{least:.0%} or more" if below > 1 else f"{least:.0%} to {below:.0%}"
