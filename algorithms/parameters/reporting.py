"""How sure a cluster of counts is, and which clusters to report."""

from ...core.catalogue import OVERLAPS
from .define import Parameter, Use, choice, number, switch

SECONDARY = {
    "remaining": "Best remaining window (as FleXScan)",
    "centres": "Best window of each centre (as SaTScan)",
    "iterative": "Iterative",
    "gini": "Gini",
    "gini_and_ranked": "Gini, and the best window of each centre",
}


def secondary() -> Parameter:
    """With the two rules that every model has."""
    return choice(
        "SECONDARY",
        "Secondary clusters",
        dict(list(SECONDARY.items())[:2]),
        "Which windows may be further clusters. They share no area with a better one, unless "
        "overlap is allowed.",
        1,
        Use.RARE,
    )


def _every_secondary(nested: bool) -> Parameter:
    only = "" if nested else " (circles and ellipses only)"
    titles = {**SECONDARY, **{word: SECONDARY[word] + only for word in ("centres", "gini")}}
    return choice(
        "SECONDARY",
        "Secondary clusters",
        dict(list(titles.items())[: 4 + nested]),
        "Which further clusters to report. Iterative takes each significant cluster off the map "
        "and scans again. Gini chooses between a few large clusters and more small ones.",
        int(nested),
        Use.RARE,
    )


def what_is_reported() -> list[Parameter]:
    """For circles and ellipses. None of these changes the replicates."""
    return [
        choice(
            "OVERLAP",
            "Overlap of clusters",
            OVERLAPS,
            "When a cluster that shares areas with a better one is reported too, by SaTScan's "
            "rules. Overlapping clusters are mostly one finding seen from several centres. An area "
            "in several gets the best one's rank, and the cluster members list them all.",
            use=Use.RARE,
        ),
        number(
            "REPORTED_SHARE",
            "Largest share reported (%)",
            None,
            (0.0, 100),
            "Reports only clusters up to this share, to show the core of a large one. The p-values "
            "still allow for all windows, so you may set it after you have seen the result.",
            Use.RARE,
        ),
        number(
            "REPORTED_RADIUS",
            "Largest radius reported (m)",
            None,
            (0.0, None),
            "Reports only clusters up to this radius. The p-values still allow for all windows. In "
            "metres, or in the layer's units if it has no CRS.",
            Use.RARE,
        ),
    ]


def min_risk(more_help: str = "") -> Parameter:
    return number(
        "MIN_RISK",
        "Least relative risk",
        1,
        (1.0, None),
        "Looks only for high clusters with at least this relative risk, and low ones with at most "
        f"its inverse. 1 is no limit. Choose it before you look at the result.{more_help}",
        Use.RARE,
    )


def usual(nested: bool) -> list[Parameter]:
    return [
        _every_secondary(nested),
        *([*what_is_reported(), min_risk()] if nested else []),
        number(
            "BORDER",
            "Redraws for border uncertainty",
            0,
            (0, 99_999),
            "Adds border_f (Oliveira's F): how often each area falls in a cluster when the cases "
            "are redrawn. 0 is off, and 1,000 is usual. For the Poisson model.",
            Use.RARE,
        ),
        switch(
            "JOINT_TEST",
            "Test the clusters together",
            "Says how many clusters describe the map best, with one p-value for them together. "
            "For the Poisson model.",
            Use.RARE,
        ),
    ]
