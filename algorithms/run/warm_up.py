"""A tiny analysis that calls the kernels which a run will call, so that they get compiled.

It runs in a child process, without QGIS. Choices are by their numbers in the parameters.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import core
from ...core.windows.connected.connected_search import METHODS as CONNECTED

DECISIVE = ("MODEL", "WINDOW", "METHOD", "CORRECTION", "PROSPECTIVE")
"""The parameters that decide which kernels run."""

SIDE = 5
PLACE = np.arange(SIDE * SIDE)
PEOPLE = 100 + PLACE
CASES = 2 + PLACE % 3 + 9 * (PLACE < 2)
LINKS = [(a, b) for a in PLACE for b in (a + 1, a + SIDE) if b < len(PLACE)]


def task_for(algorithm: str, values: dict[str, Any]) -> list[Any]:
    """What a child is to call, for these parameter values."""
    choices = {name: values[name] for name in DECISIVE if isinstance(values.get(name), int)}
    return [__name__, "warm_up", algorithm, choices]


def warm_up(algorithm: str, choices: dict[str, int]) -> None:
    areas = core.Areas(PLACE % SIDE + PLACE / 99, PLACE // SIDE)
    test = core.MonteCarlo(19)
    model, window = choices.get("MODEL", 0), choices.get("WINDOW", 0)
    flexible, circular, elliptic = core.Flexible(LINKS, 5), core.Circular(), core.Elliptic()
    of_values = core.Normal, core.Ordinal, core.Exponential, core.Multinomial
    if algorithm in ("flexible", "circular", "elliptic", "connected"):
        connected = core.Connected(LINKS, CONNECTED[choices.get("METHOD", 0)])
        family = {"flexible": flexible, "circular": circular, "elliptic": elliptic}.get(
            algorithm, connected
        )
        core.scan(areas, (core.Poisson, core.Bernoulli)[model](CASES, PEOPLE), family, test)
    elif algorithm == "values":
        core.scan(
            areas, of_values[model](PLACE, CASES), (circular, elliptic, flexible)[window], test
        )
    elif algorithm in ("spacetime", "replay"):
        steps = core.Steps("2024-01-01", "2024-01-10")
        cases = core.DatedRows(PLACE, days := steps.first[PLACE % 10], CASES)
        dated: Any
        if model == 0:
            dated = core.DatedPoisson(steps, cases, PEOPLE)
        elif model == 1:
            dated = core.DatedBernoulli(steps, cases, core.DatedRows(PLACE, days, PEOPLE))
        elif model == 2:
            dated = core.SpaceTimePermutation(steps, cases)
        else:
            column: Any = {"time" if model == 5 else "value": CASES}
            dated = core.DatedValues(of_values[model - 3], steps, PLACE, days, **column)
        family = (circular, elliptic, flexible, core.WholeMap())[window]
        periods = core.Periods(prospective=bool(choices.get("PROSPECTIVE", algorithm == "replay")))
        core.scan(areas, dated, family, test, periods=periods)
    elif algorithm == "semiparametric":
        correction = (core.Storey(), core.Bonferroni(), test)[choices.get("CORRECTION", 0)]
        core.scan(areas, core.DensityRatio.from_counts(CASES, PEOPLE), circular, correction)
    elif algorithm == "power" and choices.get("METHOD", 0) < 3:
        family = (flexible, circular, elliptic)[choices.get("METHOD", 0)]
        core.simulate_power(
            areas, PEOPLE, PLACE < 2, family, test, relative_risk=5, total_cases=99, trials=10
        )
