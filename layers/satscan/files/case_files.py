"""The locations, cases and controls of an analysis, checked as SaTScan checks them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....core.errors import counted, examples
from ...places.geography import Geography
from ...tables.cells.column import Coded
from .. import names
from ..date_formats import Precision, has_two_digit_year
from ..prm.file_paths import read_sheet
from ..prm.request import Request
from ..prm.settings import ModelType
from ..words import decimal, positive, short, whole
from .sheet import Sheet

_VALUES: dict[ModelType, tuple[str, Any]] = {
    ModelType.NORMAL: ("value", decimal()),
    ModelType.ORDINAL: ("category", decimal()),
    ModelType.EXPONENTIAL: ("survival time", positive()),
    ModelType.MULTINOMIAL: ("category", str),
}
_AFTER_THE_VALUE = {
    ModelType.EXPONENTIAL: ["censored (0 or 1)"],
    ModelType.NORMAL: ["a weight (in all rows, or in none)"],
}


class Locations(NamedTuple):
    """`place_of` numbers the ids in the files, `ids` are those to show, and `points` are x, y.

    `source` names the file that lists them. Unless they are `placed`, the points are made up.
    """

    place_of: dict[str, int]
    ids: list[str]
    points: np.ndarray
    degrees: bool
    source: str = ""
    placed: bool = True
    geography: Geography = Geography()


EVERYWHERE = Locations({}, ["All", "None"], np.array([[0.0, 0.0], [1.0, 0.0]]), False)
"""In time alone, all rows may be of one location. A scan needs a second, which stays empty."""


class Counted(NamedTuple):
    """The rows of a case or control file that count somebody in the study. `columns` are the
    model's own, by our names for them."""

    sheet: Sheet
    area: np.ndarray
    counts: np.ndarray
    date: np.ndarray
    columns: dict[str, Coded]


def read_points(sheet: Sheet, place: int, degrees: bool) -> tuple[Coded, Coded]:
    """The x and y of each row, from its two words at this place."""
    if degrees:
        y = sheet.column(place, "latitude", decimal(-90, 90))
        return sheet.column(place + 1, "longitude", decimal(-180, 180)), y
    number = decimal(-1e15, 1e15)
    return sheet.column(place, "x", number), sheet.column(place + 1, "y", number)


def read_locations(analysis: Request) -> Locations:
    file, path = analysis.file, analysis.paths["CoordinatesFile"]
    degrees = file["CoordinatesType"] == 1
    layout = "id, latitude, longitude (as CoordinatesType is 1)" if degrees else "id, x, y"
    sheet = read_sheet(file, "CoordinatesFile", path, layout)
    ids = sheet.column(0, "id", str)
    x, y = read_points(sheet, 1, degrees)
    first: dict[str, int] = {}
    for row, name in enumerate(ids):
        if sheet.widths[row] > 3 and not degrees:
            raise sheet.misread(row, "ClusterScan has no coordinates of more than two dimensions.")
        other = first.setdefault(name, row)
        if (x[other], y[other]) != (x[row], y[row]):
            raise sheet.fault(
                row,
                f'"{short(name)}" has other coordinates in {sheet.noun} {sheet.lines[other]}. '
                "Delete one of them.",
            )
    if len(first) < 2:
        raise sheet.fault(0, "this is the only location, and a scan compares two or more.")
    points = np.column_stack([x, y])[list(first.values())]
    place_of = {name: place for place, name in enumerate(first)}
    shown = names.restored(list(first), path, file.log)
    return Locations(place_of, shown, points, degrees, path.name)


def on_the_map(analysis: Request, sheet: Sheet, places: Locations) -> tuple[Sheet, np.ndarray]:
    """The rows of known locations, and the place of each."""
    ids = sheet.column(0, "id", str)
    if places is EVERYWHERE:
        return sheet, np.zeros(len(ids), np.int64)
    area = ids.array(lambda name: places.place_of.get(name, -1), np.int64)
    if not (known := area >= 0).all():
        row = int(known.argmin())
        absent = dict.fromkeys(f'"{short(name)}"' for name in dict.fromkeys(ids.take(~known)))
        count = counted(len(absent), "id is", "ids are")
        fault = f'{count} not in "{places.source}" ({examples(absent, 4)}).'
        if sheet.lines[row] == 1:
            fault += " If this line is a header, delete it."
        possible = analysis.kind.in_space and bool(known.any())
        _leave_out(analysis, sheet, known, fault, "GeographicalCoordinatesCheckType", possible)
    return sheet.take(known), area[known]


