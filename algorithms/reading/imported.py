"""From a SaTScan parameter file and its data files to an analysis, its model and its clusters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core import Outcomes, Series, Steps, assemble
from ...core.catalogue import VALUE_MODELS
from ...core.errors import InputError, require
from ...layers.count_fields import naming
from ...layers.satscan import distances
from ...layers.satscan.files import inputs
from ...layers.satscan.files.case_files import EVERYWHERE
from ...layers.satscan.files.data_sets import read_data
from ...layers.satscan.files.further_files import read_risks, read_sizes
from ...layers.satscan.prm.parameter_file import ParameterFile
from ...layers.satscan.prm.request import Request, read_request
from ...layers.satscan.shown import Canvas, points_of
from ...layers.study import Study
from ...layers.tables.cells.column import Column
from ...results.findings import Findings, ScanData
from ..run import searching
from ..run.arguments import Arguments
from ..run.job import Job
from ..writing.destinations import place_of
from . import opened_places
from .dated import describe_period
from .observed_values import ObservedValues

IN_THE_FILE = {
    "END_DATE": "In the parameter file, that day is EndDate.",
    "TREND": "In the parameter file, each step has its own rate with TimeTrendAdjustmentType=4.",
    "AREA_RATES": "In the parameter file, each area has its own rate with SpatialAdjustmentType=1.",
}
"""For the warnings that advise a parameter which only the file can set here."""


class Imported:
    """It reads the files at once. Its `job` is the run's, but has the file's analysis."""

    def __init__(self, run: Job) -> None:
        given, log = run.arguments, run.log
        log.phase("Reading SaTScan's files", 6)
        layer, id_field = given.layers.get("INPUT"), given.text("ID_FIELD")
        require(
            id_field or not layer,
            "Choose the map's field with the ids of the coordinates file (ID_FIELD).",
        )
        if id_field and not layer:
            log.warn("The id field (ID_FIELD) was not used, since no map (INPUT) is chosen.")
        file = ParameterFile(Path(given.text("PARAMETER_FILE")), log)
        self._request = request = read_request(file, run.analysis.alpha, given.number("REPLICATES"))
        log.hints = IN_THE_FILE
        _spare_its_files(given, request)
        run.outputs.record_files(request.paths.values())
        self._places, self._sets = read_data(request)
        self._risks = risks = read_risks(request, self._places)
        self._counts, analysis = [], request.analysis
        if not analysis.in_time and analysis.model not in VALUE_MODELS:
            count = len(self._places.ids)
            self._counts = [
                inputs.counts_in_space(request, one, count, risks) for one in self._sets
            ]
        if analysis.model == "bernoulli" and len(self._sets) > 1:
            log.warn(distances.BERNOULLI_SHARE)
        name = self._places.source or file.path.name
        columns, fields = self._columns()
        several = len(self._sets) > 1  # A data set without cases has been left out by now.
        self.job = run._replace(
            analysis=replace(
                analysis,
                seed=run.analysis.seed,
                variation=run.analysis.variation,
                outcomes=tuple(columns)[::2] if several and self._counts else (),
                series=analysis.series if several else None,
                adjusting=analysis.adjusting and several,
                other_sizes=read_sizes(request, self._places),
                strata=("covariates",) * any(one.has_covariates for one in self._sets),
                data={"INPUT": name, "ID_FIELD": "id", **fields, **opened_places.named(request)},
            )
        )
        if not layer:
            layer, id_field = points_of(self._places, name, columns), "id"
        self._canvas = Canvas(layer, id_field, self._places, given.context.transformContext(), log)
        if (name_field := given.text("NAME_FIELD")) and "INPUT" in given.layers:
            self._canvas.read_names(name_field)
        elif name_field:
            log.warn('"Name field" (NAME_FIELD) was not used, since no map (INPUT) is chosen.')
        run.outputs.crs = layer.crs

    def _columns(self) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
        """The fields of the locations, and the parameters that would name them in a scan."""
        if len(self._counts) > 1:
            columns = {}
            for one, own in zip(self._sets, self._counts):
                cases, at_risk = _for_a_model(own).values()
                columns.update({f"cases_{one.number}": cases, f"at_risk_{one.number}": at_risk})
            return columns, {"POPULATIONS": tuple(columns)[1::2]}
        if self._counts:
            names = {key: "adjusted" if key == "expected" else key for key in self._counts[0]}
            columns = {names[key]: own for key, own in self._counts[0].items()}
            return columns, {key.upper(): name for key, name in names.items()}
        if self._request.analysis.model == "poisson" and not self._sets[0].people:
            return {"population": np.ones(len(self._places.ids))}, {"POPULATION": "population"}
        given = self._sets[0].cases.columns
        return {}, {name.upper(): name for name in ("censored", "weight") if name in given}

    def _data(self, study: Study) -> ScanData:
        analysis, subject, first = self.job.analysis, self._request.file.path.stem, self._sets[0]
        observed, counts = None, np.array(first.cases.counts, float)
        if analysis.model in VALUE_MODELS:
            ids = [study.ids[area] for area in first.cases.area]
            own = {name: Column(name, values, ids) for name, values in first.cases.columns.items()}
            observed = ObservedValues(
                self.job, own["value"], own.get("censored"), own.get("weight")
            )
            if not analysis.in_time:
                return observed.in_space(study, np.array(first.cases.area), counts, subject)
        with naming(
            study,
            {
                name: name
                for name in ("cases", "controls", "population", "expected", "time", "value")
            },
        ):
            if not analysis.in_time:
                models = [assemble.model_of(analysis, **_for_a_model(own)) for own in self._counts]
                model: Any = (
                    Outcomes(models, adjusting=analysis.adjusting)
                    if analysis.outcomes
                    else models[0]
                )
                return ScanData(study, model, subject, analysis.outcomes)
            steps = Steps(
                analysis.start_date, analysis.end_date, str(analysis.time_unit), analysis.time_step
            )
            values = observed.keywords(counts > 0, counts) if observed else {}
            each = {
                f"set {one.number:02}": assemble.dated_model_of(
                    analysis,
                    steps,
                    len(study.ids),
                    *inputs.rows_in_time(one, len(study.ids)),
                    values,
                    risks=self._risks,
                )
                for one in self._sets
            }
        names = list(each) if analysis.series else []
        model = Series(each, adjusting=analysis.adjusting) if names else next(iter(each.values()))
        describe_period(self.job, model)
        if observed:
            observed.note_censoring(model.spatial)
            names = observed.categories(model.spatial)
        return ScanData(study, model, subject, names)

    def read(self) -> ScanData:
        study, on_a_map = self._canvas.scanned, "INPUT" in self.job.arguments.layers
        geography = opened_places.described(self._places, study, on_a_map)
        return self._data(study)._replace(geography=geography)

    def find(self) -> Findings:
        job, request = self.job, self._request
        try:
            data = self.read()
            found = searching.find(job, data, as_satscan=True)
        except InputError as error:
            files = ", ".join(dict.fromkeys(f'"{path.name}"' for path in request.paths.values()))
            raise InputError(f"The data in {files} cannot be scanned. {error}") from None
        if request.kind.in_space and data.geography.ranking is None:
            distances.warn_of_a_grid(found.study.areas, job.log)
        if job.outputs.wants("TIMELINE") and not request.kind.in_time:
            job.log.note("The analysis is of space alone, so there is no timeline.")
        study = self._canvas.shown()
        if job.outputs.wants("WINDOWS") and not study.takes_windows:
            job.log.warn(
                "The file's coordinates have no known place on this map, so the windows have no "
                "shapes. Run without the map to draw them."
            )
        clusters = opened_places.measured(request, self._asked_for(found.result.clusters))
        result = replace(found.result, clusters=clusters)
        return replace(found, study=study, result=result)

    def _asked_for(self, clusters: Sequence[Any]) -> tuple[Any, ...]:
        last = (n for n, one in enumerate(clusters, 1) if one.p_value > self._request.last_p)
        kept = clusters[: next(last, None)][: self._request.most_clusters]
        if len(kept) < len(clusters):
            self.job.log.note(
                f"The parameter file asks for only the first {len(kept)} of the {len(clusters):,} "
                "clusters that these parameters give."
            )
        if len(kept) > 1 and not self._request.kind.in_space:
            self.job.log.note("In time alone, SaTScan's secondary clusters are others than these.")
        if self._places is EVERYWHERE:
            kept = [replace(one, areas=(0,)) for one in kept]
        return tuple(kept)


def _for_a_model(counts: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    if "controls" not in counts:
        return counts
    return {"cases": counts["cases"], "population": counts["cases"] + counts["controls"]}


def _spare_its_files(given: Arguments, request: Request) -> None:
    """Refuse an output that would replace a data file. A shapefile's table is one of those."""

    def parts(path: Path) -> set[Path]:
        return {path, path.with_suffix(".dbf")} if path.suffix.lower() == ".shp" else {path}

    read = {part for path in request.paths.values() for part in parts(path.resolve())}
    for output in given.algorithm.destinationParameterDefinitions():
        if given.is_set(name := output.name()) and (place := place_of(given, name)):
            require(
                read.isdisjoint(parts(place.path.resolve())),
                f'Output {name} would overwrite the data in "{place.path.name}". Choose another '
                "file.",
            )
