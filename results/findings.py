"""A result with its study, and the fields in which it is written."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ..core.analysis import Analysis
from ..core.catalogue import COUNT_FIELDS, MODELS, RATES, TWO_STAGE, WINDOWS
from ..layers.places.geography import Geography
from .text import naming

if TYPE_CHECKING:
    import numpy as np

    from ..core import Cluster, Result
    from ..layers.signals import Extent
    from ..layers.study import Study

FIT_FIELDS = ("beta_1", "beta_2", "statistic", "n_windows", "raw_p", "q_value")
DATE_FIELDS = ("start_date", "end_date")
BOUND_FIELDS = ("rr_low", "rr_high")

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


class ScanData(NamedTuple):
    """What a run has read, ready to be scanned."""

    study: Study
    model: Any
    subject: str
    """What was counted or measured, for titles."""
    categories: Sequence[str] = ()
    """The names of the model's categories, outcomes or series."""
    cases: Any = None
    """For a line list: the study of every area, and its dated cases."""
    own_points: bool = False
    """Whether the places are those of single cases, whose ids a report must not pass on."""
    previous: Sequence[Extent] | None = None
    """The significant clusters of an earlier run, if one was given."""
    row_meaning: str = ""
    """What a row of a dated table was taken to stand for, as a sentence."""
    as_read: Any = None
    """The `AsRead` of a dated table: its cases and gaps by area and step."""
    geography: Geography = Geography()
    """The network and the sites, if there are any."""


@dataclass(frozen=True, eq=False)
class Findings:
    """An analysis and its result, followed by the fields of its `ScanData`."""

    analysis: Analysis
    result: Result
    study: Study
    model: Any
    subject: str
    categories: Sequence[str]
    cases: Any
    own_points: bool
    previous: Sequence[Extent] | None
    row_meaning: str = ""
    as_read: Any = None
    geography: Geography = field(default_factory=Geography)

    @property
    def p_field(self) -> str:
        """The field that gets the p-value which allows for the whole search."""
        return "q_value" if self.analysis.correction == "storey" else "p_value"

    @property
    def tested(self) -> bool:
        """Whether the clusters have p-values. With no replicates they have none."""
        return self.analysis.replicates > 0

    @cached_property
    def figures(self) -> list[str]:
        """The fields that the model and the windows add to a cluster."""
        from ..core.models.multinomial import numbered_name

        analysis, numbers = self.analysis, range(1, len(self.categories) + 1)
        model, extent = MODELS[analysis.model], WINDOWS[analysis.window].fields
        own, each = model.fields, model.category_fields
        if analysis.model == "density_ratio":
            return [*COUNT_FIELDS * ("CASES" in analysis.data), *own, *extent, *FIT_FIELDS]
        if analysis.outcomes or analysis.series:
            own, each = RATES, (*RATES, "llr")
        pairs = [(name, number) for number in numbers for name in each]
        if model.data == "ordered":  # All the shares inside come before those outside.
            pairs.sort()
        return [*own, *(numbered_name(*pair) for pair in pairs), *extent]

    @property
    def cluster_fields(self) -> list[str]:
        in_time = self.analysis.in_time
        dates, watch = (DATE_FIELDS, ("recurrence", "status")) if in_time else ((), ())
        first = "cluster", "direction", "n_areas", *dates
        site = ("site",) if self.geography.site_names else ()
        gini = ("gini",) * (self.analysis.secondary == "gini_and_ranked")
        counts = MODELS[self.analysis.model].data == "counts"
        bounds = BOUND_FIELDS if counts and self.analysis.window not in TWO_STAGE else ()
        last = *gini, *watch, *bounds, "place", *site
        return [*first, *self.figures, "llr", "p_value", "signif", *last]

    def extent(self, cluster: Cluster) -> Extent:
        from ..layers.signals import Extent

        (first, last), steps = cluster.period or (0, -1), self.model.steps
        ids = frozenset(self.study.ids[area] for area in cluster.areas)
        return Extent(ids, steps.first[first], steps.last[last])

    def _in_time(self, cluster: Cluster) -> dict[str, Any]:
        if not self.analysis.in_time:
            return {}
        extent = self.extent(cluster)
        known: dict[str, Any] = {"start_date": extent.start.item(), "end_date": extent.end.item()}
        if self.analysis.prospective:
            known["recurrence"] = float(self.model.steps.days / cluster.p_value)
        if self.analysis.prospective or self.previous is not None:
            known["status"] = (
                "ongoing" if any(map(extent.continues, self.previous or ())) else "new"
            )
        return known

    def by_area(self, cluster: Cluster) -> dict[str, np.ndarray]:
        """Each area's cases and expected cases, during the cluster's period if it has one."""
        if cluster.period:
            return dict(self.model.by_area(cluster.period))
        own = self.result.area_figures
        if "expected" not in own:
            return {"cases": own["n_obs"], "expected": own["n_obs"] * math.nan}
        cases = own["obs_exp"] * own["expected"]
        cases[cases != cases] = 0
        return {**own, "cases": cases.round(9)}

    @cached_property
    def place_names(self) -> list[list[str]]:
        """The names of each cluster's areas, first those with the most cases.

        A low cluster may have no cases, so its areas are ranked by their expected cases.
        """
        found: list[list[str]] = [[] for _ in self.result.clusters]
        for names, cluster in zip(found, self.result.clusters if self.study.names else ()):
            own = self.by_area(cluster)
            low = cluster.direction == "low" and not math.isnan(own["expected"].sum())
            weights = own["expected" if low else "cases"].tolist()
            names += naming.ranked_names(self.study, cluster.areas, weights)
        return found

    def site_of(self, cluster: Cluster) -> str | None:
        """The name of the site that a cluster is centred on, if it has one."""
        site = cluster.figures.get("site")
        return None if site is None else self.geography.site_names[int(site)]

    def members(self, place: int) -> list[str]:
        """What one cluster's areas are called. The ids of single cases are not passed on."""
        areas = self.result.clusters[place].areas
        return [] if self.own_points else sorted(self.study.labels[area] for area in areas)

    @property
    def area_fields(self) -> list[str]:
        """Those of a cluster's fields that its areas carry too."""
        return [name for name in _SHARED_WITH_AREAS if name in self.cluster_fields]

    def _centre_of(self, cluster: Cluster) -> Any:
        """The id of a cluster's centre. A cluster of the whole map during some period has none."""
        everywhere = self.analysis.whole_map and len(cluster.areas) == len(self.study.ids)
        return None if everywhere or cluster.centre is None else self.study.ids[cluster.centre]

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
                "place": naming.place(self.place_names[rank - 1]),
                "n_areas": len(cluster.areas),
                "centre": self._centre_of(cluster),
                "site": self.site_of(cluster),
                "llr": cluster.llr,
                "statistic": cluster.statistic,
                self.p_field: cluster.p_value,
                "signif": int(cluster.significant) if self.tested else None,
            }
            records.append({name: finite(known.get(name)) for name in self.cluster_fields})
        return records


def finite(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
