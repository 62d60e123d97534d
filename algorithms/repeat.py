"""clusterscan:repeat"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterVectorLayer,
)

from ..host import dependencies
from ..layers.snapshot import Snapshot
from .algorithm import Algorithm
from .parameters import outputs
from .parameters.define import Parameter, Source, described, file_output, sink
from .run.arguments import Arguments
from .run.job import Job

if TYPE_CHECKING:
    from ..results.record import StoredAnalysis

TEMPORARY = "TEMPORARY_OUTPUT"
LAYERS = ("OUTPUT", "CLUSTERS", "WINDOWS", "MEMBERS", "TIMELINE", "LINE_LIST", "SIGNALS", "TABLE")


class Repeat(Algorithm):
    ID = "repeat"
    TITLE = "Repeat an analysis"
    SUMMARY = "Runs again the analysis that made a result layer, and says if its inputs changed."
    HELP = (
        "Each result layer stores its method, settings and seed, and a fingerprint of each input. "
        "The inputs are looked for in the project, and then on disk.",
        "It writes the outputs that the first run wrote. They are temporary unless you choose "
        "files for them.",
    )
    BASIC = "RESULT"
    MANUAL = "results#repeating-an-analysis"
    TEXTS = (("CHANGED_INPUTS", "Inputs that have changed"),)

    _stored: StoredAnalysis

    def parameters(self) -> list[Parameter]:
        result = QgsProcessingParameterVectorLayer("RESULT", "Result layer", [Source.TypeVector])
        text = "It is written if the first run wrote it, or if you choose a file."
        kind = Source.TypeVectorAnyGeometry
        return [
            described(result, "Any layer that the analysis wrote."),
            *(sink(one, one.replace("_", " ").capitalize(), kind, text, True) for one in LAYERS),
            outputs.report(),
            outputs.figure(),
            outputs.satscan_folder(),
            file_output("GAL_OUTPUT", "GAL file", "GAL files (*.gal)", text, False),
        ]

    def _captured(self, parameters: Any, context: QgsProcessingContext) -> Arguments:
        """The arguments of the stored algorithm, so that the run is recorded as one of its own."""
        own = Arguments(self, parameters, context)
        if dependencies.blocking_problem():  # The run reports it.
            return own
        from ..core import InputError
        from ..results.record import DAMAGED

        try:
            return self._restored(own)
        except InputError as error:
            own.problem = str(error)
        except (OSError, LookupError, TypeError, ValueError, AttributeError) as error:
            own.problem = f"{DAMAGED} ({type(error).__name__}: {error})"
        return own

    def _restored(self, own: Arguments) -> Arguments:
        from ..core.errors import InputError, require
        from ..results.record import stored_analysis
        from .repeat_inputs import find_input

        result = self.parameterAsVectorLayer(own.values, "RESULT", own.context)
        require(result is not None, "The result layer cannot be opened. Check it.")
        stored = stored_analysis(result)
        if stored is None:
            raise InputError(
                f'"{result.name()}" has no stored analysis. Choose a layer that ClusterScan wrote. '
                "Results of early versions have none, and a copy in another format may lose it."
            )
        self._stored, algorithm = stored, self._algorithm_of(stored)
        values = {**stored.parameters, **self._destinations(own, algorithm)}
        for name, one in stored.inputs.items():
            values[name] = find_input(_title(stored, name), one, result, own.context.project())
        # A stored expression is never evaluated. The rows that it chose are stored with it.
        kinds = {name: algorithm.parameterDefinition(name).type() for name in stored.parameters}
        idle = {name: "false" for name, kind in kinds.items() if kind == "expression"}
        given: Arguments = algorithm._captured({**values, **idle}, own.context)
        require(not given.problem, given.problem)
        require(*algorithm.checkParameterValues(given.values, own.context))
        given.values = values
        for name, one in stored.inputs.items():
            ids = given.layers[name].row_ids() if one.chosen else []
            require(
                len(ids) == one.rows,
                f"Rows of the input {_title(stored, name)} were added or removed, so those that "
                f'were chosen cannot be found. Choose them again, and run "{algorithm.TITLE}".',
            )
            for key, ranges in one.chosen.items():
                rows = {row for start, stop in ranges for row in ids[start:stop]}
                if key == name:
                    given.layers[name] = given.layers[name].limited_to(rows)
                else:
                    given.matches[key] = rows
        given.layers["RESULT"] = Snapshot(result)  # So that no output may replace it.
        return given

    def _algorithm_of(self, stored: StoredAnalysis) -> Any:
        """The record may name only our algorithms, and only their inputs and settings."""
        from ..core.errors import require
        from .writing.recording import INPUT_TYPES

        found = self.provider().algorithm(stored.algorithm)
        require(
            found is not None and found.name() != self.ID,
            f'The stored analysis names "{stored.algorithm}", which is not a method of this '
            "version of ClusterScan. If a later version made it, update the plugin.",
        )
        asked = [one for one in found.parameterDefinitions() if not one.isDestination()]
        inputs = {one.name() for one in asked if one.type() in INPUT_TYPES}
        unknown = list(stored.inputs.keys() - inputs)
        unknown += stored.parameters.keys() - ({one.name() for one in asked} - inputs)
        unknown += [name for name, value in stored.parameters.items() if isinstance(value, dict)]
        require(
            not unknown,
            f"The stored analysis has settings that cannot be used ({', '.join(sorted(unknown))}). "
            "If a later version of ClusterScan made it, update the plugin.",
        )
        return found.create()

    def _destinations(self, own: Arguments, algorithm: Algorithm) -> dict[str, Any]:
        """The record says which outputs to write. Only the user says where."""
        from ..core.errors import require
        from .writing.destinations import destination

        values = {}
        for output in self.destinationParameterDefinitions():
            given, text = own.values.get(name := output.name()), destination(own, name)
            chosen = text not in ("", TEMPORARY) and not text.startswith("memory:")
            known = algorithm.parameterDefinition(name) is not None
            require(
                known or not chosen, f'"{algorithm.TITLE}" has no output {name}. Leave it blank.'
            )
            if not text:  # A blank cell of the batch dialog still says whether to load the layer.
                project = getattr(given, "destinationProject", None)
                given = (
                    QgsProcessingOutputLayerDefinition(TEMPORARY, project) if project else TEMPORARY
                )
            if known and (chosen or name in self._stored.outputs):
                values[name] = given
        return values

    def execute(self, job: Job) -> dict[str, Any]:
        then, now, log = self._stored, job.outputs.record, job.log
        algorithm: Any = job.arguments.algorithm
        log.note(f'This repeats "{algorithm.TITLE}" of {then.time[:10]}.')
        if then.version == now.version:
            log.note(f"The version of ClusterScan is the same, {now.version}.")
        else:
            log.warn(f"ClusterScan {then.version} made the result, and this is {now.version}.")
        changed = []
        for name, one in now.inputs.items():
            log.note(f'The input {name} is "{one.file.get("path", one.name)}".')
            if one.fingerprint != then.inputs[name].fingerprint:
                changed.append(name)
                log.warn(f"The input {_title(now, name)} has changed, so the result may differ.")
        results = algorithm.execute(job)
        for name in sorted({name for name, _ in then.files.items() ^ now.files.items()}):
            changed.append(name)
            log.warn(f'The file "{name}" has changed, so the result may differ.')
        if not changed:
            log.note("No input has changed.")
        return {**results, "CHANGED_INPUTS": ", ".join(changed)}


def _title(stored: StoredAnalysis, name: str) -> str:
    return f'"{stored.inputs[name].name}" ({name})' if stored.inputs[name].name else name
