"""A report's methods paragraph, with its sources."""

from typing import Any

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
    "Wang and Yue 2013": "Wang, Yue. A binary-based approach for detecting irregularly shaped "
    "clusters. International Journal of Health Geographics 2013; 12: 25.",
    "Wen and Kedem 2009": "Wen S, Kedem B. A semiparametric cluster detection method. "
    "International Journal of Health Geographics 2009; 8: 73.",
    "Storey and Tibshirani 2003": "Storey JD, Tibshirani R. Statistical significance for "
    "genome-wide studies. Proceedings of the National Academy of Sciences 2003; 100: 9440-9445.",
    "Abrams, Kleinman and Kulldorff 2010": "Abrams AM, Kleinman K, Kulldorff M. Gumbel based "
    "p-value approximations for spatial scan statistics. International Journal of Health "
    "Geographics 2010; 9: 61.",
    "Dwass 1957": "Dwass M. Modified randomization tests for nonparametric hypotheses. Annals of "
    "Mathematical Statistics 1957; 28: 181-187.",
}


def paragraph(findings: Findings) -> str:
    method, inference = findings.method, findings.inference
    if isinstance(method, core.TwoStage):
        return _two_stage(method, inference)
    apart = "Secondary clusters share no area with a more likely one."
    return " ".join(
        [_windows(method), models.METHODS[type(findings.model)], _inference(findings), apart]
    )


def sources(text: str) -> list[str]:
    return [source for cited, source in SOURCES.items() if cited in text]


def _windows(family: Any) -> str:
    if isinstance(family, core.Flexible):
        text = (
            "The flexibly shaped scan (Tango and Takahashi 2005) searched, exactly, every "
            f"connected set among each area's {family.max_areas} nearest areas."
        )
    else:
        shapes = "circles (Kulldorff 1997)"
        if isinstance(family, core.Elliptic):
            shapes = f"ellipses (Kulldorff and others 2006), with a penalty of {family.penalty:g},"
        most = f" and {family.max_areas} areas" if family.max_areas else ""
        text = (
            f"The scan searched {shapes} around every area, holding up to {family.max_share:g}% "
            f"of the study{most}."
        )
    if family.max_radius:
        text += f" Their areas lay within a distance of {family.max_radius:,.10g} of the centre."
    if family.restrict_alpha:
        text += (
            " Under Tango's restricted likelihood ratio, only areas with a mid-p below "
            f"{family.restrict_alpha:g} could be in a cluster."
        )
    return text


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
