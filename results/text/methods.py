"""A report's methods paragraph, with its sources."""

from collections.abc import Iterator
from typing import Any, Callable

from ... import core
from ..findings import Findings
from . import connected_methods, effects
from .sources import SOURCES

REPORTING = {
    "ranked": "Secondary clusters share no area with a more likely one.",
    "iterative": "Each significant cluster was taken off the map, and the rest scanned again with "
    "new replicates (Zhang, Assunção and Kulldorff 2010).",
    "gini": "Of the sets of clusters that share no area, one for each limit on their size, that "
    "with the highest Gini coefficient is reported (Han and others 2016).",
}


def paragraph(findings: Findings) -> str:
    method = findings.method
    if isinstance(method, core.TwoStage):
        return _two_stage(method, findings.inference)
    windows, model = WINDOWS[type(method)](method), effects.method(findings.model)
    return " ".join(
        [windows, *_periods(findings), model, _inference(findings), *_certainty(findings)]
    )


def sources(text: str) -> list[str]:
    return [source for cited, source in SOURCES.items() if cited in text]


def _flexible(family: core.Flexible) -> str:
    return (
        "The flexibly shaped scan (Tango and Takahashi 2005) searched, exactly, every connected "
        f"set among each area's {family.max_areas} nearest areas.{_limits(family)}"
    )


def _nested(family: Any) -> str:
    shapes = "circles (Kulldorff 1997)"
    if isinstance(family, core.Elliptic):
        shapes = f"ellipses (Kulldorff and others 2006), with a penalty of {family.penalty:g},"
    most = f" and {family.max_areas} areas" if family.max_areas else ""
    text = (
        f"The scan searched {shapes} around every area, holding up to {family.max_share:g}% of "
        f"the study{most}.{_limits(family)}"
    )
    if family.min_risk > 1:
        text += (
            f" In the data and the replicates alike, a high cluster needed a relative risk of at "
            f"least {family.min_risk:g}, and a low one of at most {1 / family.min_risk:.3g}."
        )
    return text


def _limits(family: Any) -> str:
    text = ""
    if family.max_radius:
        text += f" Their areas lay within a distance of {family.max_radius:,.10g} of the centre."
    if family.restrict_alpha:
        text += (
            " Under Tango's restricted likelihood ratio, only areas with a mid-p below "
            f"{family.restrict_alpha:g} could be in a cluster."
        )
    return text


WINDOWS: dict[type, Callable[[Any], str]] = {
    core.Flexible: _flexible,
    core.Circular: _nested,
    core.Elliptic: _nested,
    core.Connected: connected_methods.windows,
    core.WholeMap: lambda _: "The only window was the whole map, so the scan was of time alone.",
}
"""What each window family searched."""


def _periods(findings: Findings) -> Iterator[str]:
    if not findings.periods:
        return
    durations = findings.periods.durations(len(findings.model.steps))
    which = (
        "that reaches the last (Kulldorff 2001)"
        if findings.periods.prospective
        else "(Kulldorff and others 1998)"
    )
    yield (
        f"Each window was tried over every run of "
        f"{durations.least} to {durations.most} steps {which}."
    )
    if (change := getattr(findings.model, "annual_change", None)) is not None:
        yield f"Expected cases followed a fitted trend of {change:+.2f}% a year."


def _certainty(findings: Findings) -> Iterator[str]:
    apart = "Secondary clusters are apart from each more likely one in space or in time."
    yield apart if findings.periods else REPORTING[findings.reporting]
    if findings.redraws:
        yield (
            f"Border uncertainty is Oliveira's F (Oliveira and others 2018), from "
            f"{findings.redraws:,} multinomial redraws of the observed cases."
        )
    if findings.result.joint:
        yield (
            "The joint test (Takahashi and Shimadzu 2018) chose the number of clusters by an "
            "information criterion, and ranked its gain among those of the replicates."
        )


def _inference(findings: Findings) -> str:
    inference = findings.inference
    if findings.result.fitted:
        return (
            "P-values are a Gumbel approximation (Abrams, Kleinman and Kulldorff 2010), fitted by "
            f"moments to {inference.replicates:,} Monte Carlo replicates with seed "
            f"{inference.seed}, and allow for the whole search."
        )
    if isinstance(inference, core.MonteCarlo):
        return (
            f"P-values come from {inference.replicates:,} Monte Carlo replicates (Dwass 1957) with "
            f"seed {inference.seed}, and allow for the whole search."
        )
    if isinstance(inference, core.Storey):
        return (
            "Chi-square p-values became q-values over all distinct windows (Storey and Tibshirani "
            "2003)."
        )
    return "Chi-square p-values were multiplied by the number of distinct windows (Bonferroni)."


def _two_stage(method: core.TwoStage, test: core.MonteCarlo) -> str:
    text = (
        "In the two-stage test (Wang and Yue 2013), areas whose own Poisson p-value was below "
        f"{method.cell_alpha:g} were flagged. "
    )
    if method.method == "permutation":
        return text + (
            f"The largest connected set of flags was compared with {test.replicates:,} random "
            f"placements of the flags, with seed {test.seed}."
        )
    return text + (
        "Each connected set of flags got an approximate binomial probability, with junctions at a "
        f"threshold of {method.beta:g} and Bonferroni's correction for the number of sets."
    )
