"""Results in words: legends, the log's table, and what each cluster means."""

from typing import Any, NamedTuple

from ...core.errors import counted
from ...core.procedures.shortlist import MOST_UNTESTED
from ...core.time.steps import step_name
from .. import palette
from ..findings import Findings
from ..map.overlaps import Overlap, overlaps_of
from . import certainty, effects, figures, naming, times
from .figures import probability, shown

LOGGED = 10


class Entry(NamedTuple):
    """One cluster in a legend."""

    rank: int
    direction: str
    significant: bool
    colour: str
    label: str
    overlap: Overlap

    @property
    def is_numbered(self) -> bool:
        """On the map. Of the clusters that could be chance, only the first few are."""
        return self.significant or self.rank <= LOGGED


def _p(findings: Findings, record: dict[str, Any]) -> str:
    return f"{findings.p_field[0]} = {probability(record[findings.p_field])}"


def legend(findings: Findings) -> list[Entry]:
    level = figures.stated_level(findings.analysis.alpha) or figures.USUAL_LEVEL
    clusters, records = findings.result.clusters, findings.records
    # Without replicates there is no p-value, and a cluster is drawn as it was found.
    solid = [
        record[findings.p_field] is None or record[findings.p_field] <= level for record in records
    ]
    found = [(one.direction, one.statistic) for one, own in zip(clusters, solid) if own]
    shades = iter(palette.shades(found))
    colours = [
        next(shades) if own else palette.PALE[one.direction] for one, own in zip(clusters, solid)
    ]
    return [
        Entry(
            record["cluster"],
            record["direction"],
            significant,
            colour,
            _label(findings, record, significant),
            overlap,
        )
        for record, significant, colour, overlap in zip(
            records, solid, colours, overlaps_of(clusters)
        )
    ]


def _label(findings: Findings, record: dict[str, Any], significant: bool) -> str:
    place = naming.place(findings.place_names[record["cluster"] - 1], 1)
    parts = [place, times.of_record(record), effects.effect(findings, record)]
    if record.get("recurrence") and significant:
        parts.append(times.recurrence(record["recurrence"]))
    elif record[findings.p_field] is not None:
        parts.append(_p(findings, record))
    if not significant:
        parts.append("not significant")
    elif findings.previous is not None:
        parts.append(record["status"])
    return naming.inert(f"{record['cluster']}: {', '.join(filter(None, parts))}")


def map_key(shaded: int, outlined: bool) -> str:
    """How to read the map's colours, given how many clusters are significant."""
    said = ["The darker a cluster, the stronger the evidence for it."] * (shaded > 1)
    return " ".join(said + ["One that overlaps a stronger one is outlined."] * outlined)


def headline(findings: Findings) -> str:
    clusters, alpha = findings.result.clusters, findings.analysis.alpha
    if clusters and not findings.tested:
        return (
            f"{counted(len(clusters), 'cluster is', 'clusters are')} listed, but not tested. "
            "Without replicates there are no p-values, and any of them could be chance."
        )
    if found := sum(cluster.significant for cluster in clusters):
        if not figures.stated_level(alpha):
            return f"{counted(found, 'cluster is', 'clusters are')} listed, whatever the p-value."
        said = f"{counted(found, 'cluster is', 'clusters are')} significant at {alpha:g}"
        if findings.previous is not None:
            new = sum(one["signif"] and one["status"] == "new" for one in findings.records)
            said += f": {new} new and {found - new} ongoing"
        return f"{said}. {overlapping(findings)}".strip()
    if clusters:
        return f"No cluster is significant at {alpha:g}. The most likely one could be chance."
    unit = naming.unit(findings.study)
    return f"No cluster was found: no set of {unit}s within the limits stands out."


def overlapping(findings: Findings) -> str:
    """A sentence on the significant clusters that hold some of a stronger one's cases, if any."""
    significant = [one for one in findings.result.clusters if one.significant]
    if not (count := overlaps_of(significant).count(Overlap.PLACE_AND_TIME)):
        return ""
    return (
        f"Of these, {counted(count, 'overlaps', 'overlap')} a stronger one, and may be "
        "significant only through the cases that they share."
    )


def smallest_p_note(findings: Findings) -> str:
    replicates, clusters = len(findings.result.replicates), findings.result.clusters
    if findings.result.stopped and clusters:
        return (
            f"The test stopped after {replicates:,} replicates, since "
            f"{findings.analysis.stop_after} of them were as strong as the most likely cluster."
        )
    if not findings.tested and len(clusters) == MOST_UNTESTED and findings.analysis.alpha < 1:
        return "To list every cluster, set the significance level (ALPHA) to 1."
    if findings.result.fitted and clusters:
        which = "smallest " * (findings.analysis.p_method == "automatic")
        return (
            f"The {which}p-values are an approximation, read off a Gumbel curve fitted to "
            f"{replicates:,} replicates. Take a very small one as an order of magnitude."
        )
    if not (replicates and clusters and clusters[0].p_value == 1 / (replicates + 1)):
        return ""
    return (
        f"p = {probability(clusters[0].p_value)} is the smallest that {replicates:,} replicates "
        "allow. The true p-value may be smaller: more replicates would tell."
    )


def log_table(findings: Findings) -> list[str]:
    records = findings.records[:LOGGED]
    names = figures.columns(
        records,
        without=("place", "obs_exp", "sd_in", "sd_out", *("status",) * (findings.previous is None)),
    )
    headings = [naming.for_study(findings.study, figures.HEADINGS[name]) for name in names]
    cells = [
        [heading, *(shown(name, r[name]) for r in records)]
        for name, heading in zip(names, headings)
    ]
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in cells]
    lines = [headline(findings), *(" | ".join(row) for row in zip(*padded))]
    lines += [f"Cluster {one['cluster']}: {one['place']}." for one in records if one["place"]]
    if len(findings.records) > LOGGED:
        lines.append(f"The other {len(findings.records) - LOGGED:,} are in the layer of clusters.")
    lines += [smallest_p_note(findings), *certainty.sentences(findings)]
    return [line for line in lines if line]


def meaning(findings: Findings, record: dict[str, Any]) -> str:
    """What one cluster shows, for a reader who is no statistician."""
    p = record[findings.p_field]
    if not findings.tested:
        return f"{effects.observed(findings, record)}. It was not tested, and could be chance."
    if findings.p_field == "q_value":
        chance = f"Of findings this strong, an estimated {_percent(p)} are chance"
    else:
        exact = len(findings.result.replicates) and not findings.result.fitted
        bound = "" if exact or p < 1e-4 else "roughly "
        chance = (
            f"If there were no cluster anywhere, {bound}{_percent(p)} of maps would show one at "
            "least this strong"
        )
    if certainty.beyond_chance(findings, p):
        verdict = "Chance alone is an unlikely explanation."
    else:
        verdict = "It could well be chance."
    chance += f" ({_p(findings, record)})."
    if record.get("recurrence"):
        chance += (
            f" Run every {step_name(findings.model.steps)}, the scan would show one "
            f"{times.recurrence(record['recurrence'])}."
        )
    if findings.previous is not None and record["signif"]:
        verdict += (
            " It is new since the earlier run."
            if record["status"] == "new"
            else " It continues a cluster of the earlier run."
        )
    return f"{effects.observed(findings, record)}. {chance} {verdict}"


def _percent(share: float) -> str:
    return "under 0.01%" if share < 1e-4 else f"{share * 100:.3g}%"
