"""Random data sets that depend on the seed alone, not on who draws them or when."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from .run import spans

BLOCK = 16
"""How many data sets share a random stream. Changing it changes every seeded p-value."""

REPLICATES, TRIALS, REDRAWS = 0, 1, 2


@dataclass(frozen=True)
class Draws:
    draw: Callable[[np.random.Generator, int], np.ndarray]
    count: int
    seed: int
    purpose: int = REPLICATES
    first: int = 0

    def batches(self, most: int) -> list[Draws]:
        """The same data sets, about `most` at a time."""
        step = max(4, most // BLOCK) * BLOCK
        return [
            replace(self, count=len(part), first=part.start) for part in spans(self.count, step)
        ]

    def blocks(self) -> list[range]:
        return spans(self.count, BLOCK)

    def block(self, block: range) -> np.ndarray:
        number = (self.first + block.start) // BLOCK
        stream = np.random.SeedSequence(self.seed, spawn_key=(self.purpose, number))
        return self.draw(np.random.default_rng(stream), len(block))


class Held(Draws):
    """Data sets that are drawn already."""

    def __init__(self, data: np.ndarray) -> None:
        super().__init__(lambda *_: data, len(data), 0)
        self.data = data

    def block(self, block: range) -> np.ndarray:
        return self.data[block.start : block.stop]
