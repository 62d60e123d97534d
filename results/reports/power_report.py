"""The HTML report of a power simulation."""

import math
from collections import Counter
from typing import Any

import numpy as np
import shapely

from ...core import Power
from ...core.procedures.accuracy import intervals, wilson
from ...layers.study import Study
from .. import palette
from ..text import naming
from . import drawing
from .scan_report import Settings, render

MOST_ROWS, MOST_COLUMNS = 30, 14


def power_report(
    title: str,
    study: Study,
    hot: np.ndarray,
    power: Power,
    ratio: float,
    method: str,
    settings: Settings,
) -> str:
    spread = intervals(power, ratio)
    summaries = [
        ("Power", power.power, spread["power"], "Trials with a significant cluster, anywhere."),
        (
            "Exact power",
            power.exact_power,
            spread["exact_power"],
            "Trials that named the hot spot and nothing else.",
        ),
        (
            "Sensitivity",
            power.sensitivity,
            spread["sensitivity"],
            "Share of the hot spot's areas that were named.",
        ),
        ("PPV", power.ppv, spread["ppv"], "Share of the named areas that are in the hot spot."),
        (
            "Error rate",
            power.error_rate,
            spread["error_rate"],
            "Share of the named or true areas that were wrong or missed.",
        ),
        (
            "Cost",
            power.cost(ratio),
            spread["cost"],
            f"Wrong areas in a trial, plus {ratio:g} for each missed one.",
        ),
    ]
    members = np.flatnonzero(hot).tolist()
    classes = [
        (
            colour,
            palette.share_label(least, below),
            np.flatnonzero((power.detected >= least) & (power.detected < below)),
        )
        for least, below, colour in palette.SHARE_CLASSES
    ]
    return render(
        "power.html",
        study,
        settings,
        method,
        title=f"Power and accuracy: {title}",
        power=power,
        summaries=[
            (name, _with_interval(value, span), naming.for_study(study, text))
            for name, value, span, text in summaries
        ],
        views=drawing.map_views(study, members),
        classes=classes,
        hot=members,
        hot_outline=None if study.is_points else shapely.union_all(study.shapes[members]),
        hot_ids=sorted(study.labels[area] for area in members),
        **_tables(power),
    )


def _with_interval(value: float, span: tuple[float, float]) -> str:
    return "none" if math.isnan(value) else f"{value:.3f} ({span[0]:.3f} to {span[1]:.3f})"


def _share(count: int, of: int) -> str:
    return _with_interval(count / of, wilson(count, of)) if of else "none"


def _bands(first: int, last: int, most: int) -> list[range]:
    """Consecutive numbers, gathered so that there are at most this many bands."""
    step = math.ceil((last - first + 1) / most)
    return [range(start, min(start + step, last + 1)) for start in range(first, last + 1, step)]


def _named(band: range) -> str:
    return str(band[0]) if len(band) == 1 else f"{band[0]} to {band[-1]}"


def _tables(power: Power) -> dict[str, Any]:
    true = power.true_areas
    longest = max([true, *(length for length, _ in power.counts)])
    # The lengths near the truth are what matters, so only the long tail is gathered.
    single = min(longest, MOST_ROWS - 10)
    lengths = _bands(1, single, single) + (
        _bands(single + 1, longest, 10) if longest > single else []
    )
    hits = [*_bands(0, true - 1, MOST_COLUMNS - 1), range(true, true + 1)]
    counts: Counter[tuple[range, range]] = Counter()
    for (length, hit), count in power.counts.items():
        counts[next(b for b in lengths if length in b), next(b for b in hits if hit in b)] += count
    largest, significant = max(counts.values(), default=1), sum(counts.values())

    def cell(length: range, hit: range) -> dict[str, Any]:
        count = counts[length, hit]
        return {
            "share": f"{count / power.trials:.3f}" if count else "",
            "interval": "{:.3f} to {:.3f}".format(*wilson(count, power.trials)) if count else "",
            "heat": round(math.sqrt(count / largest), 2),
            "exact": list(length) == list(hit) == [true],
        }

    rows = [
        (
            _named(band),
            [cell(band, hit) for hit in hits],
            _share(sum(counts[band, h] for h in hits), power.trials),
        )
        for band in lengths
    ]
    totals = [(hit, sum(counts[band, hit] for band in lengths)) for hit in hits]
    margins = [(_named(hit), _share(n, power.trials), _share(n, significant)) for hit, n in totals]
    return {"rows": rows, "margins": margins}
