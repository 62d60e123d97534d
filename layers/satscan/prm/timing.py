"""A parameter file's study period and settings of time, as those of an `Analysis`."""

from __future__ import annotations

import datetime
import math
from typing import Any

from ....core.errors import InputError
from ....core.time.steps import DAY, Steps
from ..date_formats import GENERIC_ZERO, Period, Precision, period_date
from .parameter_file import ParameterFile
from .refusals import lacks
from .settings import AnalysisType

_UNIT_OF = {Precision.YEAR: "year", Precision.MONTH: "month"}
_DAYS_BETWEEN_RUNS = (0, 1, 7, 365.25 / 12, 365.25 / 4, 365.25)


def study_period(file: ParameterFile) -> Period | None:
    """None if it is at fault."""
    precision, dates = Precision(file["PrecisionCaseTimes"]), []
    for name in ("StartDate", "EndDate") if file.sound("PrecisionCaseTimes") else ():
        try:
            dates.append(period_date(file[name], precision))
        except ValueError as error:
            file.refuse(name, f"{error} Correct it.")
    if len(dates) < 2:
        return None
    start, end = dates
    if start > end:
        file.refuse("EndDate", "it is before StartDate. Correct one of them.")
    for name, first in (("StartDate", start), ("EndDate", end + datetime.timedelta(1))):
        unit = _UNIT_OF.get(precision)
        if unit and (first.day > 1 or (unit == "year" and first.month > 1)):
            why = f"the cases are dated by {unit}, so the study period must be whole {unit}s."
            file.refuse(name, f"{why} Correct it.")
    return Period(start, end, precision) if file.sound("StartDate", "EndDate") else None


def settings(file: ParameterFile, kind: AnalysisType, period: Period | None) -> dict[str, Any]:
    if file["IncludeClusters"] == 2 and not kind.prospective:
        lacks(file, "IncludeClusters", "ranges for a cluster's start and end")
    chosen = {"prospective": kind.prospective or file["IncludeClusters"] == 1}
    steps = _steps(file, period) if period else None
    if period is None or steps is None:
        return chosen
    if period.precision is Precision.GENERIC:
        file.log.note(f"Generic times are shown as dates: 0 is {GENERIC_ZERO}, and 1 the next day.")
    if kind.prospective:
        _warn_of_frequency(file, steps)
    weeks = steps.unit == "day" and steps.length % 7 == 0
    return {
        "start_date": period.start.isoformat(),
        "end_date": period.end.isoformat(),
        "time_unit": "week" if weeks else steps.unit,
        "time_step": steps.length // 7 if weeks else steps.length,
        **_durations(file, steps),
        **chosen,
    }


def _steps(file: ParameterFile, period: Period) -> Steps | None:
    units, length = Precision(file["TimeAggregationUnits"]), file["TimeAggregationLength"]
    if period.precision is Precision.NONE:
        file.refuse("PrecisionCaseTimes", "an analysis of time needs dates. Say how precise.")
    elif not Precision.NONE < units <= period.precision:
        why = "it must name a unit that is no finer than PrecisionCaseTimes. Correct one of them."
        file.refuse("TimeAggregationUnits", why)
    elif file.sound("TimeAggregationLength"):
        try:
            return Steps(period.start, period.end, _UNIT_OF.get(units, "day"), length)
        except InputError as error:
            file.refuse("TimeAggregationLength", str(error))
    return None


def units_in(steps: Steps) -> float:
    """The study period in days, months or years, with a fraction for what is left over."""
    if steps.unit in ("day", "week"):
        return float((steps.end - steps.start) / DAY + 1)
    whole = len(Steps(steps.start, steps.end, steps.unit))
    before, first = Steps.ending(steps.end, whole + 1, steps.unit).first[:2]
    return float(whole + (first - steps.start) / (first - before))


def _durations(file: ParameterFile, steps: Steps) -> dict[str, int]:
    """SaTScan's limits are in units, and are rounded inwards to whole steps."""
    most = file["MaxTemporalSize"]
    if file["MaxTemporalSizeInterpretation"] == 0:
        if most > 100:
            file.refuse("MaxTemporalSize", "it is above 100 percent. Correct it.")
        most = math.floor(units_in(steps) * most / 100)
    most = min(int(most // steps.length), len(steps))
    least = max(1, math.ceil(file["MinimumTemporalClusterSize"] / steps.length))
    if most < 1:
        file.refuse("MaxTemporalSize", "it is less than one step of time. Raise it.")
    elif least > most:
        file.refuse("MinimumTemporalClusterSize", "it is above MaxTemporalSize, in whole steps.")
    return {"min_duration": least, "max_duration": most}


def _warn_of_frequency(file: ParameterFile, steps: Steps) -> None:
    days = _DAYS_BETWEEN_RUNS[file["ProspectiveFrequencyType"]]
    if days and not math.isclose(days := days * max(file["ProspectiveFrequency"], 1), steps.days):
        file.log.warn(
            "The recurrence intervals here are for one analysis in each step of time. For the "
            f"file's ProspectiveFrequencyType, multiply them by {days / steps.days:.3g}."
        )
