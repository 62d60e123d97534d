"""A result with its study, and the fields in which it is written."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..core import Cluster, Result
    from ..layers.signals import Extent
    from ..layers.study import Study

COUNT_FIELDS: tuple[str, ...] = ("cases", "expected", "population", "obs_exp", "rel_risk")
MEAN_FIELDS = ("n_obs", "mean_in", "mean_out")
SPREAD_FIELDS = (*MEAN_FIELDS, "sd_in", "sd_out")
CIRCLE_FIELDS = ("centre", "radius")
ELLIPSE_FIELDS = ("centre", "semi_major", "semi_minor", "shape", "angle", "statistic")

DATE_FIELDS = ("start_date", "end_date")

_SHARED_WITH_AREAS = (
    "cluster",
    *DATE_FIELDS,
    "llr",
    "statistic",
    "raw_p",
    "p_value",
    "q_value",
    "signif",
)


@dataclass(frozen=True, eq=False)
class Findings:
    """`figures` are the method's own CLUSTERS fields. `p_field` receives the corrected p-value."""

    study: Study
    result: Result
    subject: str
    alpha: float
    figures: Sequence[str]
    model: Any
    method: Any
    inference: Any
    p_field: str = "p_value"
    categories: Sequence[str] = ()
    reporting: str = "ranked"
    redraws: int = 0
    periods: Any = None
    previous: Sequence[Extent] | None = None
    """The significant clusters of an earlier run, if one was given."""
    cases: Any = None
    """For a line list: the study of every area, and its dated cases."""
    own_points: bool = False
    """Whether the places are those of single cases, whose ids a report must not pass on."""

    @property
    def cluster_fields(self) -> list[str]:
        dates, watch = (DATE_FIELDS, ("recurrence", "status")) if self.periods else ((), ())
        first = "cluster", "direction", "n_areas", *dates
        return [*first, *self.figures, "llr", "p_value", "signif", *watch]

    def extent(self, cluster: Cluster) -> Extent:
        from ..layers.signals import Extent

        (first, last), steps = cluster.period or (0, -1), self.model.steps
        ids = frozenset(self.study.ids[area] for area in cluster.areas)
        return Extent(ids, steps.first[first], steps.last[last])

    def _in_time(self, cluster: Cluster) -> dict[str, Any]:
        if not self.periods:
            return {}
        extent = self.extent(cluster)
        known: dict[str, Any] = {"start_date": extent.start.item(), "end_date": extent.end.item()}
        if self.periods.prospective:
            known["recurrence"] = float(self.model.steps.days / cluster.p_value)
        if self.periods.prospective or self.previous is not None:
            known["status"] = (
                "ongoing" if any(map(extent.continues, self.previous or ())) else "new"
            )
        return known

    @property
    def area_fields(self) -> list[str]:
        """Those of a cluster's fields that its areas carry too."""
        return [name for name in _SHARED_WITH_AREAS if name in self.cluster_fields]

    @cached_property
    def records(self) -> list[dict[str, Any]]:
        """Each cluster's attributes, with None for what has no value."""
        records = []
        for rank, cluster in enumerate(self.result.clusters, 1):
            known = {
                **cluster.figures,
                **self._in_time(cluster),
                "cluster": rank,
                "direction": cluster.direction,
                "n_areas": len(cluster.areas),
                "centre": None if cluster.centre is None else self.study.ids[cluster.centre],
                "llr": cluster.llr,
                "statistic": cluster.statistic,
                self.p_field: cluster.p_value,
                "signif": int(cluster.significant),
            }
            records.append({name: finite(known.get(name)) for name in self.cluster_fields})
        return records


def finite(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
