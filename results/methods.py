"""A report's methods paragraph, with its sources."""

from collections.abc import Iterator
from typing import Any, Callable

from .. import core
from . import models
from .findings import Findings

SOURCES = {
    "Kulldorff 1997": "Kulldorff M. A spatial scan statistic. Communications in Statistics: "
    "Theory and Methods 1997; 26: 1481-1496.",
    "Tango and Takahashi 2005": "Tango T, Takahashi K. A flexibly shaped spatial scan statistic "
    "for detecting clusters. International Journal of Health Geographics 2005; 4: 11.",
    "Tango's restricted": "Tango T. A spatial scan statistic scanning only the regions with "
    "elevated risk.",
    "Kulldorff and others 2006": "Kulldorff M, Huang L, Pickle L, Duczmal L. An elliptic spatial "
    "scan statistic. Statistics in Medicine 2006; 25: 3929-3943.",
    "Kulldorff, Huang and Konty 2009": "Kulldorff M, Huang L, Konty K. A spatial scan statistic "
    "for normally distributed data. 2009.",
    "Jung, Kulldorff and Klassen 2007": "Jung I, Kulldorff M, Klassen AC. A spatial scan "
    "statistic for ordinal data. Statistics in Medicine 2007; 26: 1594-1607.",
    "Huang, Kulldorff and Gregorio 2007": "Huang L, Kulldorff M, Gregorio D. A spatial scan "
    "statistic for survival data. Biometrics 2007; 63: 109-118.",
    "Jung, Kulldorff and Richard 2010": "Jung I, Kulldorff M, Richard OJ. A spatial scan statistic "
    "for multinomial data. Statistics in Medicine 2010; 29: 1910-1918.",
    "Kulldorff and others 2007": "Kulldorff M, Mostashari F, Duczmal L, Yih WK, Kleinman K, Platt "
    "R. Multivariate scan statistics for disease surveillance. Statistics in Medicine 2007; 26: "
    "1824-1833.",
    "Wang and Yue 2013": "Wang, Yue. A binary-based approach for detecting irregularly shaped "
    "clusters. International Journal of Health Geographics 2013; 12: 25.",
    "Wen and Kedem 2009": "Wen S, Kedem B. A semiparametric cluster detection method. "
    "International Journal of Health Geographics 2009; 8: 73.",
    "Storey and Tibshirani 2003": "Storey JD, Tibshirani R. Statistical significance for "
    "genome-wide studies. Proceedings of the National Academy of Sciences 2003; 100: 9440-9445.",
    "Abrams, Kleinman and Kulldorff 2010": "Abrams AM, Kleinman K, Kulldorff M. Gumbel based "
    "p-value approximations for spatial scan statistics. International Journal of Health "
    "Geographics 2010; 9: 61.",
    "Zhang, Assunção and Kulldorff 2010": "Zhang Z, Assunção R, Kulldorff M. Spatial scan "
    "statistics adjusted for multiple clusters. Journal of Probability and Statistics "
    "2010; 642379.",
    "Han and others 2016": "Han J, Zhu L, Kulldorff M, and others. Using Gini coefficient to "
    "determining optimal cluster reporting sizes for spatial scan statistics. International "
    "Journal of Health Geographics 2016; 15: 27.",
    "Oliveira and others 2018": "Oliveira FLP, Cançado ALF, de Souza G, Moreira GJP, Kulldorff M. "
    "Border analysis for spatial clusters. International Journal of Health Geographics 2018; "
    "17: 5.",
    "Takahashi and Shimadzu 2018": "Takahashi K, Shimadzu H. Multiple-cluster detection test for "
    "purely temporal disease clustering: integration of scan statistics and generalized linear "
    "models. PLoS ONE 2018; 13: e0207821.",
    "Dwass 1957": "Dwass M. Modified randomization tests for nonparametric hypotheses. Annals of "
    "Mathematical Statistics 1957; 28: 181-187.",
}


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
    windows, model = WINDOWS[type(method)](method), models.METHODS[type(findings.model)]
    return " ".join([windows, model, _inference(findings), *_certainty(findings)])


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
}
"""What each window family searched."""


def _certainty(findings: Findings) -> Iterator[str]:
    yield REPORTING[findings.reporting]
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
