"""Benchmark rows of border uncertainty, Gini and the joint test."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from .timing import NEW_YORK, Row, northeast, ours


def added(algorithm: str, source: str = "", **option: Any) -> str:
    plain, extended = (
        ours(algorithm, source or northeast(), **one).seconds for one in ({}, option)
    )
    return f"adds **{extended / plain - 1:.1f}×** the scan ({extended:.2f} s against {plain:.2f} s)"


def rows(folder: Path) -> list[Row]:
    options: list[tuple[str, tuple[str, ...], dict[str, Any]]] = [
        ("Border, 1,000 redraws", ("circular", "flexible"), {"BORDER": 1000}),
        ("Gini", ("circular",), {"SECONDARY": 3}),
        ("Joint test", ("circular",), {"JOINT_TEST": True}),
    ]
    return [
        (
            f"{work}, {algorithm}, {place}",
            "the scan alone",
            partial(added, algorithm, source, **option),
        )
        for work, algorithms, option in options
        for algorithm in algorithms
        for place, source in (("New York", NEW_YORK), ("northeast", ""))
    ]
