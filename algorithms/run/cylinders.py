"""From a run's settings to its cylinders: the windows, and the periods."""

from __future__ import annotations

from typing import Any

from ... import core
from ...layers.study import Study
from . import searching
from .job import Job

WHOLE_MAP = 3


def windows(job: Job, study: Study) -> tuple[Any, tuple[str, ...]]:
    """The family, and the fields that its windows add."""
    if job.arguments.choice("WINDOW") == WHOLE_MAP:
        return core.WholeMap(min_cases=job.arguments.number("MIN_CASES")), ()
    return searching.chosen_window(job, study)


def periods(job: Job, prospective: bool) -> core.Periods:
    given = job.arguments
    return core.Periods(given.number("MIN_DURATION"), given.number("MAX_DURATION"), prospective)
