"""Marking functions as kernels, and running them as they are."""

import functools
from dataclasses import dataclass
from typing import Any, Callable, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class KernelSource:
    """A function that kernels call, and the body that numba is to compile for it."""

    called: Callable[..., Any]
    body: Callable[..., Any]
    inline: bool = False


SOURCES: list[KernelSource] = []


def kernel(function: F) -> F:
    SOURCES.append(KernelSource(function, function))
    return function


def inline(function: F) -> F:
    """A kernel that is small or has one caller, and is compiled into its callers."""
    SOURCES.append(KernelSource(function, function, inline=True))
    return function


def generic(function: F) -> Any:
    """A kernel that each model implements for its own terms, with `@function.register(Terms)`."""
    dispatcher = functools.singledispatch(function)
    SOURCES.append(KernelSource(dispatcher, dispatcher, inline=True))
    return dispatcher


def interpreted_as(vectorised: Callable[..., Any]) -> Callable[[F], F]:
    """A kernel whose loop is too hot for the interpreter, which runs `vectorised` in its place."""

    def pair(loop: F) -> Any:
        SOURCES.append(KernelSource(vectorised, loop, inline=True))
        return vectorised

    return pair


class Interpreter:
    """Runs kernels as they are."""

    compiles = False
    compiling = False
    mask_bits = 1 << 30  # Python's integers have no width.

    def entry(self, function: F) -> F:
        return function

    def array(self, values: np.ndarray) -> Any:
        """Values for a kernel that reads them one at a time, where lists are much the quicker."""
        return values.tolist()
