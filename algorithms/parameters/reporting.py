"""How sure a cluster of counts is, and which clusters to report."""

from .define import Parameter, Use, choice, number, switch

SECONDARY = {
    "remaining": "Best remaining window (as FleXScan)",
    "centres": "Best window of each centre (as SaTScan)",
    "iterative": "Iterative",
    "gini": "Gini",
}


def secondary() -> Parameter:
    """With the two rules that every model has."""
    return choice(
        "SECONDARY",
        "Secondary clusters",
        dict(list(SECONDARY.items())[:2]),
        "Which windows may be further clusters. Either way they share no area with a better one.",
        1,
        Use.ADVANCED,
    )


def _every_secondary(nested: bool) -> Parameter:
    only = "" if nested else " (circles and ellipses only)"
    return choice(
        "SECONDARY",
        "Secondary clusters",
        {**SECONDARY, **{word: SECONDARY[word] + only for word in ("centres", "gini")}},
        "Which further clusters to report. They share no area with a better one. Iterative takes "
        "each significant cluster off the map and scans again. Gini chooses between a few large "
        "clusters and more small ones.",
        int(nested),
        Use.ADVANCED,
    )


def min_risk(more_help: str = "") -> Parameter:
    return number(
        "MIN_RISK",
        "Least relative risk",
        1,
        (1.0, None),
        "Looks only for high clusters with at least this relative risk, and low ones with at most "
        f"its inverse. 1 is no limit. Choose it before you look at the result.{more_help}",
        Use.ADVANCED,
    )


def usual(nested: bool) -> list[Parameter]:
    return [
        _every_secondary(nested),
        *([min_risk()] if nested else []),
        number(
            "BORDER",
            "Redraws for border uncertainty",
            0,
            (0, 99_999),
            "Adds border_f (Oliveira's F): how often each area falls in a cluster when the cases "
            "are redrawn. 0 is off, and 1,000 is usual. For the Poisson model.",
            Use.ADVANCED,
        ),
        switch(
            "JOINT_TEST",
            "Test the clusters together",
            "Says how many clusters describe the map best, with one p-value for them together. "
            "For the Poisson model.",
            Use.ADVANCED,
        ),
    ]
