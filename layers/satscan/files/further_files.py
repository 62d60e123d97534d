"""The adjustments file of known risks, and the file of a second population for the size."""

from __future__ import annotations

import numpy as np

from ....core.adjust.known_risks import ALL_AREAS, KnownRisks
from ....core.errors import counted, examples
from ....core.time.steps import DAY, Steps
from ..date_formats import Period
from ..prm.adjustments import RISK_FILE
from ..prm.file_paths import read_sheet
from ..prm.request import Request
from ..prm.restrictions import SIZE_FILE
from ..words import decimal
from .case_files import EVERYWHERE, Locations, on_the_map
from .sheet import Sheet

EVERY_LOCATION = "All"


def read_sizes(request: Request, places: Locations) -> np.ndarray | None:
    """Each location's second population. As in SaTScan, its rows are added up."""
    if SIZE_FILE not in request.paths:
        return None
    sheet = read_sheet(request.file, SIZE_FILE, request.paths[SIZE_FILE], "id, population")
    sheet, area = on_the_map(request, sheet, places)
    sizes = np.bincount(area, sheet.column(1, "population", decimal(0)), len(places.ids))
    if not sizes.any():
        raise sheet.fault(0, "every population in this file is 0. Correct the file.")
    if absent := [places.ids[place] for place in np.setdiff1d(np.arange(len(sizes)), area)]:
        request.file.log.warn(
            f'{counted(len(absent), "location is", "locations are")} not in "{sheet.name}" '
            f"({examples(absent)}). As in SaTScan, each counts as 0 toward that limit on the size."
        )
    return sizes


def read_risks(request: Request, places: Locations) -> KnownRisks | None:
    if RISK_FILE not in request.paths:
        return None
    layout = f"id or {EVERY_LOCATION}, relative risk, and perhaps a first and a last date"
    sheet = read_sheet(request.file, RISK_FILE, request.paths[RISK_FILE], layout)
    of_all = sheet.texts(0).array(lambda name: name.lower() == EVERY_LOCATION.lower())
    own = sheet.take(~of_all)
    if len(own) and places is EVERYWHERE:
        raise own.fault(
            0,
            "a risk of one location needs a coordinates file that has every location. Name one, or "
            f'give risks for "{EVERY_LOCATION}".',
        )
    own, area = on_the_map(request, own, places)
    general = np.flatnonzero(of_all)
    sheet = sheet.take(np.append(np.searchsorted(sheet.lines, own.lines), general))
    risks = sheet.column(1, "relative risk", decimal(0))
    first, last = _spans(request, sheet)
    known = KnownRisks([*area, *[ALL_AREAS] * len(general)], risks, first, last)
    if crowded := _with_several_in_a_step(known, _first_days(request)):
        names = [EVERY_LOCATION if one == ALL_AREAS else places.ids[one] for one in crowded]
        within = "one step of time" if request.kind.in_time else "the study period"
        request.file.log.warn(
            f'"{sheet.name}" gives several risks within {within} for {examples(names)}. All are '
            "applied here. SaTScan applies only the last of them, so its results will differ."
        )
    return known


def _first_days(request: Request) -> np.ndarray:
    """Of the steps, and the day after the last. In space alone the study period is one step."""
    start, end = (np.datetime64(day, "D") for day in request.period[:2])
    if not request.kind.in_time:
        return np.array([start, end + DAY])
    steps = Steps(start, end, str(request.analysis.time_unit), request.analysis.time_step)
    return np.append(steps.first, end + DAY)


def _with_several_in_a_step(known: KnownRisks, first_days: np.ndarray) -> list[int]:
    """The areas in one of whose steps a risk is followed by another, or by their product."""
    first, after = (np.clip(days, *first_days[[0, -1]]) for days in (known.first, known.last + DAY))
    rows_of: dict[int, list[int]] = {}
    for row in np.flatnonzero(first < after).tolist():
        rows_of.setdefault(int(known.area[row]), []).append(row)
    found = []
    for area, own in sorted(rows_of.items()):
        rows = own if area == ALL_AREAS else own + rows_of.get(ALL_AREAS, [])
        begun, ended = np.sort(first[rows]), np.sort(after[rows])
        edges = np.union1d(begun, ended)
        has_risk = (begun.searchsorted(edges, "right") > ended.searchsorted(edges, "right"))[:-1]
        first_step = first_days.searchsorted(edges[:-1][has_risk], "right")
        last_step = first_days.searchsorted(edges[1:][has_risk] - DAY, "right")
        if np.any(last_step[:-1] == first_step[1:]):
            found.append(area)
    return found


def _spans(request: Request, sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
    """Each row's first and last day. Without dates they are those of the study period."""
    period: Period = request.period
    dated = sheet.widths > 2
    own = sheet.take(dated)
    first, last = (np.full(len(dated), day, "datetime64[D]") for day in period[:2])
    first[dated] = own.column(2, "first date", lambda text: period.span(text)[0])
    last[dated] = own.column(3, "last date", lambda text: period.span(text)[1])
    if (first > last).any():
        raise sheet.fault(int(np.argmax(first > last)), "it ends before it starts. Correct it.")
    outside = (last < np.datetime64(period.start)) | (first > np.datetime64(period.end))
    if outside.any():
        request.file.log.warn(
            f"{sheet.where(int(outside.argmax()))}: these dates are outside the study period. "
            f"{counted(int(outside.sum()), 'such row')} played no part."
        )
    return first, last
