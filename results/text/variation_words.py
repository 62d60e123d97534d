"""What is said of extra variation, and of the bound on a cluster's relative risk."""

from __future__ import annotations

from ...core.procedures.risk_bound import LEVEL
from ..findings import BOUND_FIELDS, Findings


def _percent(spread: float) -> str:
    return "under 1%" if spread < 0.01 else f"about {spread:.0%}"


def finding(findings: Findings) -> str:
    """How much the counts vary, and what the p-values make of it."""
    spread, allowed = findings.result.extra_variation, findings.analysis.variation == "extra"
    if spread is None:
        return ""
    if not spread:
        same = " There was no extra variation to allow for." * allowed
        return f"On the whole, the counts vary no more than chance allows.{same}"
    between = "from place to place" + " and over time" * findings.analysis.in_time
    fit = f"Beyond chance, the rates seem to differ {between} by {_percent(spread)} of their mean."
    if allowed:
        return f"{fit} The p-values allow for that."
    return (
        f"{fit} A true cluster adds to that figure, and with few cases it is rough. The scan "
        "assumed chance alone."
    )


def has_bound(findings: Findings) -> bool:
    return any(one.get(name) is not None for one in findings.records for name in BOUND_FIELDS)


def confidence(findings: Findings) -> str:
    return f"{100 * (1 - min(findings.analysis.alpha, LEVEL)):.4g}%"


def about_the_bound(findings: Findings) -> str:
    """It follows the sentence that says why the relative risk is overstated."""
    if has_bound(findings):
        return (
            f"The bound on it allows for the search, and holds in about {confidence(findings)} of "
            "analyses or more. It is for the cluster as a whole, and not for each part."
        )
    usual = "A usual confidence interval would be wrong for the same reason."
    reason = _why_no_bound(findings) if BOUND_FIELDS[0] in findings.cluster_fields else ""
    return f"{usual} No bound is given either, since {reason}." if reason else usual


def _why_no_bound(findings: Findings) -> str:
    analysis = findings.analysis
    if analysis.model == "permutation":
        return "this model has no population at risk"
    if analysis.outcomes or analysis.series:
        return "the search was of several outcomes or series together"
    if analysis.min_risk != 1 or analysis.max_risk not in (None, 1):
        return "the limit on the risk (MIN_RISK) keeps most windows out of the replicates"
    if (len(findings.result.replicates) + 1) * min(analysis.alpha, LEVEL) < 1:
        return "there are too few replicates (REPLICATES)"
    return ""


def methods(findings: Findings) -> list[str]:
    """The sentences of the methods paragraph that depend on the result."""
    said, analysis = [], findings.analysis
    if analysis.variation == "extra":
        when = " in the last run" * (analysis.task == "replay")
        said.append(f"The fitted √φ was {findings.result.extra_variation:.3g}{when}.")
    if has_bound(findings):
        said.append(
            f"The one-sided {confidence(findings)} bound on a cluster's relative risk is the risk "
            "against which its log likelihood ratio equals the scan's critical value."
        )
    return said
