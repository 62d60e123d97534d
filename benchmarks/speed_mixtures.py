"""A benchmark row of agreement: SaTScan and we run the same random mixtures of settings."""

from __future__ import annotations

import collections
import itertools
import math
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingException

from ..layers.satscan.prm.settings import AnalysisType, ModelType
from ..scripts.lib.headless import run
from . import peers
from .mixtures import PLACES, Mixture
from .timing import Row

MIXTURES, COMPARED, AT_ONCE = 200, 4, 10
"""The first clusters of each are compared. SaTScan mostly waits, so several run at once."""
SAME_LLR = 1e-4
OVERLAP = "CriteriaForReportingSecondaryClusters"


class Listed(NamedTuple):
    """A cluster as either program reports it. The whole map has no ids, and only SaTScan's
    `observed` cases or observations are read."""

    ids: frozenset[str]
    period: tuple[tuple[int, ...], ...]
    statistic: float
    p_value: float | None
    centre: str | None
    observed: float | None = None


class Difference(NamedTuple):
    rank: int
    what: str
    own: Listed | None
    other: Listed | None


def _table(path: Path) -> list[dict[str, str]]:
    heading, *lines = map(str.split, path.read_text().splitlines() or [""])
    return [dict(zip(heading, line)) for line in lines]


def _ids(names: Iterator[str], mixture: Mixture) -> frozenset[str]:
    ids = frozenset(names)
    return ids if mixture.kind.in_space and len(ids) < PLACES else frozenset()


def _centres_matter(mixture: Mixture) -> bool:
    """The rules of overlap go by the centres. Otherwise any centre of the same window will do."""
    settings = mixture.settings
    other_rule = "y" in map(settings.get, ("UseGridFile", "IterativeScan", "ReportGiniClusters"))
    return OVERLAP in settings and not other_rule


def in_satscan(file: Path) -> None:
    command = [peers.satscan_program(), file.name]
    subprocess.run(command, cwd=file.parent, capture_output=True, check=False)


def theirs(mixture: Mixture, folder: Path) -> list[Listed]:
    members = _table(folder / "out.gis.txt") if mixture.kind.in_space else []
    dates = ("START_DATE", "END_DATE") * mixture.kind.in_time
    return [
        Listed(
            _ids((one["LOC_ID"] for one in members if one["CLUSTER"] == row["CLUSTER"]), mixture),
            tuple(tuple(map(int, row[name].split("/"))) for name in dates),
            float(row.get("TEST_STAT") or row["LLR"]),
            float(row["P_VALUE"]) if mixture.settings["MonteCarloReps"] else None,
            row["LOC_ID"] if _centres_matter(mixture) else None,
            float(row.get("OBSERVED", "nan").replace("n/a", "nan")),
        )
        for row in _table(folder / "out.col.txt")
    ]


def ours(mixture: Mixture, folder: Path) -> list[Listed]:
    layers = dict.fromkeys(("CLUSTERS", "MEMBERS"), "TEMPORARY_OUTPUT")
    found = run("satscan", PARAMETER_FILE=str(folder / "a.prm"), ALPHA=1, **layers)
    members = [(one["cluster"], one["area_id"]) for one in found["MEMBERS"].getFeatures()]
    dates = ("start_date", "end_date") * mixture.kind.in_time
    statistic = "statistic" if "statistic" in found["CLUSTERS"].fields().names() else "llr"
    return [
        Listed(
            _ids((name for rank, name in members if rank == row["cluster"]), mixture),
            tuple(row[name].getDate() for name in dates),
            row[statistic],
            row["p_value"] or None,
            row["centre"] if _centres_matter(mixture) else None,
        )
        for row in found["CLUSTERS"].getFeatures()
    ]


def _same_p(own: float | None, other: float | None, settings: dict[str, Any]) -> bool:
    """Within four standard errors. A test that may stop early stops at about 50 / p replicates."""
    if own is None or other is None:
        return own is other
    p, replicates = (own + other) / 2, settings["MonteCarloReps"]
    made = min(replicates, 50) if settings["PValueReportType"] in (0, 2) else replicates
    made = max(made, min(replicates, 50 / p)) if p < 0.05 else made
    return abs(own - other) <= 4 * math.sqrt(2 * p * (1 - p) / made) + 3 / made


