"""Sets as bit masks of any width, for kernels that are written as if masks were integers.

A kernel writes `one << index`, with `one` from `new_one`, whose type sets the width of the mask.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .kernels import Interpreter

WIDEST = 512


def width_for(size: int, engine: Interpreter) -> int:
    """The bits of the narrowest mask that holds `size` members, or else of the widest."""
    width = engine.mask_bits
    while width < min(size, WIDEST):
        width *= 2
    return width


def new_one(width: int, engine: Interpreter) -> Any:
    if not engine.compiles or width <= 64:
        return 1
    from .wide import WideOne

    return WideOne((0,) * (width // 64))


def new_masks(count: int, one: Any, engine: Interpreter) -> Any:
    return engine.array(np.zeros(count, np.int64)) if one == 1 else one.masks(count)
