"""The runs whose layers are in the project, however they got there."""

from __future__ import annotations

import contextlib
import datetime
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsFeatureRequest, QgsLayerTreeLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QDateTime, Qt

from ...core.errors import InputError
from ...results.map.rows_of_layer import records_of
from ...results.record import StoredAnalysis, file_of, stored_analysis
from ...results.text import times
from .project import OURS

if TYPE_CHECKING:
    from ...results.aside import Course

_KINDS = "areas|clusters|windows|members|timeline|line[ _]list|signals"
_TITLE, _TABLE = re.compile(rf"(?i)({_KINDS}): (.*)"), re.compile(rf"(?i)({_KINDS})(_\d+|)")
_WORDS = ("place", "site", "centre")
_OF_CLUSTERS = {"cluster", "direction", "n_areas", "signif"}


def steps_of(timeline: QgsVectorLayer, cluster: int) -> list[dict[str, Any]]:
    request = QgsFeatureRequest().setFilterExpression(f'"cluster" = {cluster:d}')
    return _typed(records_of(timeline.materialize(request)))


def _typed(records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A format such as CSV gives every figure back as text."""

    def value(name: str, cell: Any) -> Any:
        if not isinstance(cell, str) or name in _WORDS:
            return cell
        if name.endswith("_date"):
            return datetime.date.fromisoformat(cell[:10].replace("/", "-"))
        for kind in (int, float):
            with contextlib.suppress(ValueError):
                return kind(cell)
        return cell or None

    return [{name: value(name, cell) for name, cell in one.items()} for one in records]


@dataclass
class PastRun:
    """It holds layers by their ids, since the user may remove them. Those of the first versions of
    ClusterScan have no `record`."""

    key: str
    name: str
    record: StoredAnalysis | None
    ids: dict[str, str] = field(default_factory=dict)

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Those that are still in the project, by the names of their outputs."""
        found = {name: QgsProject.instance().mapLayer(id_) for name, id_ in self.ids.items()}
        return {name: layer for name, layer in found.items() if layer is not None}

    def filled_layers(self) -> dict[str, QgsVectorLayer]:
        """None of them if they were temporary, and the project has been opened again since."""
        layers = {name: layer for name, layer in self.layers().items() if layer.isValid()}
        lost = all(not one.featureCount() for one in layers.values())
        return {n: one for n, one in layers.items() if not lost or one.providerType() != "memory"}

    def clusters(self) -> list[dict[str, Any]] | None:
        from ...results.aside import clusters_in

        layer = self.filled_layers().get("CLUSTERS")
        if layer is None or not set(layer.fields().names()) >= _OF_CLUSTERS:
            return clusters_in(aside) if (aside := self._aside()) else None
        return _typed(records_of(layer))

    def answer(self) -> str:
        from ...results.aside import answer_in

        return answer_in(aside) if (aside := self._aside()) else ""

    def about_sites(self) -> list[str]:
        from ...results.aside import sites_in

        return sites_in(aside) if (aside := self._aside()) else []

    def course(self, cluster: int) -> Course | None:
        import numpy as np

        from ...results.aside import Course, course_in

        if (aside := self._aside()) and (found := course_in(aside, cluster)):
            return found
        layer = self.filled_layers().get("TIMELINE")
        if layer is None or not (steps := steps_of(layer, cluster)):
            return None
        names = steps[0].keys() & {"cases", "expected", "area_mean", "map_mean"}
        return Course(
            np.array([step["start_date"] for step in steps], "datetime64[D]"),
            steps[-1]["end_date"],
            {name: np.array([step[name] for step in steps], float) for name in names},
        )

    def _attached(self, suffix: str) -> list[Path]:
        from ...results.aside import file_name

        files = QgsProject.instance().attachedFiles()
        return [Path(one) for one in files if one.endswith(file_name(self.key, suffix))]

    def _aside(self) -> Path | None:
        from ...results.aside import aside_path

        return next(filter(Path.is_file, [aside_path(self.key), *self._attached(".npz")]), None)

    def report(self) -> Path | None:
        """A later run may have written over the report, so its fingerprint must be this run's."""
        from ...layers.fingerprint import of_file

        beside = []
        for path, table in map(file_of, self.layers().values()):
            if path is not None and (saved := _TABLE.fullmatch(table)):
                beside.append(path.with_name(f"{path.stem}{saved[2]}.html"))
        if self.record is None or not self.record.report:
            return next(filter(Path.is_file, beside), None)
        written = Path(str(self.record.report.get("path")))
        folders = (path.parent for path, _ in map(file_of, self.layers().values()) if path)
        places = [*beside, *(folder / written.name for folder in folders)]
        # A record may come from anyone, and must not make Windows call on their server.
        places += [written] * (not written.as_posix().startswith("//"))
        for place in dict.fromkeys([*places, *self._attached(".html")]):
            is_page = place.suffix.lower() in (".html", ".htm") and place.is_file()
            if is_page and of_file(place) == self.record.report.get("fingerprint"):
                return place
        return None

    def files(self) -> dict[str, Path]:
        """The report and the figures, by the names under which a project keeps them."""
        from ...results.aside import file_name

        found = {".html": self.report(), ".npz": self._aside()} if self.record else {}
        return {file_name(self.key, suffix): path for suffix, path in found.items() if path}


def is_result(layer: QgsVectorLayer) -> bool:
    """Whether a scan wrote the layer. Expected counts write one too, but that is for scanning."""
    record = _record(layer)
    if record is not None:
        return record.algorithm != "expected"
    names = set(layer.fields().names())
    return "cluster" in names and bool(
        names & {"signif", "start_date"} or _TITLE.match(layer.name())
    )


def _record(layer: QgsVectorLayer) -> StoredAnalysis | None:
    try:
        return stored_analysis(layer)
    except (InputError, OSError):
        return None


def project_runs() -> list[PastRun]:
    """The latest comes first. Those that only prepare data are left out."""
    runs: dict[str, PastRun] = {}
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        layer = node.layer()
        if not isinstance(layer, QgsVectorLayer):
            continue
        if (record := _record(layer)) and record.algorithm not in ("expected", "neighbours"):
            name = record.title.partition(": ")[2] or record.algorithm
            key, output = record.run, record.output
        elif record is None and is_result(layer):
            key, name, output = _without_record(node)
        else:
            continue
        runs.setdefault(key, PastRun(key, name, record)).ids.setdefault(output, layer.id())
    found = [run for run in runs.values() if run.record or run.ids.keys() & {"CLUSTERS", "SIGNALS"}]
    return sorted(found, key=lambda run: run.record.time if run.record else "", reverse=True)


def _without_record(node: QgsLayerTreeLayer) -> tuple[str, str, str]:
    """A layer's run, that run's name, and its own output, judged by its names and its place."""
    layer = node.layer()
    path, table = file_of(layer)
    titled, saved = _TITLE.fullmatch(layer.name()), _TABLE.fullmatch(table)
    if known := titled or saved:
        output = known[1].upper().replace(" ", "_").replace("AREAS", "OUTPUT")
    else:
        output = "CLUSTERS" if set(layer.fields().names()) >= _OF_CLUSTERS else "OUTPUT"
    name = titled[2] if titled else f"{path.stem}{saved[2]}" if path and saved else layer.name()
    if path and saved and path.suffix == ".gpkg":
        return f"{path}{saved[2]}", name, output
    if node.parent().customProperty(OURS):
        return node.parent().findLayerIds()[0], name, output
    return name, name, output


def titles_of(runs: list[PastRun]) -> list[str]:
    """Each run's number, date and name. They are numbered from the earliest."""

    def when(run: PastRun) -> str:
        time = QDateTime.fromString(run.record.time if run.record else "", Qt.DateFormat.ISODate)
        if not (time := time.toLocalTime()).isValid():
            return "Undated"
        return f"{times.day(time.date().toPyDate())} {time.toString('HH:mm')}"

    return [f"{len(runs) - row}. {when(run)}: {run.name}" for row, run in enumerate(runs)]
