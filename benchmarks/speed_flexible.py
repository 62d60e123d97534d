"""Benchmark rows of the flexible scan at its limits: many areas, and no numba."""

from __future__ import annotations

import os
from pathlib import Path
from unittest import mock

from . import peers
from .timing import NEW_YORK, Row, against, ours


def widest() -> str:
    own = ours("flexible", NEW_YORK, MAX_AREAS=100)
    return against(own, peers.rflexscan, NEW_YORK, False, max_areas=20)


def restricted() -> str:
    """The peer has its usual level of 0.2, at which it has far fewer windows to try."""
    own = ours("flexible", NEW_YORK, MAX_AREAS=200, RESTRICT_ALPHA=0.5)
    return against(own, peers.rflexscan, NEW_YORK, False, max_areas=50, restricted=True)


def without_numba() -> str:
    with mock.patch.dict(os.environ, CLUSTERSCAN_NO_NUMBA="1"):
        own = ours("flexible", NEW_YORK, MAX_AREAS=15)
    return against(own, peers.rflexscan, NEW_YORK, max_areas=15)


def rows(folder: Path) -> list[Row]:
    return [
        ("Flexible, New York, K = 100", "rflexscan at K = 20", widest),
        ("Restricted at 0.5, New York, K = 200", "rflexscan at 0.2 and K = 50", restricted),
        ("Without numba: flexible, New York, K = 15", "rflexscan", without_numba),
    ]
