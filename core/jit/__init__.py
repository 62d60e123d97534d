"""Kernels: plain Python functions that numba compiles when it is there.

A kernel takes numbers, arrays and named tuples of them, and allocates nothing. The same source
runs in the interpreter, so a missing or broken numba costs time only. numba is imported by the
first scan, never by importing this package, and only once it has worked in a child process.
"""

from __future__ import annotations

import os
import threading

from . import trial
from .kernels import Interpreter, generic, inline, interpreted_as, kernel

__all__ = ["Interpreter", "engine", "generic", "inline", "interpreted_as", "kernel"]
_importing = threading.Lock()
_problem: str | None = None


def _load() -> str:
    if problem := trial.problem():
        return problem
    try:
        with trial.noting_a_crash():
            from . import backend

            backend.self_test()
    except Exception as error:  # A mismatched numpy or LLVM raises more than ImportError.
        return f"{type(error).__name__}: {error}"
    return ""


def numba_problem() -> str:
    """Why kernels cannot be compiled, or '' if they can."""
    global _problem
    with _importing:
        if _problem is None and not os.environ.get("CLUSTERSCAN_NO_NUMBA"):
            _problem = _load()
    return known_problem()


def known_problem() -> str:
    """As `numba_problem`, but without trying numba. So '' may also mean that it is untried."""
    if os.environ.get("CLUSTERSCAN_NO_NUMBA"):
        return "CLUSTERSCAN_NO_NUMBA is set"
    return (trial.known_problem() or "") if _problem is None else _problem


def engine() -> Interpreter:
    """The quickest way to run kernels here."""
    if numba_problem():
        return Interpreter()
    from .backend import COMPILER

    return COMPILER
