"""The line above Run that says how long the scan will take, and offers longer steps."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from qgis.PyQt.QtWidgets import QPushButton, QSizePolicy, QWidget

from ...algorithms.parameters.define import words_of
from ...algorithms.run.job import Job
from ...core.errors import counted
from ...host.slots import guarded
from ..warming import Warmer
from ..widgets import say, stack_in, text_label
from .checking import first_problem, run_values
from .previewing import Previewer, Reading
from .setting_up import Setup

if TYPE_CHECKING:
    from ...algorithms.run.forecast import Forecast

WAITING = "Working out how long the scan will take…"
HINT = "The time is that of a short trial on this computer. Other work can slow a scan."
_UNITS = (("day", 86_400), ("hour", 3_600), ("minute", 60), ("second", 1))


def in_words(seconds: float, at_most: bool = False) -> str:
    """It is rounded hard, so that it claims no more than is known."""
    if seconds < 7.5:
        return "a few seconds"
    unit, size = next(one for one in _UNITS if seconds >= 0.9 * one[1])
    count = seconds / size
    rounded = round(count) if count < 7.5 else 5 * round(count / 5) if count < 30 else 0
    amount = counted(rounded or int(float(f"{count:.1g}")), unit)
    return f"up to {amount}" if at_most else f"about {amount}"


def _forecast(slow: Forecast | None, job: Job) -> Forecast | None:
    from ...algorithms.run import forecast

    return forecast.as_it_is(job) if slow is None else forecast.with_longer_steps(job, slow)


class Forecaster(QWidget):
    """It waits until the data are read and the method is compiled, which would spoil the trial."""

    def __init__(self, setup: Setup, warmer: Warmer) -> None:
        super().__init__()
        self._setup, self._checker, self._warmer = setup, setup.checker, warmer
        self._resting = False
        self.own: Forecast | None = None
        self.quicker: Forecast | None = None
        self.words, self.offer = text_label(), QPushButton()
        self.words.setToolTip(HINT)
        self.offer.setToolTip(
            "Clusters then start and end with these longer steps. The baseline and the limits on "
            "a cluster's duration are converted to them."
        )
        self.offer.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        stack_in(self, [self.words, self.offer])
        self.previewer = Previewer(self._begin, self, self._must_wait)
        self.previewer.read.connect(self._take)
        self.offer.clicked.connect(self._accept)
        self._checker.outdated.connect(self._start_again)
        self._checker.marked.connect(self._show)
        self._start_again()

    def _must_wait(self) -> bool:
        return self._checker.previewer.is_stale or self._warmer.busy

    def _can_tell(self) -> bool:
        form = self._setup.form
        is_scan = form.algorithm.START.task != "power"
        return is_scan and self._checker.is_sound and first_problem(form) is None

    @guarded
    def _start_again(self) -> None:
        self.own = self.quicker = None
        self.previewer.read_soon()
        self.rest(self._resting)
        self._show()

    def rest(self, resting: bool) -> None:
        self._resting = resting
        if resting:
            self.previewer.pause()
        elif self.previewer.is_stale:
            self.previewer.read_soon()

    def _begin(self) -> Reading | None:
        form = self._setup.form
        if not self._can_tell():
            return None
        return Reading(form.algorithm, run_values(form), partial(_forecast, self.own))

    @guarded
    def _take(self, reading: Reading) -> None:
        """If the trial fails, the run will too, and will say why."""
        if self.own is not None:
            self.quicker = reading.found
        else:
            self.own = reading.found
            if self.own and self.own.is_slow and "TIME_UNIT" in self._setup.form.values():
                self.previewer.read_soon(0)
        self._show()

    @guarded
    def _show(self) -> None:
        text = WAITING * (self.previewer.is_stale and self._can_tell())
        if self.own is not None:
            text = f"The scan will take {in_words(self.own.seconds, self.own.may_end_early)}."
        say(self.words, text)
        if self.quicker is not None:
            wait = in_words(self.quicker.seconds, self.quicker.may_end_early)
            self.offer.setText(f"By {self.quicker.steps}: {wait}")
        self.offer.setHidden(self.quicker is None)

    @guarded
    def _accept(self) -> None:
        if self.quicker is not None:
            form = self._setup.form
            values = {name.upper(): value for name, value in self.quicker.changes.items()}
            units = words_of(form.algorithm.parameterDefinition("TIME_UNIT"))
            form.answer({**values, "TIME_UNIT": units.index(values["TIME_UNIT"])})

    def shut_down(self) -> None:
        self.rest(True)
        self.previewer.shut_down()
