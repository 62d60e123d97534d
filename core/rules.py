"""What combines with what, and why not. Refusals, warnings, the dock and the manual all read this.

A rule speaks of *traits*. An analysis has the trait `NAME` for each parameter that is in use, the
trait `NAME=word` for each choice, and either `IN_TIME` or `IN_SPACE`.
"""

from __future__ import annotations

import enum
from collections.abc import Iterable
from typing import NamedTuple

from .catalogue import (
    CONNECTED,
    MODELS,
    NESTED,
    TWO_STAGE,
    VALUE_MODELS,
    WINDOWS,
)


class Verdict(enum.Enum):
    UNUSED = "is not used, and the log warns of it"
    REFUSED = "stops the run"
    REFUSED_BY_DATA = "stops the run, unless the data hold only one series"


class Rule(NamedTuple):
    """Each of `settings` fits only beside one of `needs`, if any, and none of `never`.

    It always fits beside one of `unless`. All four are traits with spaces between them.
    """

    settings: str
    verdict: Verdict
    reason: str
    needs: str = ""
    never: str = ""
    unless: str = ""

    def holds(self, traits: set[str]) -> bool:
        if not traits.isdisjoint(self.unless.split()):
            return True
        needed = not self.needs or not traits.isdisjoint(self.needs.split())
        return needed and traits.isdisjoint(self.never.split())


def _unused(settings: str, reason: str, needs: str = "", never: str = "", unless: str = "") -> Rule:
    return Rule(settings, Verdict.UNUSED, reason, needs, never, unless)


def _refused(settings: str, reason: str, needs: str = "", never: str = "") -> Rule:
    return Rule(settings, Verdict.REFUSED, reason, needs, never)


def _any(name: str, words: Iterable[str]) -> str:
    return " ".join(f"{name}={word}" for word in words)


def _for_windows(setting: str, reason: str, verdict: Verdict = Verdict.UNUSED) -> Rule:
    """The rule of a setting that the catalogue gives to some window families."""
    taking = (key for key, entry in WINDOWS.items() if setting.lower() in entry.settings)
    return Rule(setting, verdict, reason, _any("WINDOW", taking))


_COUNTS = "MODEL=poisson MODEL=bernoulli"
_EXPECTING = "MODEL=poisson MODEL=permutation"
_NESTED = _any("WINDOW", NESTED)
_TWO_STAGE = _any("WINDOW", TWO_STAGE)
_LINKED = _any("WINDOW", (key for key, entry in WINDOWS.items() if entry.linked))
_NO_NEIGHBOURS = (
    "Circles, ellipses and the whole map take no account of which areas are neighbours."
)
_LINKS_GIVEN = "It is for finding neighbours from the shapes, and here their links are given."
_CHI_SQUARE = "CORRECTION=storey CORRECTION=bonferroni"
_GINI = "SECONDARY=gini SECONDARY=gini_and_ranked"
_RESCANNING = f"SECONDARY=iterative {_GINI}"
_REPORTED = "REPORTED_SHARE REPORTED_RADIUS REPORTED_OTHER_SHARE REPORTED_SEMI_MINOR"
_OF_POPULATION_TABLE = "POPULATION_ID POPULATION_COUNT POPULATION_DATE"

