"""The words of the layout. They are taken from the result layers alone."""

from __future__ import annotations

import contextlib
import datetime
import re
from collections.abc import Sequence
from typing import Any

from qgis.core import QgsVectorLayer

from ...core.errors import InputError, counted
from ...host.compat import is_points
from ..map.legends import LegendRow
from ..map.rows_of_layer import records_of
from ..record import stored_analysis
from ..text import figures, naming, times, wording

TABLE_ROWS = 8
PANELS = 4
LETTERS = 43
"""As many as fit a line of the legend beside the map."""
Period = tuple[datetime.date, datetime.date]
_UNITS = ("Areas", "Points")
_FIGURES = ("n_areas", "n_obs", "cases", "expected", "rel_risk", "rr_low", "rr_high")
_VERDICTS = ("mean_in", "mean_out", "p_value", "q_value", "recurrence")
_OF_THE_METHOD = re.compile(
    r" model\b|^P-values|^Chi-square|^The study period|^A window|allowed for"
    r"|^This was a focused|^Distance was|^Only (windows|ellipses)|^No replicates"
)
_CITED = re.compile(r" \([^()]* \d{4}\)")


class Captions:
    """`layer` is the run's CLUSTERS, or else its OUTPUT, which has no table of clusters."""

    def __init__(self, layer: QgsVectorLayer, has_clusters: bool) -> None:
        self._layer, self._has_clusters = layer, has_clusters
        self.records = sorted(records_of(layer) if has_clusters else [], key=lambda r: r["cluster"])
        self._stored = None
        with contextlib.suppress(InputError):  # A map can be made without the record.
            self._stored = stored_analysis(layer)
        self.inputs = self._stored.inputs if self._stored else {}
        name: str = (self._stored and self._stored.title) or layer.name()
        self._kind, _, of = name.partition(": ")
        self._subject, _, self._method = of.rpartition(", ")

    @property
    def title(self) -> str:
        kind = "Clusters" if self._has_clusters or self._kind in _UNITS else self._kind
        inputs = self.inputs
        # A field's name says little alone. A table's name is enough.
        names = [one.name for one in inputs.values()]
        layer = inputs["INPUT"].name if "INPUT" in inputs and self._subject not in names else ""
        where = layer and f" in {layer}"
        return f"{kind} of {self._subject}{where}".replace("_", " ") if self._subject else kind

    @property
    def subtitle(self) -> str:
        method = self._method and f"{self._method[0].upper()}{self._method[1:]}."
        return f"{method} {self._verdict() if self._has_clusters else ''}".strip()

    def _verdict(self) -> str:
        records = self.records
        if not records:
            return "No cluster was found."
        shown = f"{counted(len(records), 'cluster is', 'clusters are')} shown"
        if all(_probability(one) is None for one in records):
            return f"{shown}, with no p-values."
        alpha = self._stored.parameters.get("ALPHA") if self._stored else None
        if alpha == 1:
            return f"{shown}, whatever the p-value."
        level = f" at {alpha:g}" if isinstance(alpha, float) else ""
        if found := sum(bool(one.get("signif")) for one in records):
            return f"{counted(found, 'cluster is', 'clusters are')} significant{level}."
        return f"No cluster is significant{level}. The most likely one could be chance."

    def key(self, outlined: bool) -> str:
        probabilities = [_probability(one) or 0 for one in self.records]
        alpha = self._stored.parameters.get("ALPHA", 1) if self._stored else 1
        level = figures.stated_level(alpha) or figures.USUAL_LEVEL
        key = wording.map_key(sum(p <= level for p in probabilities), outlined)
        both = {"high", "low"} <= {one["direction"] for one in self.records}
        return f"High clusters are red to orange, and low ones blue. {key}".strip() if both else key

    @property
    def method(self) -> str:
        """The sentences of the methods paragraph that give the windows, the model and the test."""
        first, *others = re.split(r"(?<=\.) (?=[A-Z])", self._layer.metadata().abstract())
        sentences = [first, *(_CITED.sub("", one) for one in others if _OF_THE_METHOD.search(one))]
        version = f" {self._stored.version}" if self._stored else ""
        return " ".join([*sentences, f"Made with ClusterScan{version}."]).strip()

    def legend_label(self, row: LegendRow) -> str:
        """What a cluster's entry says where the table has its figures. Other rows stay the same."""
        own = [one for one in self.records if (one["cluster"],) == row.ranks]
        if not own or not row.label.startswith(f"{row.ranks[0]}: "):
            return row.label
        place, period = own[0].get("place"), times.of_record(own[0])
        if not (place or period):
            return naming.shortened(row.label, LETTERS)
        number, _, words = row.label.partition(": ")
        after = [period] * bool(period) + ["not significant"] * words.endswith("not significant")
        if not place:
            return f"{number}: {', '.join(after)}"
        room = max(LETTERS - len(", ".join([number, *after])) - 2, 14)
        several = re.match(r".*? and [\d,]+ more", words)
        place = naming.cut(several[0] if several else place, room)
        return f"{number}: {', '.join([place, *after])}"

    @property
    def table(self) -> list[list[str]]:
        """The headings, and a row for each of the first clusters."""
        records = [{**one, "period": times.of_record(one) or None} for one in self.records]
        if not records:
            return []
        filled = {*figures.columns(records), *filter(records[0].get, ("site", "period"))}
        if {one["direction"] for one in records} in ({"high"}, {"mixed"}):
            filled.remove("direction")
        order = "cluster", "place", "site", "period", "direction", *_FIGURES, *_VERDICTS
        names = [name for name in order if name in filled]
        headings = {**figures.HEADINGS, "cluster": "No.", "site": "Site", "period": "Period"}
        headings["n_areas"] = "Points" if is_points(self._layer) else "Areas"
        if "censored" in filled:
            headings["rel_risk"] = "Hazard ratio"
        rows = ([figures.shown(name, one[name]) for name in names] for one in records[:TABLE_ROWS])
        return [[headings[name] for name in names], *rows]

    @property
    def table_note(self) -> str:
        count, filled = len(self.records), figures.columns(self.records)
        said = [f"The table has the first {TABLE_ROWS} of the {count:,} clusters."]
        bounds = [
            f'"{figures.HEADINGS[name]}" is a bound on the risk that allows for the search.'
            for name in ("rr_low", "rr_high")
            if name in filled
        ]
        return " ".join(said * (count > TABLE_ROWS) + bounds)

    @property
    def periods(self) -> list[Period]:
        """Those of the best clusters that lie apart in time, by date. One alone needs no panel."""
        chosen: list[Period] = []
        for one in self.records:
            if one.get("start_date") and len(chosen) < PANELS and not self._during(chosen, one):
                chosen.append((one["start_date"], one["end_date"]))
        return sorted(chosen) if len(chosen) > 1 else []

    @staticmethod
    def _during(periods: Sequence[Period], record: dict[str, Any]) -> bool:
        return any(a <= record["end_date"] and record["start_date"] <= b for a, b in periods)


def _probability(record: dict[str, Any]) -> float | None:
    return next((record[n] for n in ("p_value", "q_value") if record.get(n) is not None), None)
