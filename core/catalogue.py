"""The models and the window families, with all that the rest of the plugin needs to know of each.

A dialog numbers its choices in the order of these tables. Those numbers are public, so a new entry
goes at the end. A citation in a `method` is a key of `results/text/sources.py`.
"""

from __future__ import annotations

from typing import NamedTuple

RATES = ("cases", "expected", "obs_exp", "rel_risk")
COUNT_FIELDS = ("cases", "expected", "population", "obs_exp", "rel_risk")
_MEANS = ("n_obs", "mean_in", "mean_out")
_SPREADS = (*_MEANS, "sd_in", "sd_out")


class ModelEntry(NamedTuple):
    name: str
    takes: str
    """Its data in a few words, which a dialog shows after the name."""
    data: str
    """How its data are read: 'counts', 'measurements', 'ordered', 'unordered' or 'survival'."""
    library: str
    """Its class in `clusterscan.core`. In time, `DatedValues` wraps that of a model of values."""
    method: str
    """Its sentences in the methods paragraph."""
    fields: tuple[str, ...]
    """The fields that it adds to a cluster."""
    category_fields: tuple[str, ...] = ()
    """Those that it adds for each category, with the category's number after them."""
    satscan: int | None = None
    """SaTScan's ModelType, if SaTScan has the model."""
    flexible: bool = False
    """Whether it gives the two sums that the exact flexible search needs."""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.takes})"


MODELS = {
    "poisson": ModelEntry(
        "Poisson",
        "cases and a population",
        "counts",
        "Poisson",
        "Cases were compared with their expected numbers under the Poisson model (Kulldorff 1997).",
        COUNT_FIELDS,
        satscan=0,
        flexible=True,
    ),
    "bernoulli": ModelEntry(
        "Bernoulli",
        "cases and controls",
        "counts",
        "Bernoulli",
        "Cases and non-cases were compared under the Bernoulli model (Kulldorff 1997).",
        COUNT_FIELDS,
        satscan=1,
        flexible=True,
    ),
    "permutation": ModelEntry(
        "Space-time permutation",
        "cases alone",
        "counts",
        "SpaceTimePermutation",
        "Under the space-time permutation model (Kulldorff and others 2005), cases were compared "
        "with what the totals of their area and of their period would give. It cannot tell a "
        "cluster from a population that grew in one place.",
        COUNT_FIELDS,
        satscan=2,
        flexible=True,
    ),
    "normal": ModelEntry(
        "Normal",
        "measurements",
        "measurements",
        "Normal",
        "Means were compared under the normal model (Kulldorff, Huang and Konty 2009).",
        _SPREADS,
        satscan=5,
        flexible=True,
    ),
    "ordinal": ModelEntry(
        "Ordinal",
        "ordered categories",
        "ordered",
        "Ordinal",
        "Categories were compared under the ordinal model (Jung, Kulldorff and Klassen 2007).",
        _MEANS,
        ("in", "out"),
        satscan=3,
    ),
    "exponential": ModelEntry(
        "Exponential",
        "survival times",
        "survival",
        "Exponential",
        "Survival times were compared under the exponential model (Huang, Kulldorff and Gregorio "
        "2007), in which a high cluster has a high hazard and so short survival.",
        ("n_obs", "censored", *RATES, "median_in", "median_out"),
        satscan=4,
        flexible=True,
    ),
    "multinomial": ModelEntry(
        "Multinomial",
        "categories with no order",
        "unordered",
        "Multinomial",
        "Categories were compared under the multinomial model (Jung, Kulldorff and Richard 2010).",
        ("n_obs",),
        RATES,
        satscan=7,
    ),
    "density_ratio": ModelEntry(
        "Semiparametric",
        "measurements or counts",
        "measurements",
        "DensityRatio",
        "The distributions inside and outside each window were compared under the semiparametric "
        "density ratio model (Wen and Kedem 2009).",
        _SPREADS,
    ),
}
LISTED_MODELS = [key for key in MODELS if key != "density_ratio"]
"""The choices of MODEL in time. The semiparametric model has an algorithm to itself."""
VALUE_MODELS = [key for key in LISTED_MODELS if MODELS[key].data != "counts"]


class WindowEntry(NamedTuple):
    title: str
    library: str
    """Its class in `clusterscan.core`."""
    settings: tuple[str, ...]
    """The fields of an `Analysis` that the class takes as keywords of the same names."""
    method: str
    """Its sentence in the methods paragraph. Its other limits get sentences of their own."""
    fields: tuple[str, ...] = ()
    """The fields that it adds to a cluster."""
    linked: bool = True
    """Whether its class takes the links between the areas."""
    variant: str = ""
    """The `method` of a class that serves several entries."""


