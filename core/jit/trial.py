"""Trying numba in a child process, where a crash does no harm, and remembering the answer.

A program that embeds Python, such as QGIS, puts JSON in the variable CLUSTERSCAN_HOST. `python` is
the interpreter for the child, and `prelude` is a script that loads the program's libraries there.
"""

from __future__ import annotations

import contextlib
import faulthandler
import hashlib
import importlib.util
import json
import os
import signal
import subprocess  # nosec B404
import sys
import threading
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from . import child
from .cache import folder_named

PATIENCE_SECONDS = 600
TRUST = "CLUSTERSCAN_TRUST_NUMBA"
_PACKAGES = ("numba", "llvmlite", "numpy", "scipy")


def _origins() -> dict[str, Path]:
    """The `__init__.py` of each package that is installed, found without importing it."""
    found = {}
    for name in _PACKAGES:
        with contextlib.suppress(ImportError, ValueError):
            if (spec := importlib.util.find_spec(name)) and spec.origin:
                found[name] = Path(spec.origin)
    return found


def _record(name: str) -> Path | None:
    """A file in the cache. Its folder changes when Python, QGIS or one of the packages does."""
    parts: list[Any] = [
        sys.version,
        *map(os.environ.get, ("CLUSTERSCAN_HOST", "NUMBA_DISABLE_JIT")),
    ]
    for path in [*_origins().values(), Path(__file__).with_name("backend.py")]:
        with contextlib.suppress(OSError):
            parts += [str(path), path.stat().st_mtime_ns, path.stat().st_size]
    folder = folder_named(hashlib.sha256(ascii(parts).encode()).hexdigest()[:12])
    return folder and folder / name


def _read(name: str) -> str:
    try:
        return path.read_text("utf-8", "replace") if (path := _record(name)) else ""
    except OSError:
        return ""


def _remember(answer: str) -> None:
    with contextlib.suppress(OSError):
        if path := _record("answer"):
            draft = path.with_name(f"answer-{os.getpid()}-{threading.get_ident()}")
            draft.write_text(answer, "utf-8")
            draft.replace(path)


def known_problem() -> str | None:
    """Why numba must not be used, '' if it may be, or None if it is still to be tried."""
    if os.environ.get(TRUST):
        return ""
    if "numba" not in _origins():
        return "it is not installed"
    if _read("crash"):
        return "it crashed this program when it was last loaded"
    answer = _read("answer")
    if answer.startswith(child.FAILED):
        return answer[len(child.FAILED) :]
    return "" if answer == child.PASSED else None


def problem() -> str:
    """Why numba must not be used, or ''. The first call for an installation takes seconds."""
    known = known_problem()
    return Child().run() if known is None else known


@contextlib.contextmanager
def noting_a_crash() -> Iterator[None]:
    """If this process crashes inside the block, leave a traceback for the next start to find.

    faulthandler writes to one file at a time and cannot say which. So if it is on already, we
    borrow it only from the QGIS desktop, whose file we can find to give it back.
    """
    report = getattr(sys.modules.get("qgis.utils"), "__qgis_fault_handler_file", None)
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, RuntimeError):
            if (report or not faulthandler.is_enabled()) and (path := _record("crash")):
                trace = stack.enter_context(path.open("ab"))
                stack.callback(trace.truncate, 0)  # Windows also reports faults that were handled.
                faulthandler.enable(trace, all_threads=False)
                stack.callback(
                    partial(faulthandler.enable, report) if report else faulthandler.disable
                )
        yield


class Child:
    """A process that tries numba, and then calls `task`: [module, function, *arguments]."""

    def __init__(self, task: Sequence[Any] = ()) -> None:
        self._task = list(task)
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped = False
        self._lock = threading.Lock()

    def run(self) -> str:
        """Wait for the child. Returns why numba must not be used, or ''."""
        known = known_problem()
        if known:
            return known
        try:
            printed, code = self._output(first=known is None)
        except OSError as error:
            printed, code = str(error), 1
        lines = printed.strip().splitlines()
        stages = [line[len(child.MARK) :] for line in lines if line.startswith(child.MARK)]
        last = stages[-1] if stages else ""
        if last == child.STARTED and not self._stopped and -code not in _ASKED_TO_END:
            last = f"{child.FAILED}it crashed a trial run, with code {code}"
        elif last == child.PASSED and not self._stopped and _is_crash(code):
            last = f"{child.FAILED}it crashed while compiling, with code {code}"
        if last == child.PASSED or last.startswith(child.FAILED):
            _remember(last)
            return "" if last == child.PASSED else last[len(child.FAILED) :]
        if known is not None:
            return known
        cause = lines[-1] if lines and not stages else "it did not finish"
        return f"it could not be tried safely: {cause}. Set {TRUST}=1 to use it untried"

    def stop(self) -> None:
        """End the child. Any thread may call this."""
        with self._lock:
            self._stopped = True
            if self._process is not None:
                self._process.kill()

    def _output(self, first: bool) -> tuple[str, int]:
        host = json.loads(os.environ.get("CLUSTERSCAN_HOST") or "{}")
        python = host.get("python") or sys.executable or ""
        if not Path(python).name.lower().startswith(("python", "pypy")):
            return "no Python program was found", 1
        plan = {
            "version": sys.version_info[:2],
            "path": [str(folder) for folder in sys.path],
            "package": __name__.rsplit(".", 3)[0],
            "root": str(Path(__file__).parents[2] / "__init__.py"),
            "folders": {
                name: str(path.parents[path.stem == "__init__"])
                for name, path in _origins().items()
            },
            "prelude": host.get("prelude") if first else None,
            "probe": first,
            "task": self._task,
        }
        with self._lock:
            if self._stopped:
                return "", 0
            process = self._process = subprocess.Popen(  # nosec B603
                [python, child.__file__, json.dumps(plan)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env={**os.environ, TRUST: "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        try:
            printed = process.communicate(timeout=PATIENCE_SECONDS)[0]
        except subprocess.TimeoutExpired:
            self.stop()
            printed = process.communicate()[0]
        return printed.decode(errors="replace"), process.returncode


_ASKED_TO_END = (signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM))


def _is_crash(code: int) -> bool:
    """Whether the exit code shows a crash, and not an exception or a kill from outside."""
    if sys.platform == "win32":
        return code in (3, 0xC0000005, 0xC000001D, 0xC0000374, 0xC0000409)
    return -code in (signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGABRT)
