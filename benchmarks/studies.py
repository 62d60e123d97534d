"""The papers' simulation studies, with fixed seeds. Each prints tables for docs/validation.md."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence

from ..scripts.lib.headless import run_in_qgis
from .topics import topics

STUDIES = topics("study")


def show(title: str, rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for number, row in enumerate(rows):
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
        if number == 0:
            print("|---" * len(row) + "|")


def main() -> None:
    for name in sys.argv[1:] or STUDIES:
        if name not in STUDIES:
            raise ValueError(f"There is no study {name!r}. Choose from {', '.join(STUDIES)}.")
        for table in STUDIES[name].TABLES:
            show(str(table.__doc__), table())


if __name__ == "__main__":
    run_in_qgis(main)
