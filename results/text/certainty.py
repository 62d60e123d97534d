"""What the log and the report say of how sure the clusters are."""

from __future__ import annotations

from ...core.errors import counted, examples
from ...core.procedures.border import clusters_sought
from ...core.procedures.options import REPORTED
from ..findings import Findings
from . import figures, naming, variation_words
from .figures import probability


def _level(findings: Findings) -> float:
    return figures.stated_level(findings.analysis.alpha) or figures.USUAL_LEVEL


def beyond_chance(findings: Findings, p: float) -> bool:
    """A lax significance level does not make a weak cluster evidence."""
    return p <= min(_level(findings), 0.1)


def border_sentence(findings: Findings) -> str:
    if not findings.analysis.border:
        return ""
    count = clusters_sought(findings.result.clusters, findings.analysis.alpha)
    best = "the most likely cluster" if count == 1 else f"one of the {count} most likely clusters"
    times = counted(findings.analysis.border, "time")
    return naming.for_study(
        findings.study,
        f"Border uncertainty (border_f) is how often an area fell in {best} when the cases were "
        f"redrawn {times} from those observed: the higher, the surer "
        "its place.",
    )


def joint_sentence(findings: Findings) -> str:
    if findings.result.joint is None:
        return ""
    count, p = findings.result.joint
    if not count:
        return "The joint test has no cluster to test."
    first = "the most likely cluster alone" if count == 1 else f"the {count} most likely clusters"
    if not beyond_chance(findings, p):
        return (
            f"The joint test supports no cluster: its best choice, {first}, could be chance "
            f"(p = {probability(p)})."
        )
    verdict = f"The joint test supports {counted(count, 'cluster')}: {first}"
    if count == 1:
        return f"{verdict} describes the map best (p = {probability(p)})."
    text = (
        f"{verdict} describe the map best (p = {probability(p)}). That p-value is for them "
        "together, and does not show that each is real."
    )
    if count > len(findings.result.clusters):
        text += " Some are not significant alone: a significance level (ALPHA) of 1 lists them."
    return text


def reporting_sentence(findings: Findings) -> str:
    said = _rule_sentence(findings), _limit_sentence(findings), _overlap_sentence(findings)
    return " ".join(filter(None, said))


def _limit_sentence(findings: Findings) -> str:
    analysis = findings.analysis
    if all(getattr(analysis, setting) is None for setting in REPORTED.values()):
        return ""
    return "Only clusters within a limit on size are reported. A larger one may have a higher LLR."


def _overlap_sentence(findings: Findings) -> str:
    if findings.analysis.overlap == "none" and findings.analysis.secondary != "gini_and_ranked":
        return ""
    latest: dict[int, set[tuple[int, int]]] = {}
    sharing = 0
    for cluster in findings.result.clusters:
        first, last = period = cluster.period or (0, 0)
        earlier = set().union(*(latest.get(area, ()) for area in cluster.areas))
        sharing += any(start <= last and first <= end for start, end in earlier)
        for area in cluster.areas:
            latest.setdefault(area, set()).add(period)
    if not sharing:
        return ""
    return (
        f"{counted(sharing, 'cluster overlaps', 'clusters overlap')} a more likely one. Clusters "
        "that overlap share cases, so they are not separate findings, and their cases must not be "
        "added up."
    )


def _rule_sentence(findings: Findings) -> str:
    if findings.analysis.secondary == "iterative":
        return (
            "Each cluster after the first was found and tested with the earlier ones taken off "
            "the map. Its expected cases, relative risk, LLR and p-value refer to what was left."
        )
    chosen = [row for row in findings.result.gini if row.chosen]
    if chosen and findings.analysis.secondary == "gini_and_ranked":
        ranks = examples((one["cluster"] for one in findings.records if one["gini"]), 20)
        return (
            f"Beside the most likely clusters, those of up to {chosen[0].limit:g}% of the study "
            "are reported, as they have the highest Gini coefficient "
            f"({chosen[0].coefficient:.4f}). The Gini clusters are those of rank "
            f"{ranks or 'beyond this list'}."
        )
    if chosen:
        return (
            f"Clusters of up to {chosen[0].limit:g}% of the study are reported, as they have the "
            f"highest Gini coefficient ({chosen[0].coefficient:.4f}): they part the map most "
            "sharply by risk. A larger cluster may have a higher LLR."
        )
    if findings.result.gini:
        return "No cluster has p below 0.05 within a reporting limit, so Gini had none to choose."
    return ""


def sentences(findings: Findings) -> list[str]:
    said = reporting_sentence(findings), joint_sentence(findings), border_sentence(findings)
    spread = variation_words.finding(findings) * (findings.analysis.variation == "extra")
    return [sentence for sentence in (*said, spread) if sentence]


def redraws_sentence(findings: Findings, place: int) -> str:
    if not findings.analysis.border:
        return ""
    shares = findings.result.area_figures["border_f"][list(findings.result.clusters[place].areas)]
    span = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))
    subject = f"Each of its {naming.unit(findings.study)}s" if len(shares) > 1 else "It"
    return f"{subject} fell in a cluster in {span} of the redraws."


def limits(findings: Findings) -> list[str]:
    """What a reader may not conclude from the clusters. The report says each once."""
    if findings.result.clusters and not findings.tested:
        return [
            "No cluster was tested. Every map has a most likely cluster, even where the cases fall "
            "at random. Run 999 replicates to tell whether these could be chance."
        ]
    verdicts = {beyond_chance(findings, one.p_value) for one in findings.result.clusters}
    said = []
    if True in verdicts:
        effect = "relative risk" if "rel_risk" in findings.figures else "difference"
        said += [
            "A cluster says where to look, and does not show a cause. Age, diagnosis or reporting "
            "can make one, unless the data allow for them.",
            "A cluster's edge is uncertain. Not everyone inside is affected, and some people "
            "outside may be.",
            f"The search chose the most extreme places, so the true {effect} is probably less "
            f"extreme than the one found. {variation_words.about_the_bound(findings)}",
        ]
    if False in verdicts:
        said.append(
            "A place that could be chance is not shown to be a cluster, nor to be like the rest: "
            "the data may be too few to tell."
        )
    return said
