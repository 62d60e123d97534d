"""What a run found, and what one of its clusters is, each in a sentence or two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...algorithms.run.arguments import as_text
from ...core.errors import counted, examples
from ...results.record import StoredAnalysis, StoredInput
from ...results.text import figures, times

Record = Mapping[str, Any]


def headline(clusters: Sequence[Record], stored: StoredAnalysis | None) -> str:
    settings, numbers = (stored.parameters, stored.numbers) if stored else ({}, {})
    level, count = settings.get("ALPHA"), sum(bool(one.get("signif")) for one in clusters)
    count = int(numbers.get("CLUSTER_COUNT", count))
    at_level = f" at {level:g}" if isinstance(level, float) else ""
    if clusters and all(one.get("p_value") is one.get("q_value") is None for one in clusters):
        text = f"{counted(len(clusters), 'cluster')} with no p-values. Any of them could be chance."
    elif level is not None and not figures.stated_level(level):
        text = f"{counted(len(clusters), 'cluster')}, significant or not."
    elif count:
        text = f"{counted(count, 'cluster')} significant{at_level}."
    else:
        text = f"No cluster is significant{at_level}."
        text += " The most likely one could be chance." * bool(clusters)
    if "JOINT_P" in numbers:
        joint = numbers["JOINT_COUNT"], figures.probability(numbers["JOINT_P"])
        text += " The joint test prefers {} (p = {}).".format(*joint)
    return text


def differences(stored: StoredAnalysis, earlier: StoredAnalysis, algorithm: Any) -> str:
    """What a run has that an earlier one of its method had not, by the labels of the form."""
    found = []
    for one in algorithm.parameterDefinitions():
        name, value = one.name(), stored.parameters.get(one.name())
        if name in {*stored.inputs, *earlier.inputs}:
            now, then = (run.inputs.get(name, StoredInput()) for run in (stored, earlier))
            if now.fingerprint != then.fingerprint:
                found.append(f"{one.description()} ({'other data' if now.fingerprint else 'none'})")
        elif value != earlier.parameters.get(name):
            if one.type() == "enum":
                value = one.options()[value] if value in range(len(one.options())) else None
            words = {None: "not set", True: "yes", False: "no"}
            text = (
                words[value] if value is None or isinstance(value, bool) else as_text(value, ", ")
            )
            found.append(f"{one.description()} ({text})")
    return examples(found, 3)


def about(cluster: Record, of_points: bool) -> str:
    def shown(name: str) -> str:
        return figures.shown(name, cluster.get(name))

    size = counted(int(cluster["n_areas"]), "point" if of_points else "area")
    place = f" ({cluster['place']})" if cluster.get("place") else ""
    site = f" around {cluster['site']}" if cluster.get("site") else ""
    period = f", {times.of_record(cluster)}" if cluster.get("start_date") else ""
    text = f"Cluster {cluster['cluster']}: {size}{site}{place}{period}."
    if cluster.get("cases") is not None and cluster.get("expected") is not None:
        text += f" {shown('cases')} cases where {cluster['expected']:,.1f} were expected"
        text += f", relative risk {shown('rel_risk')}." if "rel_risk" in cluster else "."
        text = f"{text} {figures.bound_sentence(cluster)}".rstrip()
    elif cluster.get("mean_in") is not None:
        text += f" The mean is {shown('mean_in')} inside, and {shown('mean_out')} outside."
    return text
