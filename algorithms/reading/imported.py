"""A SaTScan analysis, run by the algorithm of ours that matches it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.errors import InputError, examples, require
from ...core.procedures.gini import LEVEL as GINI_LEVEL
from ...layers.satscan import distances
from ...layers.satscan.files.case_files import EVERYWHERE
from ...layers.satscan.files.data_sets import read_data
from ...layers.satscan.files.inputs import make_inputs
from ...layers.satscan.prm.parameter_file import ParameterFile
from ...layers.satscan.prm.request import GINI, Request, read_analysis
from ...layers.satscan.prm.settings import ModelType
from ...layers.satscan.shown import Canvas, GivenFrame
from ...results.findings import Findings
from ..run import undefined
from ..run.arguments import Arguments
from ..run.job import Job
from ..writing.destinations import place_of


class Imported:
    """`scan` is that algorithm, one of `kinds`. Its `job` writes to the outputs of the run."""

    def __init__(self, run: Job, kinds: Sequence[Any]) -> None:
        given, log = run.arguments, run.log
        log.phase("Reading SaTScan's files", 6)
        on_map = "INPUT" in given.layers
        require(
            given.is_set("ID_FIELD") or not on_map,
            "Choose the map's field with the ids of the coordinates file (ID_FIELD).",
        )
        file = ParameterFile(Path(given.text("PARAMETER_FILE")), log)
        self._analysis = read_analysis(file, given.number("ALPHA"), given.number("REPLICATES"))
        _spare_its_files(given, self._analysis)
        run.outputs.record_files(self._analysis.paths.values())
        self._places, sets = read_data(self._analysis)
        inputs = make_inputs(self._analysis, self._places, sets)
        if self._analysis.model is ModelType.BERNOULLI and len(sets) > 1:
            log.warn(distances.BERNOULLI_SHARE)

        transforms = given.context.transformContext()
        layer, id_field = inputs.points, "id"
        if on_map:
            layer, id_field = given.layers["INPUT"], given.text("ID_FIELD")
        self._canvas = Canvas(layer, id_field, self._places, transforms, log)
        run.outputs.crs = layer.crs

        self.scan = next(kind for kind in kinds if self._analysis.algorithm == kind.ID)()
        self.scan.initAlgorithm()
        values = {**inputs.fields, **self._analysis.parameters}
        values.update({name: given.number(name) for name in ("SEED", "THREADS")})
        log.note(
            f"The same analysis is clusterscan:{self.scan.ID}, with {_in_words(values)} and the "
            f"files' data as {', '.join(inputs.layers)}."
        )
        names = {name: one.name for name, one in inputs.layers.items()}
        arguments = Arguments(self.scan, {**names, **values}, given.context)
        arguments.layers = inputs.layers
        self.job = Job(arguments, log, run.outputs, GivenFrame(inputs.points.crs, transforms))

    def find(self) -> Findings:
        found = self._scanned()
        if self._analysis.gini_as_well:
            self._check_gini(found)
        if self._analysis.kind.in_space:
            distances.warn_of_a_grid(found.study.areas, self.job.log)
        if self.job.outputs.wants("TIMELINE") and not self._analysis.kind.in_time:
            self.job.log.note("The analysis is of space alone, so there is no timeline.")
        study = self._canvas.show(found.study)
        if self.job.outputs.wants("WINDOWS") and not study.takes_windows:
            self.job.log.warn(
                "The file's coordinates have no known place on this map, so the windows have no "
                "shapes. Run without the map to draw them."
            )
        result = replace(found.result, clusters=self._asked_for(found.result.clusters))
        return replace(found, study=study, result=result, subject=self._analysis.file.path.stem)

    def _scanned(self, **changes: int) -> Findings:
        arguments = copy.copy(self.job.arguments)
        arguments.values = {**arguments.values, **changes}
        try:
            undefined.refuse_undefined(arguments)
            found: Findings = self.scan.find(self.job._replace(arguments=arguments))
        except InputError as error:
            files = ", ".join(dict.fromkeys(f'"{p.name}"' for p in self._analysis.paths.values()))
            raise InputError(f"The data in {files} cannot be scanned. {error}") from None
        return found

    def _check_gini(self, found: Findings) -> None:
        """Our results hold one set of clusters. That is enough if the other is among them."""
        rank_of = {one.areas: rank for rank, one in enumerate(found.result.clusters, 1)}
        gini = self._scanned(SECONDARY=GINI).result.clusters
        ranks = [rank_of.get(one.areas) for one in gini if one.p_value < GINI_LEVEL]
        if None in ranks:
            self._analysis.file.refuse(
                "ReportGiniClusters",
                "the Gini clusters are not the hierarchical ones here, and a result holds one set. "
                "Set it or ReportHierarchicalClusters to n.",
            )
            self._analysis.file.stop_at_faults()
        which = f"are those of rank {examples(ranks, 50)}" if ranks else "are none"
        self.job.log.note(f"The file also asks for the Gini clusters (SECONDARY=3). They {which}.")

    def _asked_for(self, clusters: Sequence[Any]) -> tuple[Any, ...]:
        last = (n for n, one in enumerate(clusters, 1) if one.p_value > self._analysis.last_p)
        kept = clusters[: next(last, None)][: self._analysis.most_clusters]
        if len(kept) < len(clusters):
            self.job.log.note(
                f"The parameter file asks for only the first {len(kept)} of the {len(clusters):,} "
                "clusters that these parameters give."
            )
        if len(kept) > 1 and not self._analysis.kind.in_space:
            self.job.log.note("In time alone, SaTScan reports only the first of these clusters.")
        if self._places is EVERYWHERE:
            kept = [replace(one, areas=(0,)) for one in kept]
        return tuple(kept)


def _spare_its_files(given: Arguments, analysis: Request) -> None:
    """A shapefile's parts differ only in their endings."""

    def parts(path: Path) -> set[Path]:
        return {path, path.with_suffix(".dbf")} if path.suffix.lower() == ".shp" else {path}

    read = {part for path in analysis.paths.values() for part in parts(path.resolve())}
    for output in given.algorithm.destinationParameterDefinitions():
        if given.is_set(name := output.name()) and (place := place_of(given, name)):
            require(
                read.isdisjoint(parts(place.path.resolve())),
                f'Output {name} would overwrite the data in "{place.path.name}". Choose another '
                "file.",
            )


def _in_words(values: dict[str, Any]) -> str:
    def written(value: Any) -> str:
        if isinstance(value, list):
            return ";".join(value)
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    return " ".join(f"{name}={written(value)}" for name, value in values.items())
