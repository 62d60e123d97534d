"""One analysis's threads, progress and cancellation."""

from __future__ import annotations

import math
import os
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Callable, NamedTuple, TypeVar

import numpy as np

from . import jit
from .errors import Cancelled, is_whole, require

T = TypeVar("T")
U = TypeVar("U")

Progress = Callable[[float, str], object]
"""Called with the share done and a note (mostly ''). A true result cancels."""

POLL_SECONDS = 0.05
WATCH_SECONDS = 3.0
LONG_SECONDS = 30.0


class Stage(NamedTuple):
    """Tasks that run together, of which some are `done`, or None before the first has begun.

    Once all are, the scan `reaches` this share of its progress. That is 0 for tasks that only
    prepare for others, since their time says little about the rest.
    """

    done: int | None
    tasks: int
    threads: int
    reaches: float


class Watcher(ABC):
    """A `Progress` that is told about the stages too."""

    @abstractmethod
    def __call__(self, share: float, note: str) -> object: ...

    @abstractmethod
    def watch(self, stage: Stage, compiling: bool) -> None: ...


class Run:
    """Does all work on worker threads, so that the caller's thread can always report and cancel."""

    def __init__(self, threads: int = 0, progress: Progress | None = None) -> None:
        require(is_whole(threads, 0), "Threads must be 0 (every core) or a positive whole number.")
        self.stop = np.zeros(1, np.int64)
        self.advice = ""
        self.share_of_call = 0.0
        self._wanted = min(threads or _cores(), _cores() * 4)
        self._progress = progress
        self._from, self._to = 0.0, 1.0
        self._noted: set[str] = set()
        self._compiling_at = math.inf
        self.engine = jit.Interpreter()

    def with_kernels(self) -> Run:
        """Load numba on a worker, since that is slow enough for a user to want to cancel."""
        self.engine = self.call(jit.engine)
        if not self.engine.compiles:
            self._wanted = 1  # Interpreted kernels hold the GIL.
        return self

    @contextmanager
    def part(self, start: float, end: float) -> Iterator[None]:
        """Map the progress of the work inside to this part of the current span of progress."""
        outer = self._from, self._to
        self._from, self._to = self._at(start), self._at(end)
        try:
            yield
        finally:
            self._from, self._to = outer

    def check(self) -> None:
        """Raise if the run was cancelled. A worker calls this in its long Python loops."""
        if self.stop[0]:
            raise Cancelled

    def call(self, task: Callable[[], U]) -> U:
        """Run one task, which may report its progress by setting `share_of_call`."""
        self.share_of_call = 0.0
        with self._pool() as pool:
            self._show(None, 1)
            pending = pool.submit(task)
            while futures.wait([pending], POLL_SECONDS).not_done:
                self._report(self.share_of_call)
                self._show(0, 1)
            return pending.result()

    def map(self, task: Callable[[T], U], items: Iterable[T], preparing: bool = False) -> list[U]:
        """The tasks' results, in order. Tasks that are `preparing` make the input of a search."""
        waiting = deque(items)
        total = len(waiting)
        results: list[U] = []
        running: deque[futures.Future[U]] = deque()
        since = time.monotonic()
        with self._pool() as pool:
            self._show(None, total)
            while waiting or running:
                while waiting and len(running) < 8 * self._wanted:
                    running.append(pool.submit(task, waiting.popleft()))
                if futures.wait([running[0]], POLL_SECONDS).done:
                    results.append(running.popleft().result())
                if self.engine.compiling:
                    since = time.monotonic()
                self._report(len(results) / total)
                self._warn_if_long(time.monotonic() - since, len(results), total)
                self._show(len(results), total, preparing)
        return results

    @contextmanager
    def _pool(self) -> Iterator[futures.ThreadPoolExecutor]:
        self._report(0.0)
        pool = futures.ThreadPoolExecutor(self._wanted, "clusterscan")
        try:
            yield pool
        except BaseException:
            self.stop[0] = 1
            raise
        finally:
            # A kernel sees the flag within moments, but the compiler cannot be interrupted.
            pool.shutdown(wait=False, cancel_futures=True)

    def _at(self, share: float) -> float:
        return self._from + share * (self._to - self._from)

    def _report(self, share: float, note: str = "") -> None:
        if self.engine.compiling and not note and "compiling" not in self._noted:
            self._noted.add("compiling")
            self._compiling_at = self._at(share)
            note = "Compiling this method for your computer. It takes some seconds, once."
        elif not (self.engine.compiling or note) and self._at(share) > self._compiling_at + 0.01:
            self._compiling_at = math.inf
            note = "Searching"
        if self._progress is not None and self._progress(self._at(share), note):
            raise Cancelled

    def _show(self, done: int | None, tasks: int, preparing: bool = False) -> None:
        if isinstance(self._progress, Watcher):
            reaches = 0.0 if preparing or self._to <= self._from else self._to
            self._progress.watch(Stage(done, tasks, self._wanted, reaches), self.engine.compiling)

    def _warn_if_long(self, elapsed: float, done: int, total: int) -> None:
        if elapsed < WATCH_SECONDS or "long" in self._noted or self._to <= self._from:
            return
        # Counting the running tasks as done keeps the estimate low, so it is no false alarm.
        whole = elapsed * total / (done + self._wanted) / (self._to - self._from)
        if whole * (1 - self._at(done / total)) > LONG_SECONDS:
            self._noted.add("long")
            span = f"{whole:.0f} seconds" if whole < 120 else f"{whole / 60:,.0f} minutes"
            self._report(done / total, f"This may take {span} or more. {self.advice}".strip())


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def spans(total: int, step: int) -> list[range]:
    return [range(start, min(start + step, total)) for start in range(0, total, step)]