RULES = (
    # Windows and models.
    _refused(
        "WINDOW=flexible",
        "Flexible windows take counts, or the normal or the exponential model (MODEL). For other "
        "models, choose circles or ellipses.",
        never=_any("MODEL", (key for key, entry in MODELS.items() if not entry.flexible)),
    ),
    _refused(
        _any("WINDOW", CONNECTED),
        "A connected scan needs counts in space alone, under the Poisson or the Bernoulli model.",
        _COUNTS,
        "IN_TIME",
    ),
    _refused(
        _TWO_STAGE,
        "The two-stage test needs the Poisson model, in space.",
        "MODEL=poisson",
        "IN_TIME",
    ),
    _refused("WINDOW=whole_map", "The whole map can stand out only in time.", "IN_TIME"),
    _refused(
        "WINDOW=whole_map",
        "Under the permutation model (MODEL), and where each step has its own rate (TREND), every "
        "step expects just its own cases, so no period of the whole map can stand out. Choose the "
        "Poisson model with another trend, or other windows.",
        never="MODEL=permutation TREND=steps",
    ),
    _refused("MODEL=permutation", "The permutation model needs dates and periods.", "IN_TIME"),
    _refused("MODEL=density_ratio", "The semiparametric model is of space alone.", "IN_SPACE"),
    _unused("TILT STATISTIC", "It is for the semiparametric scan.", "MODEL=density_ratio"),
    # Limits of the windows.
    _for_windows("MAX_SHARE", "It limits circles, ellipses and the connected scans only."),
    _for_windows("MAX_AREAS", "It limits neither the whole map nor the two-stage test."),
    _for_windows(
        "MAX_RADIUS", "It limits windows with a centre: circles, ellipses, flexible ones."
    ),
    _for_windows("MIN_CASES", "It limits circles, ellipses and the whole map only."),
    _refused(
        "WHOLE_PERIOD WHOLE_MAP",
        "Purely spatial and purely temporal clusters are tried beside circles or ellipses only.",
        _NESTED,
    ),
    _for_windows("PENALTY", "It is for ellipses."),
    _for_windows("CELL_ALPHA", "It is for the two-stage test."),
    _for_windows("BETA", "It is for the binomial two-stage test."),
    _for_windows(
        "RESTRICT_ALPHA", "The restriction is for circles, ellipses and flexible windows."
    ),
    _unused(
        "RESTRICT_ALPHA",
        "The restriction tests each area's own count. So it needs one field of counts in space "
        "alone, under the Poisson or the Bernoulli model.",
        _COUNTS,
        "IN_TIME OUTCOMES",
    ),
    _unused("CONTIGUITY NEIGHBOURS", _NO_NEIGHBOURS, _LINKED),
    _unused("TOLERANCE", _NO_NEIGHBOURS, f"{_LINKED} NETWORK"),
    _unused("CONTIGUITY", _LINKS_GIVEN, never="NEIGHBOURS GAL"),
    _unused("TOLERANCE", _LINKS_GIVEN, never="NEIGHBOURS GAL", unless="NETWORK"),
    # Networks and sites.
    _unused(
        "NETWORK NETWORK_COST CENTRES",
        "The whole map has no centre and no distances.",
        never="WINDOW=whole_map",
    ),
    _refused(
        "NETWORK NETWORK_COST",
        "Distance along a network is for circles and flexible windows. Choose one of those, or "
        "clear the network.",
        "WINDOW=circular WINDOW=flexible",
    ),
    _unused("NETWORK_COST", "It needs a layer of lines (NETWORK).", "NETWORK"),
    _refused(
        "CENTRES",
        "Windows around sites are circles or ellipses. Choose one of those, or clear the sites.",
        _NESTED,
    ),
    # The data, and what the expected cases allow for.
    _unused(
        "TREND TREND_PERCENT WEEKDAYS AREA_RATES SERIES START_DATE END_DATE TIME_UNIT TIME_STEP "
        "BASELINE MIN_DURATION MAX_DURATION PROSPECTIVE",
        "It is for dated cases, in the space-time scan.",
        "IN_TIME",
    ),
    _unused(
        "COVARIATES EXPECTED",
        "It has no dates, so it is for scans of space alone. In time, use strata (STRATA).",
        "IN_SPACE",
    ),
    _unused("OUTCOMES", "In time, give the outcomes as series (SERIES).", "IN_SPACE"),
    _refused(
        "OUTCOMES",
        "Several outcomes need circles or ellipses, and the Poisson or the Bernoulli model.",
        _NESTED,
        _any("MODEL", (*VALUE_MODELS, "density_ratio")),
    ),
    _refused(
        "SERIES",
        "Series are counts. Choose the Poisson, the Bernoulli or the permutation model (MODEL).",
        f"{_COUNTS} MODEL=permutation",
    ),
    Rule(
        "SERIES",
        Verdict.REFUSED_BY_DATA,
        "Flexible windows take one series. Choose circles or ellipses, or scan each series alone.",
        never="WINDOW=flexible",
    ),
    _unused(
        f"POPULATION POPULATION_TABLE {_OF_POPULATION_TABLE}",
        "In time, only the Poisson model (MODEL) takes a population.",
        "MODEL=poisson IN_SPACE",
    ),
    _refused(
        "CONTROLS STRATA POPULATION_TABLE",
        "Several outcomes (OUTCOMES) take fields of population or of expected cases. Clear one of "
        "the two.",
        never="OUTCOMES",
    ),
    _refused("POPULATIONS", "It needs several outcomes (OUTCOMES). Choose those.", "OUTCOMES"),
    _refused(
        "CONTROLS CASE_CONTROLS",
        "Controls are for the Bernoulli model. Set Model (MODEL) to Bernoulli, or clear them.",
        "MODEL=bernoulli",
    ),
    _unused(
        "AREA_RATES",
        "The permutation model gives each area its own rate already.",
        never="MODEL=permutation",
    ),
    _refused(
        "EXPECTED COVARIATES AREA_RATES KNOWN_RISKS TREND=loglinear TREND=given TREND=quadratic",
        "It is for the Poisson model. Choose that Model (MODEL), or clear it.",
        "MODEL=poisson",
    ),
    _refused(
        "TREND",
        "It is for the Poisson and Bernoulli models. Choose such a Model (MODEL), or clear it.",
        _COUNTS,
    ),
    _unused("TREND_PERCENT", "It is for a given trend (TREND).", "TREND=given"),
    _refused(
        "STRATA WEEKDAYS",
        "It is for the Poisson and permutation models. Choose such a Model (MODEL), or clear it.",
        _EXPECTING,
    ),
    _refused(
        "STRATA",
        "Each stratum needs its own population. Choose a population table (POPULATION_TABLE).",
        "POPULATION_TABLE MODEL=permutation",
    ),
    _unused(
        "WEEKDAYS",
        "Where each day has its own rate (TREND), that allows for the weekdays already.",
        never="TREND=steps",
    ),
    _refused(
        "CASE_COLUMNS",
        "Dated columns of cases are for the Poisson and permutation models (MODEL).",
        f"{_EXPECTING} IN_SPACE",
    ),
    _unused(
        "COUNTS NEGATIVE GAPS",
        "It is for counts of cases, and this Model (MODEL) compares a value of each case.",
        f"{_COUNTS} MODEL=permutation",
    ),
    _refused(
        "CASE_VALUE",
        "It is for measurements, categories or survival times. Choose such a Model (MODEL), or "
        "clear it.",
        _any("MODEL", VALUE_MODELS),
    ),
    _refused(
        "CENSORED CASE_CENSORED",
        "Only the exponential model uses a field of censoring. Choose that Model (MODEL) for "
        "survival times, or clear the field.",
        _any("MODEL", (key for key, entry in MODELS.items() if entry.data == "survival")),
    ),
    _refused(
        "WEIGHT",
        "Weights are for the normal model. Choose that Model (MODEL), or clear the field.",
        "MODEL=normal",
    ),
    _refused(
        "WEIGHT",
        "In time, the weighted normal model takes circles, ellipses or the whole map.",
        f"IN_SPACE {_NESTED} WINDOW=whole_map",
    ),
    _unused(
        "CATEGORIES",
        "It is for the ordinal and multinomial models.",
        _any("MODEL", (key for key, entry in MODELS.items() if entry.category_fields)),
    ),
    _unused(
        _OF_POPULATION_TABLE, "It needs a population table (POPULATION_TABLE).", "POPULATION_TABLE"
    ),
    _unused("CASE_ID", "It needs a case table (CASE_TABLE).", "CASE_TABLE"),
    _unused("CASE_COUNT", "It needs a case table (CASE_TABLE).", "CASE_TABLE IN_TIME"),
    _unused(
        "CASE_COLUMNS POPULATION_COLUMNS OUTSIDE",
        "It needs a case table (CASE_TABLE) or a population table (POPULATION_TABLE).",
        "CASE_TABLE POPULATION_TABLE IN_TIME",
    ),
    # Extra variation.
    _refused(
        "VARIATION",
        "Extra variation is fitted to counts under the Poisson or the permutation model (MODEL). "
        "Choose one of those, or chance alone.",
        _EXPECTING,
    ),
    _refused(
        "VARIATION",
        "Several outcomes (OUTCOMES) or series (SERIES) may vary together, and their replicates "
        "are drawn apart. Scan each alone, or their sum.",
        never="OUTCOMES SERIES",
    ),
    _refused(
        "VARIATION",
        "The two-stage test flags each area by its Poisson p-value. Choose a scan.",
        never=_TWO_STAGE,
    ),
    _refused(
        f"BORDER JOINT_TEST {_GINI}",
        "It rests on plain Poisson counts, so it would take extra variation (VARIATION) for "
        "clusters again. Change one of the two.",
        never="VARIATION",
    ),
    _refused(
        "MIN_RISK MAX_RISK",
        "With extra variation (VARIATION) the search sees only weighted risks, so the limit would "
        "not hold for the risk that is reported. Clear the limit, and judge by rr_low or rr_high.",
        never="VARIATION",
    ),
    # The inference.
    _unused(
        "DIRECTION",
        "Categories with no order are neither high nor low.",
        never=_any("MODEL", (key for key, entry in MODELS.items() if entry.data == "unordered")),
    ),
    _refused(
        "DIRECTION=both",
        "The two-stage test looks for high or low clusters, not both. Run it once for each.",
        never=_TWO_STAGE,
    ),
    _refused(
        _CHI_SQUARE,
        "Only the density ratio model has p-values without Monte Carlo.",
        "MODEL=density_ratio",
    ),
    _refused(
        "P_METHOD=gumbel",
        "The two-stage test has no Gumbel p-values: it counts connected flags, and a few whole "
        "numbers follow no such curve. Rank among the replicates.",
        never=_TWO_STAGE,
    ),
    _refused(
        "P_METHOD=gumbel",
        "Gumbel p-values are fitted to replicates, and this correction draws none. Choose the "
        "Monte Carlo correction (CORRECTION), or rank among the replicates.",
        never=_CHI_SQUARE,
    ),
    _refused(
        "P_METHOD=automatic REPLICATES=0",
        "The two-stage test ranks among all its replicates, and needs 9 or more.",
        never=_TWO_STAGE,
    ),
    _refused(
        "P_METHOD=automatic",
        "Automatic p-values come from replicates, and this correction draws none. Choose the "
        "Monte Carlo correction (CORRECTION), or rank among the replicates.",
        never=_CHI_SQUARE,
    ),
    _unused(
        "P_METHOD", "With no replicates (REPLICATES) there are no p-values.", never="REPLICATES=0"
    ),
    _unused(
        "REPLICATES SEED", "This correction (CORRECTION) draws no replicates.", never=_CHI_SQUARE
    ),
    _unused(
        "REPLICATES",
        "The binomial two-stage test draws no replicates.",
        never="WINDOW=two_stage_binomial",
    ),
    _unused(
        "SEED",
        "The binomial two-stage test draws nothing at random.",
        "TASK=power " + _any("WINDOW", (key for key in WINDOWS if key != "two_stage_binomial")),
    ),
    # What is reported.
    _refused(
        f"BORDER JOINT_TEST {_RESCANNING}",
        "It is for one field of counts in space alone, under the Poisson or the Bernoulli model, "
        "and not for several outcomes (OUTCOMES). Change one of the two.",
        _COUNTS,
        "IN_TIME OUTCOMES",
    ),
    _refused(
        "BORDER JOINT_TEST SECONDARY=iterative",
        "It is for the circular, elliptic and flexible scans. Choose one of those.",
        f"{_NESTED} WINDOW=flexible",
    ),
    _refused(
        "MIN_RISK MAX_RISK",
        "It is for counts of one kind, under the Poisson, the Bernoulli or the permutation model, "
        "and not for several outcomes (OUTCOMES) or series (SERIES). Change one of the two.",
        f"{_COUNTS} MODEL=permutation",
        "OUTCOMES SERIES",
    ),
    _for_windows(
        "MIN_RISK", "It needs circular or elliptic windows, or the whole map.", Verdict.REFUSED
    ),
    _refused(
        f"{_GINI} SECONDARY=centres",
        "It is a rule for circles and ellipses. Choose the best remaining window.",
        _NESTED,
    ),
    _unused("SECONDARY", "The whole map has one rule of its own.", never="WINDOW=whole_map"),
    _refused(
        "BORDER JOINT_TEST",
        "It needs the Poisson model (MODEL). A redraw could give more cases than people, and the "
        "joint test compares Poisson likelihoods.",
        "MODEL=poisson",
    ),
    _refused(
        "BORDER JOINT_TEST",
        "It takes the best clusters of one scan, and iterative and Gini clusters (SECONDARY) are "
        "others. Change one of the two.",
        never=_RESCANNING,
    ),
    _refused(
        "BORDER JOINT_TEST SECONDARY=iterative",
        "It goes by which clusters are significant, so it needs 9 or more replicates (REPLICATES).",
        never="REPLICATES=0",
    ),
    _unused(f"OVERLAP {_REPORTED}", "It is for circles and ellipses.", _NESTED),
    _refused(
        "OVERLAP",
        "Its rules choose among the best windows of the centres. Choose those as the secondary "
        "clusters (SECONDARY), or allow no shared area.",
        "SECONDARY=centres SECONDARY=gini_and_ranked",
    ),
    _refused(
        "BORDER JOINT_TEST",
        "It takes the best clusters of any size that share no area. Allow no overlap (OVERLAP), "
        "and set no limit on what is reported (REPORTED_SHARE, REPORTED_RADIUS).",
        never=f"OVERLAP {_REPORTED}",
    ),
)
"""Where several rules go against one setting, the first decides."""

ALTERNATIVES = (
    ("CASES", "CASE_TABLE", "OUTCOMES"),
    ("POPULATION", "EXPECTED", "CONTROLS", "POPULATION_TABLE", "POPULATIONS"),
    ("CASE_COUNT", "CASE_COLUMNS"),
    ("POPULATION_COUNT", "POPULATION_COLUMNS"),
    ("START_DATE", "BASELINE"),
    ("NEIGHBOURS", "GAL"),
)
"""The parameters of a group are ways to give the same thing, so a run takes only one of them."""
