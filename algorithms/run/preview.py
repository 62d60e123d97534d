"""What a run would read, in a few words and a chart, without the scan."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from typing import Any, Callable, NamedTuple

import numpy as np

from ...core.catalogue import MODELS
from ...core.errors import counted
from ...core.time.steps import step_name
from ...layers.study import Study
from ...results.findings import ScanData
from ...results.reports.drawing import Axis
from ...results.reports.time_charts import course_chart
from ...results.text import naming, times
from ..reading import counting
from ..reading.dated import DatedData
from ..reading.imported import Imported
from .job import Job

BARS = 24


class Preview(NamedTuple):
    """`chart` takes a width and a height, and returns what `course_chart` does. `remark` is what
    the user should check above all, and `notes` are the rest of the log."""

    summary: str
    notes: list[str]
    chart: Callable[[tuple[int, int]], Mapping[str, Any]] | None
    remark: str = ""


def preview(job: Job) -> Preview:
    algorithm: Any = job.arguments.algorithm
    if job.analysis.task == "power":
        study, counts, _ = counting.counts(job)
        ((name, numbers),) = counts.items()
        words = "people" if name == "population" else "expected cases"
        chart = partial(histogram, numbers, f"{naming.unit(study).title()}s by their {words}")
        return Preview(f"{_places(study)} and {numbers.sum():,.0f} {words}.", job.log.notes, chart)
    if job.arguments.has("PARAMETER_FILE"):
        imported = Imported(job)
        job, data = imported.job, imported.read()
    elif job.analysis.task == "replay":
        tables = DatedData(job)
        data = tables.at(tables.calendar._replace(baseline=None).steps())
        tables.review(data.model.steps)
    else:
        data = algorithm.read(job)
    return _in_time(job, data) if job.analysis.in_time else _in_space(job, data)


def _places(study: Study) -> str:
    return counted(len(study.ids), naming.unit(study))


def _within(study: Study) -> str:
    return f"{'at' if study.is_points else 'in'} {_places(study)}"


def _amount(job: Job, number: float) -> str:
    of_counts = MODELS[job.analysis.model].data == "counts" or "CASES" in job.analysis.data
    noun = "case" if of_counts or job.analysis.in_time else "observation"
    return f"{round(number, 2):,.12g} {noun if number == 1 else noun + 's'}"


def _in_space(job: Job, data: ScanData) -> Preview:
    own = data.model.area_figures()
    total = np.nansum(own["n_obs"] if "n_obs" in own else own["obs_exp"] * own["expected"])
    charts = {
        "obs_exp": "observed over expected cases",
        "area_mean": "their mean value",
        "n_obs": "their number of observations",
    }
    name = next(name for name in charts if name in own)
    title = f"{naming.unit(data.study).title()}s by {charts[name]}"
    summary = f"{_amount(job, round(total, 2))} {_within(data.study)}."
    given = job.analysis.data.keys() & {"CASE_TABLE", "CASE_COUNT", "CASE_COLUMNS"}
    remark = "Each row of the case table is one case." * (given == {"CASE_TABLE"})
    return Preview(summary, job.log.notes, partial(histogram, own[name], title), remark)


def _in_time(job: Job, data: ScanData) -> Preview:
    steps, cases = data.model.steps, data.model.by_step()["cases"]
    length = f"{len(steps):,} {step_name(steps, 2)}"
    summary = (
        f"{_amount(job, cases.sum())} {_within(data.study)}, "
        f"{times.period(steps.start.item(), steps.end.item())} ({length})."
    )
    # The summary has said what the study period is.
    notes = [text for text in job.log.notes if not text.startswith("The study period is")]
    remark = re.sub(r", such as .*", ".", data.row_meaning)  # Its example stays in the notes.
    notes = [text for text in notes if text != remark]
    figures = {"cases": cases, "expected": np.full(len(cases), np.nan)}

    def chart(size: tuple[int, int]) -> dict[str, Any]:
        drawn = course_chart(steps.first, steps.end, figures, None, size)
        return {**drawn, "title": drawn["title"].replace("Observations", "Cases")}

    return Preview(summary, notes, chart, remark)


def histogram(values: np.ndarray, title: str, size: tuple[int, int]) -> dict[str, Any]:
    counts, edges = np.histogram(values[np.isfinite(values)], BARS)
    frame = {"left": 34, "right": size[0] - 14, "top": 22, "bottom": size[1] - 20}
    x = Axis(edges[0], edges[-1], frame["left"], frame["right"], 6)
    y = Axis(0, max(counts.max(), 4), frame["bottom"], frame["top"], 4)
    bars = [
        (x.at(left), y.at(count), x.between(left, right), y.between(count, 0))
        for left, right, count in zip(edges, edges[1:], counts)
        if count
    ]
    shape = {"width": size[0], "height": size[1], "x": x.ticks, "y": y.ticks}
    return {**frame, **shape, "bars": bars, "title": title}
