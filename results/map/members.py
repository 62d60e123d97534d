"""The members of each cluster, and its course in time, as features."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core import Cluster
from ..findings import Findings
from .features import Features, shaped, table_features
from .outlines import united

MEMBER_FIELDS = ("cluster", "area_id", "start_date", "end_date", "cases", "expected", "signif")
TIMELINE_FIELDS = ("cluster", "start_date", "end_date", "cases", "expected")


def member_features(findings: Findings) -> Features:
    study, records, areas = findings.study, [], []
    for cluster, record in zip(findings.result.clusters, findings.records):
        own = findings.by_area(cluster)
        for area in sorted(cluster.areas, key=study.ids.__getitem__):
            counts = {name: float(own[name][area]) for name in ("cases", "expected")}
            records.append({**record, **counts, "area_id": study.ids[area]})
            areas.append(area)
    names = [
        name for name in MEMBER_FIELDS if findings.analysis.in_time or not name.endswith("_date")
    ]
    shapes = {area: united(study, [area]) for area in study.rows.log.each(set(areas))}
    return shaped(table_features(names, records), study, map(shapes.__getitem__, areas))


def course(findings: Findings, cluster: Cluster) -> dict[str, np.ndarray]:
    """The totals of a cluster's areas in each step, with the means if cases have values."""
    own = findings.model.by_step(cluster.areas)
    if "area_mean" in own:
        own["map_mean"] = findings.model.by_step()["area_mean"]
    return dict(own)


def timeline_features(findings: Findings) -> Features:
    means = ("area_mean", "map_mean") if "mean_in" in findings.figures else ()
    steps = findings.model.steps
    days = steps.first.tolist(), steps.last.tolist()

    def records() -> Iterator[dict[str, Any]]:
        for rank, cluster in enumerate(
            findings.study.rows.log.each(findings.result.clusters, every=1), 1
        ):
            own = {name: values.tolist() for name, values in course(findings, cluster).items()}
            for first, last, *values in zip(*days, *own.values()):
                yield {
                    "cluster": rank,
                    "start_date": first,
                    "end_date": last,
                    **dict(zip(own, values)),
                }

    return table_features((*TIMELINE_FIELDS, *means), records())
