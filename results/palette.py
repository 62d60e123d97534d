"""Colours for layers and reports, from ColorBrewer's colour-blind-safe schemes (Cynthia Brewer)."""

STRONG = {
    "high": ("#b2182b", "#e66101", "#f1a340"),
    "low": ("#2166ac", "#4393c3", "#74add1"),
    "mixed": ("#762a83", "#9970ab", "#c2a5cf"),
}
PALE = {"high": "#fddbc7", "low": "#d1e5f0", "mixed": "#e7d4e8"}
GROUND, BORDER, INK = "#f2f2f0", "#b8b8b4", "#222222"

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


def cluster_colour(direction: str, significant: bool, place: int) -> str:
    """`place` counts the better clusters of the same direction."""
    shades = STRONG[direction]
    return shades[min(place, len(shades) - 1)] if significant else PALE[direction]


def share_label(least: float, below: float) -> str:
    if not least:
        return f"Under {below:.0%}"
    return f"{least:.0%} or more" if below > 1 else f"{least:.0%} to {below:.0%}"
