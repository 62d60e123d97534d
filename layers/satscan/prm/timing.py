"""A parameter file's study period and settings of time, as our parameters."""

from __future__ import annotations

import datetime
import math
from typing import Any

from ....core.errors import InputError
from ....core.time.steps import DAY, Steps
from ..date_formats import GENERIC_ZERO, Period, Precision, period_date
from .parameter_file import ParameterFile
from .refusals import lacks
from .settings import AnalysisType, ModelType

UNITS = ("day", "week", "month", "year")
"""By TIME_UNIT."""
TRENDS = (0, 4, 3)
"""TimeTrendAdjustmentType, by TREND."""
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


def parameters(
    file: ParameterFile, kind: AnalysisType, model: ModelType | None, period: Period | None
) -> dict[str, Any]:
    if file["IncludeClusters"] == 2 and not kind.prospective:
        lacks(file, "IncludeClusters", "ranges for a cluster's start and end")
    chosen = {
        "PROSPECTIVE": kind.prospective or file["IncludeClusters"] == 1,
        **_adjustments(file, kind, model),
    }
    steps = _steps(file, period) if period else None
    if period is None or steps is None:
        return chosen
    if period.precision is Precision.GENERIC:
        file.log.note(f"Generic times are shown as dates: 0 is {GENERIC_ZERO}, and 1 the next day.")
    if kind.prospective:
        _warn_of_frequency(file, steps)
    weeks = steps.unit == "day" and steps.length % 7 == 0
    return {
        "START_DATE": period.start.isoformat(),
        "END_DATE": period.end.isoformat(),
        "TIME_UNIT": UNITS.index("week" if weeks else steps.unit),
        "TIME_STEP": steps.length // 7 if weeks else steps.length,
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
    return {"MIN_DURATION": least, "MAX_DURATION": most}


def _adjustments(
    file: ParameterFile, kind: AnalysisType, model: ModelType | None
) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    name = "TimeTrendAdjustmentType"
    if file[name] and model is ModelType.BERNOULLI:
        lacks(file, name, "adjustment for a trend under the Bernoulli model")
    elif model is ModelType.POISSON:
        if file[name] not in TRENDS:
            lacks(file, name, "such trend", "Choose 0 (none), 3 (log-linear) or 4 (stratified)")
        elif file[name] == TRENDS[1] and not kind.in_space:
            file.refuse(name, "it would leave nothing to find in time alone. Set it to 0 or 3.")
        else:
            chosen["TREND"] = TRENDS.index(file[name])
    elif file[name]:
        file.log.note(f"{name} plays no part under this model, here as in SaTScan.")
    name = "AdjustForWeeklyTrends"
    if file[name]:
        chosen["WEEKDAYS"] = True
        if model not in (None, ModelType.POISSON, ModelType.PERMUTATION):
            lacks(file, name, "adjustment for weekdays under this model")
        elif (file["TimeAggregationUnits"], file["TimeAggregationLength"]) != (Precision.DAY, 1):
            file.refuse(name, "it needs steps of one day. Choose those, or set it to n.")
        elif model is ModelType.POISSON:
            file.log.warn(WEEKDAYS_DIFFER)
    return chosen


WEEKDAYS_DIFFER = (
    "SaTScan's adjustment for weekdays (AdjustForWeeklyTrends) blends each day with the next, "
    "and ours does not. Its log likelihood ratios can differ by some tenths."
)


def _warn_of_frequency(file: ParameterFile, steps: Steps) -> None:
    days = _DAYS_BETWEEN_RUNS[file["ProspectiveFrequencyType"]]
    if days and not math.isclose(days := days * max(file["ProspectiveFrequency"], 1), steps.days):
        file.log.warn(
            "The recurrence intervals here are for one analysis in each step of time. For the "
            f"file's ProspectiveFrequencyType, multiply them by {days / steps.days:.3g}."
        )
