"""The first scan from the dock, in a QGIS desktop that has never compiled anything."""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path

from qgis.PyQt.QtCore import QTimer

from ..scripts.lib.desktop import in_desktop, open_dock, press_run, wait
from .timing import Row

OPEN_SECONDS = 20


def main(method: str) -> None:
    """Run by the desktop. A timer that cannot tick shows how long QGIS does not respond."""
    opened = time.monotonic()
    dock = open_dock()
    dock.method.setCurrentIndex(dock.method.findData(method))
    dock.sample.click()
    wait(at_least=0.2)
    ticks, timer = [time.monotonic()], QTimer()
    timer.timeout.connect(lambda: ticks.append(time.monotonic()))
    timer.start(10)
    wait(at_least=opened + OPEN_SECONDS - time.monotonic())
    pause = max(later - earlier for earlier, later in zip(ticks, ticks[1:]))
    pressed = time.monotonic()
    press_run(dock)
    print(json.dumps([time.monotonic() - pressed, pause]), file=sys.__stdout__, flush=True)
    dock.shut_down()


def first_scan(method: str, folder: Path) -> str:
    printed = in_desktop(__name__, method, variables={"NUMBA_CACHE_DIR": str(folder / method)})
    seconds, pause = json.loads(printed.splitlines()[-1])
    return f"**{seconds:.1f} s** after Run; until then QGIS paused for at most {pause:.2f} s"


def rows(folder: Path) -> list[Row]:
    work = f"from the dock, open for {OPEN_SECONDS} s, with nothing compiled"
    return [
        (f"First flexible scan {work}", "no peer", lambda: first_scan("flexible", folder / "dock")),
        (f"First circular scan {work}", "no peer", lambda: first_scan("circular", folder / "dock")),
    ]
