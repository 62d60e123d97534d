"""What is said of a cluster under each model."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ... import core
from ...core.analysis import Analysis
from ...core.catalogue import MODELS, RATES
from ...core.errors import counted
from ...core.models.multinomial import numbered_name
from ...core.models.outcomes import OWN_FIGURES
from ..findings import Findings
from ..reports import drawing
from . import naming, times
from .figures import HEADINGS, bound_sentence, shown

NAMED = 3
"""How many outcomes or categories a label or a sentence names."""


def numbering(analysis: Analysis, names: Sequence[str]) -> str:
    """Which category, outcome or series each number in the fields' names stands for."""
    legend = ", ".join(f'N = {number} is "{name}"' for number, name in enumerate(names, 1))
    if MODELS[analysis.model].data == "ordered":
        return f"In the fields in_N and out_N, which hold the categories' shares, {legend}."
    each = "outcome" if analysis.outcomes else "series" if analysis.series else "category"
    return f"In cases_N and the other fields of each {each}, {legend}."


def _parts(findings: Findings, record: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Each outcome's or category's name and own figures, if the model has such."""
    figures = findings.result.clusters[record["cluster"] - 1].figures
    if "cases_1" not in figures:
        return []
    names = OWN_FIGURES if "llr_1" in figures else RATES
    return [
        {"name": label, **{name: figures[numbered_name(name, number)] for name in names}}
        for number, label in enumerate(findings.categories, 1)
    ]


def _leading(parts: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The outcomes that make the cluster, or the categories that it has too many of."""

    def weight(part: dict[str, Any]) -> float:
        return float(
            part["llr"] if "llr" in part else part["cases"] * math.log(part["obs_exp"] or 1)
        )

    return sorted((part for part in parts if weight(part) > 0), key=weight, reverse=True)


def _cell(name: str, value: float) -> str:
    return "" if math.isnan(value) else "∞" if math.isinf(value) else shown(name, value)


def effect(findings: Findings, record: dict[str, Any]) -> str:
    """A few words for a label."""
    if leading := _leading(_parts(findings, record)):
        if "llr_1" not in record:
            return f"“{leading[0]['name']}” {shown('obs_exp', leading[0]['obs_exp'])}× expected"
        risks = [f"{one['name']} RR {_cell('rel_risk', one['rel_risk'])}" for one in leading]
        return ", ".join(risks[:NAMED] + ["…"] * (len(risks) > NAMED))
    if "rel_risk" in record:
        return f"{'HR' if 'censored' in record else 'RR'} {shown('rel_risk', record['rel_risk'])}"
    return f"mean {shown('', record['mean_in'])} vs {shown('', record['mean_out'])}"


def in_brief(findings: Findings, record: dict[str, Any]) -> str:
    """One sentence on the most likely cluster, for the opening of the report."""
    where = counted(record["n_areas"], naming.unit(findings.study))
    if place := record["place"]:
        where = place.lower() if place == naming.WHOLE_MAP else f"{where} ({place})"
    when = times.of_record(record)
    opening = "The most likely one" if record["signif"] != 0 else "It"
    what = f"{opening} covers {where}" + (f", during {when}" if when else "")
    if "rel_risk" in record and "censored" not in record and record.get("expected") is not None:
        cases = f"{shown('cases', record['cases'])} case{'s' * (record['cases'] != 1)}"
        what += f", with {cases} where {shown('expected', record['expected'])} were expected."
        return f"{what} {bound_sentence(record) * bool(record['signif'])}".rstrip()
    return f"{what} ({effect(findings, record)})."


def observed(findings: Findings, record: dict[str, Any]) -> str:
    """What was found there, without the last full stop."""
    areas = counted(record["n_areas"], naming.unit(findings.study))
    if when := times.of_record(record):
        areas += f", during {when}"
    number = {name: shown(name, value) for name, value in record.items()}
    if "censored" in record:
        what = f"In {areas}, {_survival(record, number)}"
    elif leading := _leading(_parts(findings, record)):
        what = f"In {areas}, {_several(leading, record)}"
    elif "cases" in record:
        what = f"In {areas}, the count is {number['cases']} where {number['expected']} was expected"
        if record["rel_risk"] is not None:
            what += f". The risk there is {number['rel_risk']} times that elsewhere"
        if bound := bound_sentence(record):
            what += f". {bound.removesuffix('.')}"
    else:
        mean = "mean category" if findings.categories else "mean"
        mean = "weighted mean" if "WEIGHT" in findings.analysis.data else mean
        what = (
            f"In {areas}, {number['n_obs']} observations have a {mean} of {number['mean_in']}, "
            f"against {number['mean_out']} elsewhere"
        )
        if record.get("sd_in") is not None and record.get("sd_out") is not None:
            what += f", and a standard deviation of {number['sd_in']} against {number['sd_out']}"
    return what


def _survival(record: dict[str, Any], number: dict[str, str]) -> str:
    length = "shorter" if record["direction"] == "high" else "longer"
    people = counted(int(record["n_obs"]), "person", "people")
    what = (
        f"survival is {length} than elsewhere. Of {people}, {number['cases']} had the event where "
        f"{number['expected']} would be expected from their time at risk, and "
        f"{number['censored']} did not (censored)"
    )
    if record["rel_risk"] is not None:
        what += f". The hazard there is {number['rel_risk']} times that elsewhere (HR)"
    return what


def _several(leading: list[dict[str, Any]], record: dict[str, Any]) -> str:
    counts = "; ".join(
        f"“{one['name']}” has {shown('cases', one['cases'])} where "
        f"{shown('expected', one['expected'])} was expected"
        for one in leading[:NAMED]
    )
    if "llr_1" in record:
        lean = counted(len(leading), "outcome is", "outcomes are")
        return f"{lean} {record['direction']}: {counts}"
    among = counted(int(record["n_obs"]), "observation")
    return f"the mix of categories differs from that elsewhere. Among {among}, {counts}"


def details(findings: Findings, place: int) -> dict[str, Any]:
    """The tables and charts that `templates/model.html` shows."""
    cluster, record = findings.result.clusters[place], findings.records[place]
    words: dict[str, Any] = {}
    model, areas = findings.model, list(cluster.areas)
    if isinstance(model, core.DatedValues):
        model, areas = model.undated(cluster)[0], list(model.undated(cluster)[1])
    if parts := _parts(findings, record):
        names = [name for name in parts[0] if name != "name"]
        words["parts"] = [
            ["Outcome" if "llr" in names else "Category", *(HEADINGS[name] for name in names)],
            *([part["name"], *(_cell(name, part[name]) for name in names)] for part in parts),
        ]
    elif findings.categories:
        numbers = range(1, len(findings.categories) + 1)
        words["shares"] = [
            [f"{record[f'{side}_{n}']:.1%}" for n in numbers] for side in ("in", "out")
        ]
    if isinstance(model, core.Exponential):
        words["survival"] = drawing.survival_chart(model.survival(areas))
        words["followed"] = _followed(model, record)
    if isinstance(model, core.DensityRatio):
        words["fitted"] = drawing.distribution_chart(model.values, *model.distributions(areas))
        betas = (record[name] for name in ("beta_1", "beta_2"))
        words["beta"] = ", ".join(f"{beta:.4g}" for beta in betas if beta is not None)
    return words


def _followed(model: core.Exponential, record: dict[str, Any]) -> list[list[str]]:
    """Inside and outside: the people, their events, their censored times and their median."""
    inside = record["cases"], record["censored"]
    outside = model.events - inside[0], model.censored - inside[1]
    return [
        [
            *(shown("", count) for count in (sum(counts), *counts)),
            shown("", record[f"median_{side}"]) or "not reached",
        ]
        for side, counts in (("in", inside), ("out", outside))
    ]
