"""Benchmark rows of the spatial scans."""

from __future__ import annotations

import functools
import os
from pathlib import Path
from unittest import mock

import numpy as np
import shapely
from qgis.core import QgsVectorLayer

from ..core import Areas, Poisson, TwoStage, two_stage
from ..scripts.lib.headless import run
from . import maps, peers
from .fresh import in_new_process
from .timing import COUNTS, NEW_YORK, Row, against, growth, northeast, ours, timed


def flexible(source: str, size: int, peer_size: int = 0, **kind: bool) -> str:
    options = {
        "restricted": ("RESTRICT_ALPHA", 0.2),
        "low": ("DIRECTION", 1),
        "bernoulli": ("MODEL", 1),
    }
    own = ours("flexible", source, MAX_AREAS=size, **dict(options[name] for name in kind))
    return against(own, peers.rflexscan, source, not peer_size, max_areas=peer_size or size, **kind)


def nested(algorithm: str, source: str, numba: bool = True) -> str:
    with mock.patch.dict(os.environ, {} if numba else {"CLUSTERSCAN_NO_NUMBA": "1"}):
        own = ours(algorithm, source)
    return against(own, peers.satscan, source, elliptic=algorithm == "elliptic")


class Rows:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.areas = functools.partial(maps.random_areas, folder)

    def scaling(self, algorithm: str) -> str:
        return growth(ours(algorithm, self.areas(3000)), ours(algorithm, self.areas(30_000)))

    def without_search(self) -> str:
        """Windows of one area leave next to no search."""
        bare, whole = (
            ours("circular", self.areas(3000), **one).seconds for one in ({"MAX_AREAS": 1}, {})
        )
        return f"**{bare:.2f} s** of {whole:.2f} s"

    def memory(self, algorithm: str, count: int) -> str:
        usage = in_new_process(algorithm, {**COUNTS, "INPUT": self.areas(count)}, NEW_YORK)
        return (
            f"{usage.added_mb:.0f} MB added, {usage.peak_mb:.0f} MB in all ({usage.seconds:.1f} s)"
        )

    def start(self, algorithm: str) -> str:
        arguments = algorithm, {**COUNTS, "INPUT": NEW_YORK}, "", self.folder / algorithm
        first, later = in_new_process(*arguments), in_new_process(*arguments)
        return f"{first.seconds:.1f} s; {later.seconds:.1f} s"

    def people(self, ordinal: bool) -> str:
        random, places = np.random.default_rng(0), 500
        points = np.repeat(shapely.points(random.uniform(0, 1e5, (places, 2))), 3)
        rows = {"id": np.repeat(np.arange(places), 3), "level": np.tile([1, 2, 3], places)}
        settings = {"VALUE": "level", "COUNT": "population"} if ordinal else {}
        timings = []
        for each in (100, 100_000):
            people = random.poisson(each, 3 * places)
            counts = {"population": people, "cases": random.binomial(people, 0.2)}
            source = maps.save(self.folder / f"{each}.gpkg", "Point", points, **rows, **counts)
            timings.append(ours("values" if ordinal else "circular", source, MODEL=1, **settings))
        return growth(*timings)

    def two_stage(self) -> str:
        data = maps.as_map(self.areas(30_000))
        areas, model = (
            Areas(data.centres[:, 0], data.centres[:, 1]),
            Poisson(data.cases, data.population),
        )
        test = timed(lambda: two_stage(areas, model, TwoStage(data.links)))[0]
        whole = ours("twostage", self.areas(30_000)).seconds
        return f"**{test / whole:.0%}** of the run ({test:.2f} s of {whole:.2f} s)"

    def semiparametric(self) -> str:
        import statsmodels.api as sm

        random = np.random.default_rng(0)
        centres, area = maps.as_map(self.areas(245)).centres, random.integers(0, 245, 10_000)
        value = random.normal(size=len(area))
        source = maps.save(
            self.folder / "values.gpkg", "Point", shapely.points(centres[area]), id=area, x=value
        )
        settings = {"ID_FIELD": "id", "VALUE": "x", "TILT": 1, "CLUSTERS": "TEMPORARY_OUTPUT"}
        seconds, results = timed(lambda: run("semiparametric", INPUT=source, **settings))
        layer: QgsVectorLayer = results["CLUSTERS"]
        windows = next(layer.getFeatures())["n_windows"]
        design = np.column_stack([np.ones(len(value)), value, value**2])
        nearest = [np.argsort(np.hypot(*(centres - centre).T)) for centre in centres[:100]]
        insides = [np.isin(area, order[: random.integers(1, 123)]) for order in nearest]
        fits = timed(lambda: [sm.Logit(inside, design).fit(disp=False) for inside in insides])[0]
        all_fits = fits / len(insides) * windows
        return f"**{all_fits / seconds:.1f}×** ({seconds:.2f} s against {all_fits:.0f} s)"

    def power(self) -> str:
        spot = "id IN ('36007000100', '36007000200', '36007001300')"
        own = ours("power", NEW_YORK, HOTSPOT=spot, RELATIVE_RISK=3, TOTAL_CASES=552)
        return against(own, peers.rflexscan, NEW_YORK, False, max_areas=15)

    def all(self) -> list[Row]:
        at_15 = "rflexscan at K = 15"
        later = "after installing; after a later start"
        return [
            ("Flexible, New York, K = 20", "rflexscan", lambda: flexible(NEW_YORK, 20)),
            ("Flexible, New York, K = 30", at_15, lambda: flexible(NEW_YORK, 30, 15)),
            ("Flexible, New York, K = 50", at_15, lambda: flexible(NEW_YORK, 50, 15)),
            ("Flexible, New York, K = 64", at_15, lambda: flexible(NEW_YORK, 64, 15)),
            (
                "Restricted, New York, K = 50",
                "rflexscan",
                lambda: flexible(NEW_YORK, 50, restricted=True),
            ),
            ("Low, New York, K = 50", at_15, lambda: flexible(NEW_YORK, 50, 15, low=True)),
            (
                "Bernoulli, New York, K = 50",
                at_15,
                lambda: flexible(NEW_YORK, 50, 15, bernoulli=True),
            ),
            (
                "Sparse ties, 300 areas, K = 50",
                at_15,
                lambda: flexible(self.areas(300, True), 50, 15),
            ),
            ("Flexible, northeast, K = 15", "rflexscan", lambda: flexible(northeast(), 15)),
            ("Flexible, northeast, K = 50", at_15, lambda: flexible(northeast(), 50, 15)),
            (
                "Circular to 50%, 3,000 areas",
                "SaTScan",
                lambda: nested("circular", self.areas(3000)),
            ),
            ("Elliptic to 50%, northeast", "SaTScan", lambda: nested("elliptic", northeast())),
            (
                "Reading, drawing and writing alone, 3,000 areas",
                "the circular scan",
                self.without_search,
            ),
            ("Circular to 50%, 30,000 areas", "3,000 areas", lambda: self.scaling("circular")),
            (
                "Without numba, circular, New York",
                "SaTScan",
                lambda: nested("circular", NEW_YORK, False),
            ),
            (
                "Without numba, elliptic, New York",
                "SaTScan",
                lambda: nested("elliptic", NEW_YORK, False),
            ),
            (
                "Without numba, circular, 3,000 areas",
                "SaTScan",
                lambda: nested("circular", self.areas(3000), False),
            ),
            ("Power, 1,000 trials, New York, K = 15", "one rflexscan analysis", self.power),
            ("Semiparametric, 10,000 observations", "statsmodels", self.semiparametric),
            ("Two-stage test, 30,000 areas", "the whole run", self.two_stage),
            ("Flexible, K = 15, 30,000 areas", "3,000 areas", lambda: self.scaling("flexible")),
            ("Neighbours, 30,000 areas", "3,000 areas", lambda: self.scaling("neighbours")),
            ("Bernoulli, 1,000 times the people", "100 people a row", lambda: self.people(False)),
            ("Ordinal, 1,000 times the people", "100 people a row", lambda: self.people(True)),
            ("Memory, flexible, 3,000 areas", "no peer", lambda: self.memory("flexible", 3000)),
            ("Memory, circular, 3,000 areas", "no peer", lambda: self.memory("circular", 3000)),
            ("Memory, flexible, 30,000 areas", "no peer", lambda: self.memory("flexible", 30_000)),
            ("Memory, circular, 30,000 areas", "no peer", lambda: self.memory("circular", 30_000)),
            (f"First flexible scan {later}", "no peer", lambda: self.start("flexible")),
            (f"First circular scan {later}", "no peer", lambda: self.start("circular")),
        ]


def rows(folder: Path) -> list[Row]:
    return Rows(folder).all()
