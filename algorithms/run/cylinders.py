"""From a run's settings to its cylinders: the windows, and the periods."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ... import core
from ...layers.study import Study
from . import methods
from .job import Job

WHOLE_MAP = 3


def windows(job: Job, study: Study) -> tuple[Any, tuple[str, ...]]:
    """The family, and the fields that its windows add."""
    given = job.arguments
    fewest = given.number("MIN_CASES")
    if fewest is None:
        fewest = 1 if given.is_set("SERIES") else 2
    if given.choice("WINDOW") == WHOLE_MAP:
        return core.WholeMap(min_cases=fewest), ()
    family, fields = methods.chosen_window(job, study)
    return (
        family if isinstance(family, core.Flexible) else replace(family, min_cases=fewest)
    ), fields


def periods(job: Job, prospective: bool) -> core.Periods:
    given = job.arguments
    return core.Periods(given.number("MIN_DURATION"), given.number("MAX_DURATION"), prospective)
