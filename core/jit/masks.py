"""Sets as bit masks of any width, for kernels that are written as if masks were integers.

A kernel makes a mask as `one << index`, and keeps masks in `new_masks`. Those two decide the width.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .kernels import Interpreter

WIDEST = 512


class WideOne(NamedTuple):
    """The number 1 in several words. Only their number counts, which is part of its type."""

    words: tuple[int, ...]


class WideMasks(NamedTuple):
    """Compiled code indexes this as an array of masks, by any index but a constant."""

    words: np.ndarray
    one: WideOne


def width_for(size: int, engine: Interpreter) -> int:
    """The bits of the narrowest mask that holds `size` members, or else of the widest."""
    width = engine.mask_bits
    while width < min(size, WIDEST):
        width *= 2
    return width


def new_one(width: int, engine: Interpreter) -> Any:
    if not engine.compiles or width <= 64:
        return 1
    from . import wide  # noqa: F401 (It teaches numba the operators.)

    return WideOne((0,) * (width // 64))


def new_masks(count: int, one: Any, engine: Interpreter) -> Any:
    if isinstance(one, WideOne):
        return WideMasks(np.zeros(count * len(one.words), np.int64), one)
    return engine.array(np.zeros(count, np.int64))
