"""The HTML report of a replay."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ...core.errors import counted
from ...core.time.steps import DAYS_IN_YEAR
from .. import palette
from ..findings import Findings
from ..replayed import Replayed, Sighting
from ..text import methods, times
from ..text.figures import bound, shown
from . import drawing
from .scan_report import Settings, render
from .sections import as_read_section, variation_section

COLOURS = {
    "new": palette.STRONG["high"][0],
    "ongoing": palette.STRONG["high"][2],
    "none": "#e4e4e4",
}
LEFT, WIDTH, ROW = 70, 558, 18


def headline(found: Replayed) -> str:
    first, last = (times.day(day.item()) for day in found.days[[0, -1]])
    return (
        f"{counted(len(found.histories), 'signal')} fired in {counted(len(found.days), 'run')} "
        f"from {first} to {last}."
    )


def report(found: Replayed, settings: Settings) -> str:
    last = found.last
    a_year = DAYS_IN_YEAR / last.model.steps.days
    position = {name: area for area, name in enumerate(last.study.ids)}
    return render(
        "replay.html",
        last.study,
        settings,
        methods.paragraph(last),
        title=f"Replay of {last.subject}",
        headline=headline(found),
        a_year=f"{len(found.histories) / len(found.days) * a_year:,.1f}",
        by_chance=f"{last.analysis.alpha * a_year:,.2g}",
        calendar=_calendar(found),
        as_read=as_read_section.content(last),
        colours=COLOURS,
        years=_years(found),
        signals=[_signal(history, position, last) for history in found.histories],
        view=drawing.MapView(last.study),
        s=variation_section.content(last),
        limits=variation_section.caveats(last),
    )


def _signal(history: list[Sighting], position: dict[str, int], last: Findings) -> dict[str, Any]:
    first = history[0]
    areas = [position[name] for name in first.extent.ids]
    return {
        "number": first.record["signal"],
        "areas": areas,
        "place": first.record["place"],
        "ids": [] if last.own_points else sorted(last.study.labels[area] for area in areas),
        "cells": [
            times.day(first.record["run_date"]),
            times.of_record(first.record),
            shown("n_areas", first.record["n_areas"]),
            shown("cases", first.record.get("cases", first.record.get("n_obs"))),
            ", ".join(filter(None, [first.effect, bound(first.record)])),
            times.interval(first.record["recurrence"]),
            times.day(history[-1].record["run_date"]),
            times.interval(max(one.record["recurrence"] for one in history)),
        ],
    }


def _years(found: Replayed) -> list[tuple[int, int, int, int]]:
    """Each year with its runs, its new signals, and its runs with any signal."""
    runs = Counter(day.year for day in found.days.tolist())
    new = Counter(history[0].record["run_date"].year for history in found.histories)
    busy = Counter(day.year for day in {one.record["run_date"] for one in found.sightings})
    return [(year, count, new[year], busy[year]) for year, count in runs.items()]


def _calendar(found: Replayed) -> dict[str, Any]:
    """A cell for each run: in a row for each month if they are daily, and else for each year."""
    step, days = found.last.model.steps.days, found.days.tolist()
    statuses: dict[Any, list[Sighting]] = {day: [] for day in days}
    for one in found.sightings:
        statuses[one.record["run_date"]].append(one)
    daily = step < 7
    scale = WIDTH / (31 if daily else 366)
    rows: dict[str, int] = {}
    cells = []
    for day, seen in statuses.items():
        row = rows.setdefault(
            f"{times.MONTHS[day.month - 1]} {day.year}" if daily else str(day.year), len(rows)
        )
        end = day.day if daily else day.timetuple().tm_yday
        start = max(end - step, 0)
        new = [str(one.record["signal"]) for one in seen if one.record["status"] == "new"]
        cells.append(
            {
                "x": round(LEFT + start * scale, 1),
                "y": 20 + ROW * row,
                "width": round((end - start) * scale, 1),
                "status": "new" if new else "ongoing" if seen else "none",
                "text": new[0] + "+" * (len(new) > 1) if new else "",
                "title": f"{times.day(day)}: {counted(len(seen), 'signal')}",
            }
        )
    marks = (
        [(n - 0.5, n) for n in (1, 5, 10, 15, 20, 25, 30)]
        if daily
        else [(30.5 * n + 15, name) for n, name in enumerate(times.MONTHS)]
    )
    return {
        "cells": cells,
        "rows": [(label, 33 + ROW * row) for label, row in rows.items()],
        "marks": [(round(LEFT + at * scale, 1), label) for at, label in marks],
        "height": 24 + ROW * len(rows),
    }
