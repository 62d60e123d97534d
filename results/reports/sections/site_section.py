"""The answer for each site of a focused test, and how the risk changes with the distance."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from ....core.models.model import HIGH
from ....core.models.multinomial import numbered_name
from ....layers.places.geography import SiteAnswer
from ...findings import Findings
from ...text import site_words, times
from ...text.figures import shown
from ..drawing import CHART, Axis

CHARTED = 6
SHARES = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0)
"""The rings end where they hold these shares of the study, so the cases do not choose them."""


def content(findings: Findings) -> dict[str, Any] | None:
    if not (count := len(findings.geography.site_names)):
        return None
    charts = [_chart(findings, one) for one in findings.geography.answers[:CHARTED]]
    sites: list[dict[str, Any]] = [
        {"name": name, "answer": answer, "evidence": evidence, "chart": None}
        for name, answer, evidence in site_words.sentences(findings)
    ]
    sites[:CHARTED] = [{**site, "chart": chart} for site, chart in zip(sites, charts)]
    return {"sites": sites, "count": count, "chosen_before": site_words.CHOSEN_BEFORE}


def caveats(findings: Findings) -> list[str]:
    if not findings.geography.site_names:
        return []
    return [
        "Only windows around the sites were tried, so a cluster elsewhere would not be found. An "
        "excess near a site does not show that the site is its cause."
    ]


def rings(findings: Findings, answer: SiteAnswer) -> list[tuple[float, np.ndarray]]:
    """The outer distance and the areas of each ring. Areas at one distance share a ring."""
    sizes = findings.model.sizes
    (near,), (distances,) = answer.ranker.rank(np.array([answer.site]), len(sizes))
    kept = np.isfinite(distances) & (sizes[near] > 0)
    near, distances = near[kept], distances[kept]
    if not len(near):
        return []
    shares = np.cumsum(sizes[near]) / sizes[near].sum()
    edges = distances[shares.searchsorted(np.array(SHARES) - 1e-9)]
    ends = np.unique(distances.searchsorted(answer.ranker.widened(edges), "right"))
    return list(zip(distances[ends - 1].tolist(), np.split(near, ends[:-1])))


def _chart(findings: Findings, answer: SiteAnswer) -> dict[str, Any] | None:
    model, own, when = findings.model, rings(findings, answer), ""
    if findings.analysis.in_time:
        steps = model.steps
        first, last = (answer.best and answer.best.period) or (0, len(steps) - 1)
        model = model.during((first, last))
        when = times.period(steps.first[first].item(), steps.last[last].item())
    if len(own) < 2:
        return None
    figures = [model.figures(np.sort(areas), HIGH) for _, areas in own]
    chart = _ratios(findings, answer, figures) if _counts(figures[0]) else _means(figures)
    if chart is None:
        return None
    width = (CHART["right"] - CHART["left"]) / len(own)
    middles = [round(CHART["left"] + (place + 0.5) * width, 1) for place in range(len(own))]
    unit = site_words.distance(findings, own[-1][0]).split(" ", 1)[1]
    unit = "m" if unit == "km" and own[-1][0] < 5000 else unit
    scale = 1000 if unit == "km" else 1
    edges = ["0", *(f"{float(f'{edge / scale:.3g}'):,.10g}" for edge, _ in own)]
    along = " along the network" if findings.geography.mesh else ""
    return {
        **CHART,
        **chart,
        "x": [(round(CHART["left"] + place * width, 1), edge) for place, edge in enumerate(edges)],
        "marks": [(x, *mark) for x, mark in zip(middles, chart["marks"]) if mark],
        "across": f"Distance from the site{along} ({unit})",
        "when": when,
    }


def _counts(figures: dict[str, float]) -> bool:
    return "expected" in figures or "expected_1" in figures


def _ratios(
    findings: Findings, answer: SiteAnswer, figures: list[dict[str, float]]
) -> dict[str, Any]:
    """Each mark has the ratio, the ends of its exact Poisson interval, and a label's lines."""
    names, title = ["cases", "expected"], "Observed over expected cases"
    if "expected" not in figures[0]:  # Of categories, chart the one that the site has most of.
        inside = answer.best.figures if answer.best else figures[0]
        number = max(
            range(1, len(findings.categories) + 1),
            key=lambda n: inside[numbered_name("cases", n)] - inside[numbered_name("expected", n)],
        )
        names = [numbered_name(name, number) for name in names]
        title += f" of “{findings.categories[number - 1]}”"
    counts = [(one[names[0]], one[names[1]]) for one in figures]
    top = 1.5 * max([1.5, *(cases / expected for cases, expected in counts if expected > 0)])
    y, marks = Axis(0, top, CHART["bottom"], CHART["top"] + 26, 5), list[Any]()
    for cases, expected in counts:
        ends = cases, gammaincinv(cases, 0.025) if cases else 0.0, gammaincinv(cases + 1, 0.975)
        label = shown("cases", cases), f"({expected:,.{int(expected < 1000)}f})"
        marks.append(expected > 0 and (*(y.at(min(end / expected, top)) for end in ends), label))
    return {"y": y.ticks, "up": title, "level": y.at(1), "marks": marks, "of_counts": True}


def _means(figures: list[dict[str, float]]) -> dict[str, Any] | None:
    means = [one["mean_in"] if one["n_obs"] else math.nan for one in figures]
    if np.isnan(means).all():
        return None
    low, high = np.nanmin(means), np.nanmax(means)
    margin = (high - low) / 5 or 1.0
    y = Axis(low - margin, high + margin, CHART["bottom"], CHART["top"] + 26, 5)
    marks = [
        not math.isnan(mean) and (*[y.at(mean)] * 3, [f"n = {shown('n_obs', one['n_obs'])}"])
        for mean, one in zip(means, figures)
    ]
    return {"y": y.ticks, "up": "Mean", "level": None, "marks": marks, "of_counts": False}
