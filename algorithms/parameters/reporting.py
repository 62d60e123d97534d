"""How sure a cluster of counts is, and which clusters to report."""

from qgis.core import QgsProcessingParameterBoolean

from .define import Parameter, Use, choice, described, number
from .windows import SECONDARY_NAMES

ITERATIVE, GINI = 2, 3


def _secondary(nested: bool) -> Parameter:
    only = "" if nested else " (circles and ellipses only)"
    remaining, centres = SECONDARY_NAMES
    return choice(
        "SECONDARY",
        "Secondary clusters",
        [remaining, centres + only, "Iterative", "Gini" + only],
        "Which further clusters to report. They share no area with a better one. Iterative takes "
        "each significant cluster off the map and scans again. Gini chooses between a few large "
        "clusters and more small ones.",
        int(nested),
        Use.ADVANCED,
    )


def usual(nested: bool) -> list[Parameter]:
    min_risk = number(
        "MIN_RISK",
        "Least relative risk",
        1,
        (1.0, None),
        "Looks only for high clusters with at least this relative risk, and low ones with at most "
        "its inverse. 1 is no limit. Choose it before you look at the result.",
        Use.ADVANCED,
    )
    return [
        _secondary(nested),
        *([min_risk] if nested else []),
        number(
            "BORDER",
            "Redraws for border uncertainty",
            0,
            (0, 99_999),
            "Adds border_f (Oliveira's F): how often each area falls in a cluster when the cases "
            "are redrawn. 0 is off, and 1,000 is usual. For the Poisson model.",
            Use.ADVANCED,
        ),
        described(
            QgsProcessingParameterBoolean("JOINT_TEST", "Test the clusters together", False),
            "Says how many clusters describe the map best, with one p-value for them together. "
            "For the Poisson model.",
            Use.ADVANCED,
        ),
    ]
