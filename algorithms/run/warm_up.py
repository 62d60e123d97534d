"""A tiny analysis that calls the kernels which a run will call, so that they get compiled.

It runs in a child process, without QGIS.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.analysis import Analysis
from ...core.catalogue import MODELS, TWO_STAGE

DECISIVE = ("task", "model", "window", "in_time", "prospective", "correction", "restrict_alpha")
"""The settings that decide which kernels run."""

SIDE = 5
PLACE = np.arange(SIDE * SIDE)
PEOPLE = 100 + PLACE
CASES = 2 + PLACE % 3 + 9 * (PLACE < 2)
LINKS = [(a, b) for a in PLACE for b in (a + 1, a + SIDE) if b < len(PLACE)]


def task_for(analysis: Analysis) -> list[Any]:
    """The module and the function that a child is to call, and their argument."""
    return [__name__, "warm_up", {name: getattr(analysis, name) for name in DECISIVE}]


def warm_up(settings: dict[str, Any]) -> None:
    from ...core import Areas, DatedRows, Steps, assemble

    most = 5 if settings["window"] == "flexible" else None
    analysis = Analysis(**settings, max_areas=most, replicates=19, total_cases=99, trials=10)
    areas, data = Areas(PLACE % SIDE + PLACE / 99, PLACE // SIDE), MODELS[analysis.model].data
    values = {"time" if data == "survival" else "value": CASES}
    if analysis.window in TWO_STAGE:
        return
    if analysis.task == "power":
        assemble.power_of(analysis, areas, PEOPLE, PLACE < 2, LINKS, 0, None)
        return
    if analysis.in_time:
        steps = Steps("2024-01-01", "2024-01-10")
        cases = DatedRows(PLACE, steps.first[PLACE % 10], CASES)
        others = DatedRows(PLACE, cases.date, PEOPLE) if analysis.model == "bernoulli" else PEOPLE
        model = assemble.dated_model_of(analysis, steps, len(PLACE), cases, others, values)
    elif data == "counts" or analysis.model == "density_ratio":
        model = assemble.model_of(analysis, cases=CASES, population=PEOPLE)
    else:
        model = assemble.model_of(analysis, area=PLACE, **values)
    assemble.scan_of(analysis, areas, model, LINKS, 0, None)
