"""Wang and Yue's first simulation: a 20 × 20 rook grid, with 10 cases expected in each cell."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core import Areas, MonteCarlo, Poisson, TwoStage, simulate_power
from ..core.models.model import HIGH
from ..core.run import Run
from ..core.twostage.flags import Flags

RUNS = 4000
LEVELS = (0.1, 0.05, 0.01)
METHODS = ("binomial", "permutation")
CELLS = np.arange(400).reshape(20, 20)
LINKS = np.concatenate([np.column_stack([c[:-1].ravel(), c[1:].ravel()]) for c in (CELLS, CELLS.T)])
PAPER = {
    ("binomial", 0.1): (0.119, 0.073, 0.025),
    ("binomial", 0.05): (0.098, 0.061, 0.024),
    ("binomial", 0.01): (0.035, 0.021, 0.009),
    ("permutation", 0.1): (0.108, 0.059, 0.009),
    ("permutation", 0.05): (0.113, 0.055, 0.014),
    ("permutation", 0.01): (0.073, 0.039, 0.007),
}
SPOTS = {
    "3 × 3": CELLS[8:11, 8:11].ravel(),
    "1 × 9": CELLS[10, 5:14],
    "Y-shaped": np.concatenate([CELLS[7:9, 8], CELLS[7:9, 10], CELLS[9, 8:11], CELLS[10:12, 9]]),
}


def best_p(method: str, cell_alpha: float, means: np.ndarray, runs: int) -> np.ndarray:
    """As in the paper, cells are drawn independently, so the total and the expectation vary."""
    random, settings = np.random.default_rng(2013), TwoStage(LINKS, method, cell_alpha)
    stage, found = None, []
    for _ in range(runs):
        flags = Flags(Poisson(random.poisson(means), np.ones(400)), HIGH, cell_alpha)
        if stage is None or method == "binomial":
            stage = settings.stage(CELLS.ravel(), flags, MonteCarlo(9999), Run())
        found.append(min((suspect.p_value for suspect in stage.find(flags, 0.0)), default=1.0))
    return np.array(found)


def false_alarms() -> Iterator[list[object]]:
    """False alarms in 4,000 runs, with the paper's Table 1 in brackets."""
    yield ["Method", "`CELL_ALPHA`", *(f"`ALPHA` {level}" for level in LEVELS)]
    for (method, cell_alpha), theirs in PAPER.items():
        p = best_p(method, cell_alpha, np.full(400, 10), RUNS)
        rates = (f"{np.mean(p <= level):.3f} ({paper})" for level, paper in zip(LEVELS, theirs))
        yield [method, str(cell_alpha), *rates]


def with_a_fixed_total() -> Iterator[list[object]]:
    """False alarms at 0.05 in the power algorithm, which fixes the total of cases."""
    areas = Areas(CELLS.ravel() // 20, CELLS.ravel() % 20)
    yield ["Total", *METHODS]
    for total in (4000, 4050):
        arguments = areas, np.ones(400), CELLS.ravel() == 0
        powers = (
            simulate_power(
                *arguments, TwoStage(LINKS, method), relative_risk=1, total_cases=total, trials=RUNS
            )
            for method in METHODS
        )
        yield [total, *(one.power for one in powers)]


def power() -> Iterator[list[object]]:
    """Power at 0.05 in 1,000 runs."""
    risks = (1.5, 2, 3)
    yield ["Hot spot", "Method", *(f"RR {risk}" for risk in risks)]
    for name, cells in SPOTS.items():
        means = [np.where(np.isin(CELLS.ravel(), cells), 10 * risk, 10) for risk in risks]
        for method in METHODS:
            yield [
                name,
                method,
                *(np.mean(best_p(method, 0.05, one, 1000) <= 0.05) for one in means),
            ]


TABLES = (false_alarms, with_a_fixed_total, power)
