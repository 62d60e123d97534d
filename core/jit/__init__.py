"""Kernels: plain Python functions that numba compiles when it is there.

A kernel takes numbers, arrays and named tuples of them, and allocates nothing. The same source
runs in the interpreter, so a missing or broken numba costs time only. numba is imported by the
first scan, never by importing this package.
"""

from __future__ import annotations

import functools
import os
import threading
from types import ModuleType

from .kernels import Interpreter, generic, inline, interpreted_as, kernel

__all__ = ["Interpreter", "engine", "generic", "inline", "interpreted_as", "kernel"]
_importing = threading.Lock()


@functools.cache
def _backend() -> ModuleType | str:
    try:
        from . import backend

        backend.self_test()
    except Exception as error:  # A mismatched numpy or LLVM raises more than ImportError.
        return f"{type(error).__name__}: {error}"
    return backend


def numba_problem() -> str:
    """Why kernels cannot be compiled, or '' if they can."""
    if os.environ.get("CLUSTERSCAN_NO_NUMBA"):
        return "CLUSTERSCAN_NO_NUMBA is set"
    with _importing:
        found = _backend()
    return found if isinstance(found, str) else ""


def engine() -> Interpreter:
    """The quickest way to run kernels here."""
    if numba_problem():
        return Interpreter()
    from .backend import COMPILER

    return COMPILER
