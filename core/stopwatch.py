"""How long a scan will take, judged from its first seconds on this computer."""

from __future__ import annotations

import time
from typing import Callable

from .run import Progress, Stage, Watcher

ENOUGH_SECONDS = 1.5
"""A scan is timed for at least this long, unless it ends sooner."""
LONGEST_SECONDS = 12.0
"""By now an estimate is made, even if no task has ended."""


class Timed(Exception):
    """Ends a scan of which enough has been seen. Its argument is the estimate."""


class Stopwatch(Watcher):
    """Follows a scan's stages, and stops it as soon as one of them shows a steady pace."""

    def __init__(self, progress: Progress | None, clock: Callable[[], float]) -> None:
        self._progress, self._clock = progress, clock
        self.seconds, self._read = 0.0, clock()
        self._ends: list[float] = []
        """When the stage began, and when each of its tasks ended."""

    def __call__(self, share: float, note: str) -> object:
        return self._progress is not None and self._progress(0.0, "")

    def tick(self, compiling: bool = False) -> float:
        """The seconds so far. Compiling is left out, since it is done only once."""
        before, self._read = self._read, self._clock()
        self.seconds += 0.0 if compiling else self._read - before
        return self.seconds

    def watch(self, stage: Stage, compiling: bool) -> None:
        now = self.tick(compiling)
        if stage.done is None:
            self._ends = [now]
            return
        self._ends += [now] * (stage.done + 1 - len(self._ends))
        if now < ENOUGH_SECONDS or not stage.reaches:
            return
        is_steady = stage.done >= 2 * stage.threads and now - self._ends[0] > ENOUGH_SECONDS / 3
        if is_steady or stage.done == stage.tasks or now > LONGEST_SECONDS:
            raise Timed(self._end_of(stage, stage.done) / stage.reaches)

    def _end_of(self, stage: Stage, done: int) -> float:
        """The first tasks are slow, as they have no good window to beat. So the later ones set the
        pace, if there are enough of them. Otherwise the running tasks count as half done."""
        if done >= 6 * stage.threads:
            pace = (self._ends[done] - self._ends[done // 2]) / (done - done // 2)
            return self._ends[done] + pace * (stage.tasks - done)
        begun = done + min(stage.threads, stage.tasks - done) / 2
        return self._ends[0] + (self.seconds - self._ends[0]) * stage.tasks / begun


def seconds_for(
    scan: Callable[[Progress], object],
    progress: Progress | None = None,
    clock: Callable[[], float] = time.monotonic,
) -> float:
    """`scan` is called with the progress that it must report to. `progress` can only cancel it."""
    stopwatch = Stopwatch(progress, clock)
    try:
        scan(stopwatch)
    except Timed as timed:
        return float(timed.args[0])
    return stopwatch.tick()
