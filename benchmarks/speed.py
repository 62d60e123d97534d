"""Speed and memory of whole Processing runs, as ratios to a peer that is timed in the same run."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from qgis.core import Qgis

from ..scripts.lib.headless import run_in_qgis
from .peers import Absent
from .topics import topics


def main() -> None:
    words = [word.lower() for word in sys.argv[1:]]
    print(f"{os.cpu_count()} cores, QGIS {Qgis.version()}, numpy {np.__version__}\n")
    print("| Work | Compared with | Measured |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        rows = (row for topic in topics("speed").values() for row in topic.rows(Path(folder)))
        for work, peer, measure in rows:
            if not words or any(word in work.lower() for word in words):
                try:
                    measured = measure()
                except Absent as absent:
                    measured = f"skipped, since {absent}"
                print(f"| {work} | {peer} | {measured} |", flush=True)


if __name__ == "__main__":
    run_in_qgis(main)