_OF_CLUSTERS = ("min_cases", "min_low_cases", "min_risk", "max_risk")
_OF_SIZE = ("max_share", "max_areas", "max_radius", "other_sizes", "max_other_share")
_NESTED = (*_OF_SIZE, *_OF_CLUSTERS, "restrict_alpha")
_GROWN = "grew a window from every area, adding the bordering area that gave the highest ratio"
_TREE = f"spanning tree (Costa, Assunção and Kulldorff 2012) {_GROWN}"
_FLAGGED = "The two-stage test (Wang and Yue 2013) flagged the areas that stood out on their own."


def _connected(title: str, variant: str, method: str) -> dict[str, WindowEntry]:
    method += " Each replicate was searched in the same way."
    entry = WindowEntry(title, "Connected", ("max_share", "max_areas"), method, variant=variant)
    return {variant: entry}


WINDOWS = {
    "flexible": WindowEntry(
        "Flexible",
        "Flexible",
        ("max_areas", "max_radius", "restrict_alpha"),
        "The flexibly shaped scan (Tango and Takahashi 2005) searched, exactly, every connected "
        "set among each area's {max_areas:,} nearest areas.",
    ),
    "circular": WindowEntry(
        "Circular",
        "Circular",
        _NESTED,
        "The scan searched circles (Kulldorff 1997).",
        ("centre", "radius"),
        linked=False,
    ),
    "elliptic": WindowEntry(
        "Elliptic",
        "Elliptic",
        (*_NESTED, "penalty", "max_semi_minor", "ellipses"),
        "The scan searched ellipses (Kulldorff and others 2006).",
        ("centre", "semi_major", "semi_minor", "shape", "angle", "statistic"),
        linked=False,
    ),
    "two_stage_binomial": WindowEntry(
        "Two-stage test, binomial",
        "TwoStage",
        ("cell_alpha", "beta"),
        f"{_FLAGGED} Each connected set of flags got an approximate binomial probability, with "
        "Bonferroni's correction for the number of sets.",
        ("junctions", "raw_p"),
        variant="binomial",
    ),
    "two_stage_permutation": WindowEntry(
        "Two-stage test, permutation",
        "TwoStage",
        ("cell_alpha",),
        f"{_FLAGGED} The largest connected set of flags was compared with random placements of "
        "the flags.",
        ("junctions", "raw_p"),
        variant="permutation",
    ),
    **_connected(
        "Upper level sets",
        "upper_level_sets",
        "The upper level set scan (Patil and Taillie 2004) took the areas in order of their rates, "
        "and searched every connected set that formed on the way.",
    ),
    **_connected(
        "Dynamic spanning tree",
        "dynamic_tree",
        f"The dynamic spanning tree (Assunção and others 2006) {_GROWN}.",
    ),
    **_connected(
        "Early stopping tree",
        "early_stopping",
        f"The early stopping {_TREE}, until the ratio no longer rose.",
    ),
    **_connected(
        "Double connection tree",
        "double_connection",
        f"The double connection {_TREE}, until the ratio no longer rose. From the third on, an "
        "area needed two links into the window.",
    ),
    **_connected(
        "Maximum linkage tree",
        "maximum_linkage",
        f"The maximum linkage {_TREE} among those with the most links into the window.",
    ),
    **_connected(
        "Simulated annealing",
        "annealing",
        "Simulated annealing (after Duczmal and Assunção 2004) walked over connected sets from the "
        "best circles, at random at first and greedily at last. It need not find the best set.",
    ),
    "whole_map": WindowEntry(
        "The whole map (time alone)",
        "WholeMap",
        _OF_CLUSTERS,
        "The only window was the whole map, so the scan was of time alone.",
        linked=False,
    ),
}
NESTED = ("circular", "elliptic")
OVERLAPS = {
    "none": "No shared area",
    "no_centres": "Neither holds the other's centre",
    "not_centred_inside": "Not centred in a better cluster",
    "not_around_centre": "Does not hold a better cluster's centre",
    "not_both": "Not both hold the other's centre",
    "any": "Any overlap",
}
"""When a circle or an ellipse is reported beside a better one, in the order of SaTScan's rules."""
CONNECTED = tuple(key for key, entry in WINDOWS.items() if entry.library == "Connected")
TWO_STAGE = tuple(key for key, entry in WINDOWS.items() if entry.library == "TwoStage")
USUAL_FLEXIBLE_AREAS = 15
