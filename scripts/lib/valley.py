"""A made-up valley, with villages and a road on each bank of its river."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

ON_A_BANK = 40
STEPS = 10
"""The vertices of a road from one village to the next."""


class Valley(NamedTuple):
    """In metres. `hot` marks eight villages in a row on one bank, between two bridges."""

    villages: np.ndarray
    roads: list[np.ndarray]
    river: np.ndarray
    people: np.ndarray
    hot: np.ndarray


def valley() -> Valley:
    random = np.random.default_rng(28)
    turn = np.linspace(0, 3 * np.pi, (ON_A_BANK - 1) * STEPS + 1)
    heading = 1.25 * np.cos(turn)
    river = np.cumsum(100 * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)
    across = np.column_stack([-np.sin(heading), np.cos(heading)])
    banks = [river + 450 * side * across for side in (1, -1)]
    bridges = [np.array([bank[place] for bank in banks]) for place in (0, 195, -1)]
    villages = np.vstack([(river + 600 * side * across)[::STEPS] for side in (1, -1)])
    villages += random.uniform(-100, 100, villages.shape)
    people = random.integers(500, 1500, len(villages))
    return Valley(villages, [*banks, *bridges], river, people, np.isin(range(80), range(5, 13)))
