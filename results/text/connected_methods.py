"""What a report's methods paragraph says of the connected scans, with the sources."""

from ...core.windows.connected import annealing
from ...core.windows.connected.connected_search import Connected

SOURCES = {
    "Patil and Taillie 2004": "Patil GP, Taillie C. Upper level set scan statistic for detecting "
    "arbitrarily shaped hotspots. Environmental and Ecological Statistics 2004; 11: 183-197.",
    "Assunção and others 2006": "Assunção R, Costa M, Tavares A, Ferreira S. Fast detection of "
    "arbitrarily shaped disease clusters. Statistics in Medicine 2006; 25: 723-742.",
    "Costa, Assunção and Kulldorff 2012": "Costa MA, Assunção RM, Kulldorff M. Constrained "
    "spanning tree algorithms for irregularly-shaped spatial clustering. Computational Statistics "
    "& Data Analysis 2012; 56: 1771-1783.",
    "Duczmal and Assunção 2004": "Duczmal L, Assunção R. A simulated annealing strategy for the "
    "detection of arbitrarily shaped spatial clusters. Computational Statistics & Data Analysis "
    "2004; 45: 269-286.",
}

_GROWN = "grew a window from every area, adding the bordering area that gave the highest ratio"
_VARIANT = f"spanning tree (Costa, Assunção and Kulldorff 2012) {_GROWN}"
_SEARCHES = {
    "upper_level_sets": "The upper level set scan (Patil and Taillie 2004) took the areas in order "
    "of their rates, and searched every connected set that formed on the way.",
    "dynamic_tree": f"The dynamic spanning tree (Assunção and others 2006) {_GROWN}.",
    "early_stopping": f"The early stopping {_VARIANT}, until the ratio no longer rose.",
    "double_connection": f"The double connection {_VARIANT}, until the ratio no longer rose. From "
    "the third on, an area needed two links into the window.",
    "maximum_linkage": f"The maximum linkage {_VARIANT} among those with the most links into the "
    "window.",
    "annealing": "Simulated annealing (after Duczmal and Assunção 2004) walked over connected sets "
    f"from the best circles, in {annealing.WALKS} walks of {annealing.SWEEPS} cooling sweeps and a "
    "greedy finish. It need not find the best set.",
}


def windows(family: Connected) -> str:
    most = f" and {family.max_areas} areas" if family.max_areas else ""
    return (
        f"{_SEARCHES[family.method]} A window held up to {family.max_share:g}% of the study{most}, "
        "and each replicate was searched in the same way."
    )
