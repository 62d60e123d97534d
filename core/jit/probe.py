"""A tiny kernel that uses every feature of numba that the real ones need."""

from typing import Any, NamedTuple

import numpy as np

from .backend import COMPILER
from .kernels import generic, inline, kernel
from .primitives import bit, lowest, multiply_add, plus, stopped, times, without_lowest


class Terms(NamedTuple):
    factor: float


@generic
def scaled(terms: Any, value: float) -> float:
    raise NotImplementedError


@scaled.register(Terms)
def _scaled(terms: Terms, value: float) -> float:
    return multiply_add(terms.factor, value, times(value, 1.0))  # type: ignore[no-any-return]


@inline
def second_lowest(first: int, second: int) -> int:
    return lowest(without_lowest(bit(first) | bit(second)))


@kernel
def probe(terms: Any, flag: Any) -> float:
    return 0.0 if stopped(flag) else plus(scaled(terms, 2.0), float(second_lowest(1, 40)))


def compile_and_check() -> None:
    arguments = Terms(3.0), np.zeros(1, np.int64)
    if COMPILER.afresh(probe)(*arguments) != probe(*arguments):
        raise RuntimeError("compiled code gave a wrong answer")
