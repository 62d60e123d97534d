"""What is said of a cluster under each model."""

from typing import Any

from .. import core
from ..core.errors import counted
from . import drawing
from .figures import shown
from .findings import Findings

METHODS: dict[type, str] = {
    core.Poisson: "Cases were compared with their expected numbers under the Poisson model "
    "(Kulldorff 1997).",
    core.Bernoulli: "Cases and non-cases were compared under the Bernoulli model (Kulldorff 1997).",
    core.Normal: "Means were compared under the normal model (Kulldorff, Huang and Konty 2009).",
    core.Ordinal: "Categories were compared under the ordinal model (Jung, Kulldorff and Klassen "
    "2007).",
    core.DensityRatio: "The distributions inside and outside each window were compared under the "
    "semiparametric density ratio model (Wen and Kedem 2009).",
}


def effect(findings: Findings, record: dict[str, Any]) -> str:
    """A few words for a label."""
    if "rel_risk" in record:
        return f"RR {shown('rel_risk', record['rel_risk'])}"
    return f"mean {shown('', record['mean_in'])} vs {shown('', record['mean_out'])}"


def observed(findings: Findings, record: dict[str, Any]) -> str:
    """What was found there, without the last full stop."""
    areas = counted(record["n_areas"], "area")
    number = {name: shown(name, value) for name, value in record.items()}
    if "cases" in record:
        what = f"In {areas}, the count is {number['cases']} where {number['expected']} was expected"
        if record["rel_risk"] is not None:
            what += f". The risk there is {number['rel_risk']} times that elsewhere"
    else:
        mean = "mean category" if findings.categories else "mean"
        what = (
            f"In {areas}, {number['n_obs']} observations have a {mean} of {number['mean_in']}, "
            f"against {number['mean_out']} elsewhere"
        )
        if record.get("sd_in") is not None and record.get("sd_out") is not None:
            what += f", and a standard deviation of {number['sd_in']} against {number['sd_out']}"
    return what


def details(findings: Findings, place: int) -> dict[str, Any]:
    """The tables and charts that `templates/model.html` shows."""
    cluster, record = findings.result.clusters[place], findings.records[place]
    words: dict[str, Any] = {}
    if findings.categories:
        numbers = range(1, len(findings.categories) + 1)
        words["shares"] = [
            [f"{record[f'{side}_{n}']:.1%}" for n in numbers] for side in ("in", "out")
        ]
    if isinstance(findings.model, core.DensityRatio):
        fitted = findings.model.distributions(cluster.areas)
        words["fitted"] = drawing.distribution_chart(findings.model.values, *fitted)
        betas = (record[name] for name in ("beta_1", "beta_2"))
        words["beta"] = ", ".join(f"{beta:.4g}" for beta in betas if beta is not None)
    return words
