"""The HTML report of a scan."""

import datetime
import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import Qgis

from ...core import InputError
from ...core.catalogue import TWO_STAGE
from ...host import resources
from ...layers.study import Study
from .. import palette
from ..findings import Findings
from ..map import members
from ..map.outlines import united, window_outline
from ..text import certainty, effects, figures, methods, times, wording
from . import drawing, time_charts

DESCRIBED = 20
"""Clusters that get sentences and charts. All are in the table, with their areas."""

Settings = Sequence[tuple[str, str, str]]


@functools.cache
def templates() -> Any:
    try:
        import jinja2
    except ImportError:
        raise InputError(
            "The report needs the Python package Jinja2, which QGIS usually includes. Install it, "
            "or skip the report."
        ) from None
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(str(Path(__file__).with_name("templates"))),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, study: Study, settings: Settings, method: str, **content: Any) -> str:
    """A template with what every report has. All text is escaped."""
    page = templates().get_template(template)
    return str(
        page.render(
            layer=study.rows.layer.name,
            n_areas=len(study.ids),
            warnings=study.rows.log.warnings,
            notes=study.rows.log.notes,
            settings=settings,
            method=method,
            sources=methods.sources(method),
            version=resources.version(),
            qgis=Qgis.version(),
            date=datetime.datetime.now().astimezone().date().isoformat(),
            palette=palette,
            **content,
        )
    )


def scan_report(title: str, findings: Findings, settings: Settings) -> str:
    study, result = findings.study, findings.result
    names = figures.columns(findings.records, without=("status",) * (findings.previous is None))
    clusters = [
        {
            "entry": entry,
            "areas": cluster.areas,
            "ids": [] if findings.own_points else sorted(study.ids[area] for area in cluster.areas),
            "cells": [figures.shown(name, record[name]) for name in names],
            **(_description(findings, entry.rank - 1) if entry.rank <= DESCRIBED else {}),
        }
        for entry, cluster, record in zip(
            wording.legend(findings), result.clusters, findings.records
        )
    ]
    chart = None
    if len(result.replicates) and clusters:
        # A later cluster of an iterative scan has replicates of its own.
        marked = 1 if findings.analysis.secondary == "iterative" else DESCRIBED
        observed = [cluster.statistic for cluster in result.clusters[:marked]]
        chart = drawing.replicate_chart(result.replicates, observed)
    return render(
        "scan.html",
        study,
        settings,
        methods.paragraph(findings),
        title=f"{title} of {findings.subject}",
        headline=wording.headline(findings),
        smallest_p=wording.smallest_p_note(findings),
        names=names,
        headings=[figures.HEADINGS[name] for name in names],
        clusters=clusters,
        views=drawing.map_views(study, result.clusters[0].areas if clusters else ()),
        chart=chart,
        certainty=certainty.for_report(findings),
        n_replicates=len(result.replicates),
        statistic=_statistic_name(findings),
        categories=findings.categories,
        when=_when(findings),
        own_points=findings.own_points,
    )


def _when(findings: Findings) -> dict[str, Any]:
    """The course of the whole map, and all clusters on the same time axis."""
    if not findings.analysis.in_time:
        return {}
    steps = findings.model.steps
    periods = [(one["start_date"], one["end_date"]) for one in findings.records[:DESCRIBED]]
    whole = {name: findings.model.by_step()[name] for name in ("cases", "expected")}
    return {
        "period": times.period(steps.start.item(), steps.end.item()),
        "course": time_charts.course_chart(steps.first, steps.end, whole, None),
        "overview": time_charts.overview_chart(steps.start, steps.end, periods),
    }


def _statistic_name(findings: Findings) -> str:
    if findings.analysis.window in TWO_STAGE:
        return "Number of connected flags"
    return "Statistic" if "statistic" in findings.figures else "Log likelihood ratio"


def _description(findings: Findings, place: int) -> dict[str, Any]:
    cluster, record = findings.result.clusters[place], findings.records[place]
    words: dict[str, Any] = {"meaning": wording.meaning(findings, record)}
    words["conclusions"] = certainty.conclusions(findings, place)
    if findings.analysis.in_time:
        steps, period = findings.model.steps, (record["start_date"], record["end_date"])
        course = members.course(findings, cluster)
        words["course"] = time_charts.course_chart(steps.first, steps.end, course, period)
    if findings.analysis.border:
        words["edge"] = united(findings.study, cluster.areas)
    if findings.study.is_points and "centre" in record:
        words["window"] = window_outline(findings.study, cluster)
    return {**words, **effects.details(findings, place)}
