"""What to look for, and how to test it."""

from ...core.analysis import DEFAULT_SEED
from .define import Parameter, Use, choice, number

DIRECTIONS = (("high", "High clusters"), ("low", "Low clusters"), ("both", "Both"))


P_METHODS = {
    "rank": "Rank among the replicates",
    "gumbel": "Gumbel approximation",
    "automatic": "Automatic (as SaTScan)",
}


def p_method(offered: bool, automatic: bool) -> Parameter:
    """A method that has only ranks hides the parameter, and refuses a script that sets it."""
    text = (
        "A rank is exact, but never below 1 / (replicates + 1). A Gumbel curve fitted to the "
        "replicates gives smaller p-values too, as an approximation."
    )
    if automatic:
        text += (
            " Automatic suits surveillance: it stops early when nothing is near significance, and "
            "uses the curve only for the smallest p-values."
        )
    parameter = choice(
        "P_METHOD",
        "P-values",
        dict(list(P_METHODS.items())[: 2 + automatic]),
        text if offered else "Only ranks are defined for this method.",
        use=Use.RARE,
    )
    if not offered:
        # The model designer leaves a hidden parameter out, so it must be optional.
        flags = parameter.flags() | Parameter.Flag.FlagHidden | Parameter.Flag.FlagOptional
        parameter.setFlags(flags)
    return parameter


def variation(use: Use = Use.COMMON) -> Parameter:
    return choice(
        "VARIATION",
        "Variation in the counts",
        {"chance": "Chance alone", "extra": "Allow for extra variation"},
        "Real rates differ a little everywhere, and with many cases a scan takes that for "
        "clusters. Allowing for it reports only what stands out from those differences too. It "
        "costs a little power where there are none. It is for Poisson and permutation counts.",
        use=use,
    )


def usual(
    direction: int = 0, directions: int = 3, gumbel: bool = True, task: str = "scan"
) -> list[Parameter]:
    """Power and the replay count significant clusters, so they cannot do without replicates."""
    untested = gumbel and task == "scan"
    return [
        choice(
            "DIRECTION",
            "Look for",
            dict(DIRECTIONS[:directions]),
            "Places with more than expected, or with less.",
            direction,
        ),
        number(
            "REPLICATES",
            "Replicates",
            999,
            (0 if untested else 9, 99_999),
            "How many random maps without a cluster the result is compared with. With 999 the "
            "smallest p-value is 0.001." + " 0 finds clusters without testing them." * untested,
            Use.RARE,
        ),
        p_method(gumbel, automatic=task != "power"),
        number(
            "ALPHA",
            "Significance level",
            0.05,
            (0.0, 1),
            "Clusters with a p-value up to this are significant and are written. The most likely "
            "cluster always is written. 1 writes them all.",
            Use.RARE,
        ),
        number(
            "SEED",
            "Random seed",
            DEFAULT_SEED,
            (0, 2**31 - 1),
            "The same input and seed give the same p-values.",
            Use.RARE,
        ),
        number(
            "THREADS",
            "Threads",
            0,
            (0, 1024),
            "How many processor cores to use. 0 uses all. The result is the same.",
            Use.RARE,
        ),
    ]