def _leave_out(
    analysis: Request, sheet: Sheet, kept: np.ndarray, fault: str, check: str, possible: bool = True
) -> None:
    """Warn of the rows that are not kept if the setting `check` allows that, or else stop."""
    row = int(kept.argmin())
    if not (analysis.file[check] and possible):
        raise sheet.fault(row, f"{fault} Correct this, or set {check} to 1 to leave such rows out.")
    were = counted(int(np.sum(~kept)), "row was", "rows were")
    analysis.file.log.warn(f"{sheet.where(row)}: {fault} {were} left out, as {check} allows.")


def read_counted(analysis: Request, name: str, places: Locations) -> Counted:
    """The rows of the case file or control file that the setting `name` gives."""
    dated = analysis.period.precision is not Precision.NONE
    what = "number of controls" if name.startswith("Control") else "number of cases"
    layout = ", ".join(["id", what, *["date"] * dated, *_further_columns(analysis.model)])
    layout += "" if dated else " (and no date, as PrecisionCaseTimes is 0)"
    sheet = read_sheet(analysis.file, name, analysis.paths[name], layout)
    sheet, area = on_the_map(analysis, sheet, places)
    counts = np.array(sheet.column(1, what, whole()), np.int64)
    sheet, area, counts = sheet.take(counts > 0), area[counts > 0], counts[counts > 0]
    dates, inside = np.full(len(sheet), analysis.period.start, "M8[D]"), counts > 0
    if dated:
        dates, inside = _dates(analysis, sheet)
    sheet = sheet.take(inside)
    columns = _values(analysis.model, sheet, analysis.period.after_the_date)
    return Counted(sheet, area[inside], counts[inside], dates[inside], columns)


def _further_columns(model: ModelType) -> list[str]:
    if model in _VALUES:
        return [_VALUES[model][0], *_AFTER_THE_VALUE.get(model, ())]
    return [] if model is ModelType.BERNOULLI else ["any covariates"]


def _dates(analysis: Request, sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
    """Each row's date, and whether it is in the study period."""
    period = analysis.period
    dates = sheet.column(2, "date", period.case_date)
    texts = sheet.take(np.arange(min(len(sheet), 1000))).texts(2)
    if timed := next((text for text in texts if ":" in text), None):
        analysis.file.log.note(f'"{sheet.name}": times of day were passed over, as in "{timed}".')
    inside = dates.array(lambda date: period.start <= date <= period.end)
    if not inside.all():
        row = int(inside.argmin())
        text, start, end = sheet.row(row)[2], *map(period.shown, period[:2])
        fault = f'the date "{text}" is outside the study period ({start} to {end}).'
        if has_two_digit_year(text) and period.precision is not Precision.GENERIC:
            fault += f" SaTScan reads its year as {dates[row].year}."
        _leave_out(analysis, sheet, inside, fault, "StudyPeriodCheckType")
    return np.array(dates, "datetime64[D]"), inside


def _values(model: ModelType, sheet: Sheet, place: int) -> dict[str, Coded]:
    if model not in _VALUES:
        return {}
    columns = {"value": sheet.column(place, *_VALUES[model])}
    if model is ModelType.EXPONENTIAL:
        columns["censored"] = sheet.column(place + 1, "mark of censoring", whole(0, 1), "0")
    if model is ModelType.NORMAL and np.any(sheet.widths > place + 1):
        columns["weight"] = sheet.column(place + 1, "weight", positive())
        if len(rows := np.flatnonzero(sheet.widths > place + 2)):
            raise sheet.misread(rows[0], "ClusterScan has no normal model with covariates.")
    return columns
