"""What every ClusterScan algorithm does alike."""

from __future__ import annotations

import html
import traceback
from typing import TYPE_CHECKING, Any

from qgis.core import (
    Qgis,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
)
from qgis.PyQt.QtGui import QIcon

from ..core.analysis import Analysis
from ..core.errors import Cancelled, InputError, Question
from ..host import dependencies, manual, resources
from ..host.compat import log_message
from .parameters.define import label_of
from .run.arguments import Arguments
from .run.choices import checked_analysis
from .run.job import Job
from .writing.previous import close_previous

if TYPE_CHECKING:
    from .writing.styling import Written

FIND, PREPARE, PLAN = "scans", "prepare", "plan"
GROUPS = {FIND: "Find clusters", PREPARE: "Prepare data", PLAN: "Plan a study"}


class Algorithm(QgsProcessingAlgorithm):
    """A subclass names itself, lists its parameters, and does its work in `execute`."""

    ID: str
    TITLE: str
    GROUP = FIND
    SUMMARY: str
    HELP: tuple[str, ...]
    BASIC: str
    """The inputs that the toolbox shows before Advanced, with spaces between them. At most 12."""
    MANUAL = "results"
    """The page of the manual that Help opens, and after a # its section."""
    START = Analysis(task="prepare")
    """What the algorithm itself decides. Its parameters fill in the rest."""
    NUMBERS: tuple[tuple[str, str], ...] = ()
    TEXTS: tuple[tuple[str, str], ...] = ()

    def __init__(self) -> None:
        super().__init__()
        self._arguments: Arguments | None = None
        self._written: list[Written] = []
        self.error: InputError | None = None
        """What stopped the last run, for a caller that needs more than its text."""

    def parameters(self) -> list[QgsProcessingParameterDefinition]:
        raise NotImplementedError

    def execute(self, job: Job) -> dict[str, Any]:
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return GROUPS[self.GROUP]

    def icon(self) -> QIcon:
        return QIcon(resources.icon(self.ID))

    def svgIconPath(self) -> str:
        return resources.icon(self.ID)

    def tags(self) -> list[str]:
        return ["cluster", "disease", "hot spot", "scan statistic", "satscan", "flexscan"]

    def shortDescription(self) -> str:
        return self.SUMMARY

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(text, quote=False) for text in (self.SUMMARY, *self.HELP))

    def helpUrl(self) -> str:
        return manual.address(self.MANUAL)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.parameters():
            if not parameter.isDestination() and parameter.name() not in self.BASIC.split():
                parameter.setFlags(parameter.flags() | parameter.Flag.FlagAdvanced)
            self.addParameter(parameter)
        for name, title in self.NUMBERS:
            self.addOutput(QgsProcessingOutputNumber(name, title))
        for name, title in self.TEXTS:
            self.addOutput(QgsProcessingOutputString(name, title))

    def checkParameterValues(self, parameters: Any, context: QgsProcessingContext) -> Any:
        """As QGIS's own check, but it says what is allowed."""
        arguments = Arguments(self, parameters, context)
        for definition in self.parameterDefinitions():
            name = definition.name()
            if definition.checkValueIsAcceptable(parameters.get(name), context):
                continue
            if arguments.text_file(name) or (name not in parameters and arguments.is_set(name)):
                continue
            title = label_of(definition)
            if isinstance(definition, QgsProcessingParameterNumber):
                return False, f"{title} must be a number {range_of(definition)}."
            if not arguments.is_set(name):
                return False, f"Choose a value for {title}."
            return super().checkParameterValues(parameters, context)
        return True, ""

    def prepareAlgorithm(
        self, parameters: Any, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> bool:
        self._arguments = self._captured(parameters, context)
        return True

    def _captured(self, parameters: Any, context: QgsProcessingContext) -> Arguments:
        """A fault waits for the run, since QGIS would lose its message here."""
        arguments = Arguments(self, parameters, context)
        try:
            arguments.capture()
            close_previous(arguments)
        except Exception as error:
            log_message(traceback.format_exc(), Qgis.MessageLevel.Warning)
            arguments.problem = (
                f"The input could not be read ({type(error).__name__}: {error}). Check the layers."
            )
        return arguments

    def processAlgorithm(
        self, parameters: Any, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        if problem := dependencies.blocking_problem():
            raise QgsProcessingException(problem)
        import numpy as np

        from ..host.log import Log
        from .writing.recording import record_outcome
        from .writing.writer import Outputs

        # On a worker thread, QGIS passes a copy of the context that `prepareAlgorithm` had.
        arguments, self._arguments = self._arguments or self._captured(parameters, context), None
        arguments.context, self.error = context, None
        feedback = feedback or QgsProcessingFeedback()
        if arguments.problem:
            raise QgsProcessingException(arguments.problem)
        try:
            log = Log(feedback)
            job = Job(
                arguments, checked_analysis(arguments, log.warn), log, Outputs(arguments, log)
            )
            results = self.execute(job)
        except InputError as error:
            self.error = error
            raise QgsProcessingException(arguments.algorithm.in_words(error)) from None
        except Cancelled:
            raise QgsProcessingException("Cancelled. Nothing was written.") from None
        except MemoryError:
            raise QgsProcessingException(
                "There is not enough memory. Close other programs, or use fewer or larger areas."
            ) from None
        finally:
            for layer in arguments.layers.values():
                layer.stop_reading()
        self._written = job.outputs.written
        feedback.setProgress(100)
        # Qt would carry a number of numpy's as an opaque object, which a model cannot use.
        results = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in results.items()
        }
        record_outcome(self._written, arguments, log.warnings, results)
        return results

    def in_words(self, error: InputError) -> str:
        """The error's text. The answers to a question are given as the dialog shows them."""
        if not isinstance(error, Question):
            return str(error)
        ways = []
        for text, name, value in error.answers:
            if (definition := self.parameterDefinition(name)) is None:
                continue
            if value is None:
                ways.append(f"{text}: clear {label_of(definition)}.")
                continue
            shown = f'"{value}"'
            if definition.type() == "enum":
                shown = f'"{definition.options()[value]}" ({value})'
            elif isinstance(value, (list, tuple)):
                shown = ", ".join(f'"{one}"' for one in value)
            ways.append(f"{text}: set {label_of(definition)} to {shown}.")
        return " ".join([error.cause, *ways])

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        while self._written:
            written = self._written.pop()
            try:
                warning = written.apply_style(context)
            except Exception as error:  # The results are written, and must still be delivered.
                log_message(traceback.format_exc(), Qgis.MessageLevel.Warning)
                warning = f'"{written.title}" is whole, but could not be styled ({error}).'
            if warning and feedback is not None:
                feedback.pushWarning(warning)
        return {}


def range_of(number: QgsProcessingParameterNumber) -> str:
    top = f" to {number.maximum():,.10g}" if number.maximum() < 1e300 else ""
    return f"from {number.minimum():,.10g}{top}"
