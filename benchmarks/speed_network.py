"""The benchmark rows of a scan along streets. They are in processor time."""

from __future__ import annotations

import contextlib
import functools
import sqlite3
import struct
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
from osgeo import ogr, osr
from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsVectorLayer

from ..scripts.lib.headless import run
from . import maps
from .fresh import in_new_process
from .timing import COUNTS, Row

AREAS, SEGMENTS = 2000, 200_000
MOMENTS = (0.1, 0.3, 0.45, 0.6, 0.75)
"""When Cancel is pressed, as shares of the time that the network takes."""


def streets(folder: Path, areas: str, count: int) -> str:
    """An uneven grid over the areas, with a feature for each segment. It has no dead end and no
    bend to simplify away, so it is harder than a real town with as many segments."""
    path, layer = folder / f"streets_{count}.gpkg", QgsVectorLayer(areas)
    if path.exists():
        return str(path)
    side, box, srs = round((count / 2) ** 0.5) + 1, layer.extent(), osr.SpatialReference()
    corners = np.argwhere(np.ones((side, side))) + np.random.default_rng(0).random((side**2, 2)) / 3
    corners = corners / side * [box.width(), box.height()] + [box.xMinimum(), box.yMinimum()]
    grids = corners.reshape(side, side, 2), corners.reshape(side, side, 2).transpose(1, 0, 2)
    ends = np.concatenate([np.dstack([one[:, :-1], one[:, 1:]]).reshape(-1, 4) for one in grids])
    srs.ImportFromEPSG(code := layer.crs().postgisSrid())
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    file.CreateLayer("streets", srs, ogr.wkbLineString, ["SPATIAL_INDEX=NO"])
    del file
    # GeoPackage's header and the start of a line of two points. OGR would take ten times as long.
    start = b"GP\0\1" + struct.pack("<iBII", code, 1, 2, 2)
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        rows = ((start + one.tobytes(),) for one in ends.astype("<f8"))
        database.executemany("INSERT INTO streets (geom) VALUES (?)", rows)
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", (len(ends),))
    return str(path)


def _seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return float(np.median(times))


class _CancelledAt(QgsProcessingFeedback):
    """As if Cancel were pressed once the run has taken so many seconds."""

    def __init__(self, seconds: float) -> None:
        super().__init__(False)
        self.moment = time.process_time() + seconds

    def isCanceled(self) -> bool:
        return time.process_time() >= self.moment


def _wait_for_cancel(settings: dict[str, Any], seconds: float) -> float:
    feedback = _CancelledAt(seconds)
    try:
        run("circular", feedback, **settings)
    except QgsProcessingException:
        return time.process_time() - feedback.moment
    raise AssertionError(f"The run was not cancelled after {seconds:.1f} s.")


def rows(folder: Path) -> list[Row]:
    def settings(count: int = 0) -> dict[str, Any]:
        areas = maps.random_areas(folder, AREAS)
        network = {"NETWORK": streets(folder, areas, count)} if count else {}
        return {**COUNTS, "INPUT": areas, "REPLICATES": 99, **network}

    @functools.cache
    def added(count: int) -> float:
        """What the network adds to the whole run of the same scan."""
        plain, along = settings(), settings(count)
        run("circular", **settings(SEGMENTS // 10))  # This compiles the kernels.
        whole = _seconds(lambda: run("circular", **along), 3 if count == SEGMENTS else 1)
        return whole - _seconds(lambda: run("circular", **plain))

    def against_reading() -> str:
        path = settings(SEGMENTS)["NETWORK"]
        reading = _seconds(lambda: [one.geometry() for one in QgsVectorLayer(path).getFeatures()])
        own = added(SEGMENTS)
        return f"**{own / reading:.1f}×** the time ({own:.2f} s against {reading:.2f} s)"

    def growth() -> str:
        small, large = added(SEGMENTS), added(10 * SEGMENTS)
        return f"**{large / small:.1f}×** the time ({large:.1f} s against {small:.2f} s)"

    def memory() -> str:
        return f"**{in_new_process('circular', settings(SEGMENTS)).peak_mb:,.0f} MB**"

    def cancel() -> str:
        small, large = (
            max(_wait_for_cancel(settings(n), share * added(n)) for share in MOMENTS)
            for n in (SEGMENTS, 10 * SEGMENTS)
        )
        return f"**{large:.1f} s** at most, against {small:.1f} s"

    work = "A network of 200,000 segments for 2,000 areas"
    return [
        (f"{work}, beyond the scan", "QGIS reading those lines", against_reading),
        (f"{work}: peak memory, with QGIS", "no peer", memory),
        ("A network of 2 million segments, beyond the scan", "200,000 segments", growth),
        ("A network of 2 million segments: the wait after Cancel", "200,000 segments", cancel),
    ]