def first_difference(mixture: Mixture, own: list[Listed], other: list[Listed]) -> Difference | None:
    """SaTScan lists no secondary cluster whose p-value is 1, so a list may end with a weak one."""
    for rank, (one, its) in enumerate(itertools.zip_longest(own[:COMPARED], other[:COMPARED]), 1):
        if one is None or its is None:
            weak = rank > 1 and ((one or its).p_value or 1) > 0.9 and its is None
            return None if weak else Difference(rank, "the number of clusters", one, its)
        agree = {
            "LLR": abs(one.statistic - its.statistic) <= SAME_LLR,
            "members": one.ids == its.ids,
            "dates": one.period == its.period,
            "centre": one.centre == its.centre or not its.ids,
            "p": _same_p(one.p_value, its.p_value, mixture.settings),
        }
        if not all(agree.values()):
            return Difference(rank, next(name for name in agree if not agree[name]), one, its)
    return None


def listed_cause(mixture: Mixture, difference: Difference) -> str | None:
    """The row of "Where the answers can differ" in docs/from-satscan.md that explains it."""
    settings, model, in_time = mixture.settings, mixture.model, mixture.kind.in_time
    rank, what, own, other = difference
    has, later = settings.get, rank > 1 and what not in ("p", "centre")
    elliptic, gini = has("SpatialWindowShapeType"), has("ReportGiniClusters") == "y"
    last_day = tuple(map(int, settings["EndDate"].split("/")))
    normal, several = model is ModelType.NORMAL, "CaseFile2" in settings
    causes = {
        "weekdays": model is ModelType.POISSON and has("AdjustForWeeklyTrends"),
        "several known risks": mixture.has_several_risks,
        "least counts of the normal model": normal
        and (has("MinimumCasesInHighRateClusters") or has("MinimumCasesInLowRateClusters")),
        "a single weighted observation": normal and other and other.observed == 1,
        "Bernoulli's Gini": later and gini and model is ModelType.BERNOULLI,
        "Gini with several sets": later and gini and several,
        "Gini's weak clusters": later
        and has("ReportHierarchicalClusters") == "n"
        and other
        and (other.p_value or 0) >= 0.05,
        "several Bernoulli sets": model is ModelType.BERNOULLI and several,
        "equal windows": what in ("members", "dates"),
        "time alone": later and not mixture.kind.in_space,
        "later ellipses in time": later and in_time and elliptic,
        "an ellipse's edge": later and elliptic and has(OVERLAP) in (1, 2, 3, 4),
        "the last step": later
        and mixture.kind is AnalysisType.SPACE_TIME
        and own
        and own.period[1] == last_day,
    }
    return next((cause for cause, holds in causes.items() if holds), None)


def agreement(folder: Path) -> str:
    peers.satscan_program()
    causes: collections.Counter[str] = collections.Counter()
    seeds, refused = itertools.count(), 0
    while (left := MIXTURES - sum(causes.values())) > 0:
        drawn = {seed: Mixture(seed) for seed in itertools.islice(seeds, min(left, AT_ONCE))}
        files = [one.write(folder / f"mixture{seed}") for seed, one in drawn.items()]
        with ThreadPoolExecutor(AT_ONCE) as pool:
            list(pool.map(in_satscan, files))
        for (seed, mixture), file in zip(drawn.items(), files):
            if not (file.parent / "out.col.txt").exists():
                continue
            try:
                own = ours(mixture, file.parent)
            except QgsProcessingException as error:
                if "cannot be run as it is" not in str(error):
                    raise
                refused += 1
                continue
            difference = first_difference(mixture, own, theirs(mixture, file.parent))
            cause = listed_cause(mixture, difference) if difference else ""
            if cause is None:
                raise AssertionError(f"Mixture {seed} has {difference}, under {mixture.settings}.")
            causes[cause] += 1
    same = causes.pop("", 0)
    listed = ", ".join(f"{cause} ({count})" for cause, count in causes.most_common())
    return (
        f"**{same}** agree. The others differ as the docs say: {listed}. We refused {refused} more"
    )


def rows(folder: Path) -> list[Row]:
    work = f"{MIXTURES} random mixtures of SaTScan's settings"
    return [(work, f"SaTScan's first {COMPARED} clusters", lambda: agreement(folder))]
