"""Where the options of this folder are defined. The library and the algorithms both ask here."""

from collections.abc import Collection

from ..errors import InputError

BORDER = "Border uncertainty (BORDER)"
JOINT = "The joint test (JOINT_TEST)"
MIN_RISK = "The least relative risk (MIN_RISK)"
ITERATIVE = "Iterative secondary clusters (SECONDARY)"
GINI = "The Gini choice of clusters (SECONDARY)"
OPTIONS = (BORDER, JOINT, MIN_RISK, ITERATIVE, GINI)

TIME = "a scan in time"
OUTCOMES = "several outcomes (OUTCOMES)"
NOT_COUNTS = "this model"
OTHER_METHOD = "this method"
FLEXIBLE = "flexible windows"
BERNOULLI = "the Bernoulli model (MODEL)"

_SCANS = (
    "It is for the circular, elliptic and flexible scans of one field of counts, in space alone"
)
_CLASHES = (
    (OPTIONS, (TIME, OUTCOMES, NOT_COUNTS, OTHER_METHOD), _SCANS),
    ((MIN_RISK, GINI), (FLEXIBLE,), "It needs the circular or elliptic scan"),
    (
        (BORDER,),
        (BERNOULLI,),
        "It needs the Poisson model: a redraw could give more cases than people",
    ),
    ((JOINT,), (BERNOULLI,), "It needs the Poisson model, whose likelihood it compares"),
    (
        (BORDER, JOINT),
        (ITERATIVE, GINI),
        "It takes the best clusters of one scan, and this rule reports others",
    ),
)


def refuse_undefined(chosen: Collection[str]) -> None:
    """`chosen` holds those of this file's names that describe an analysis."""
    for options, settings, why in _CLASHES:
        for option in (one for one in options if one in chosen):
            for setting in (one for one in settings if one in chosen):
                other = setting.replace("The G", "the G").replace("Iter", "iter")
                raise InputError(
                    f"{option} cannot be used with {other}. {why}. Change one of the two."
                )
