"""The Bernoulli model in space and time."""

from __future__ import annotations

import math

import numpy as np

from ...errors import require
from ...models.bernoulli import Bernoulli
from ...models.counts import count_figures, count_llr, ratio
from ..dated_rows import DatedRows, count_areas, place, place_cases
from ..durations import Durations
from ..steps import Steps
from .cells import CellModel
from .dated_counts import refuse_fractions
from .dated_model import Entries, Sampler, entries, joined
from .terms import one_series, terms_of


class DatedBernoulli(CellModel):
    """The Bernoulli model of dated cases and dated controls.

    Args:
        steps: The study period and its steps. Rows outside it are left out.
        cases: The cases, in whole numbers and without strata.
        controls: The controls, in the same form.
        n_areas: The number of areas, needed only if the last ones have no rows.
        trend: 'none', or 'steps' to give each step its own rate. A cylinder is then compared with
            the rest of its own period, and replicates keep each step's cases.

    Example:
        >>> steps = Steps("2024-01-01", "2024-01-02")
        >>> cases, controls = (DatedRows([0, 1], steps.first, n) for n in ([1, 5], [3, 3]))
        >>> DatedBernoulli(steps, cases, controls).by_area()["expected"].tolist()
        [2.0, 4.0]
    """

    def __init__(
        self,
        steps: Steps,
        cases: DatedRows,
        controls: DatedRows,
        *,
        n_areas: int | None = None,
        trend: str = "none",
    ) -> None:
        require(trend in ("none", "steps"), "With controls, `trend` must be 'none' or 'steps'.")
        self.trend, self.empty_steps_count = trend, trend == "steps"
        case_rows, control_rows = place_cases(cases, steps), place(controls, steps)
        n_areas = count_areas(n_areas, cases, controls)
        require(
            cases.stratum is None and controls.stratum is None,
            "The Bernoulli model takes no strata. Leave them out, or use the Poisson or the "
            "permutation model.",
        )
        require(
            len(control_rows.count),
            f"There are no controls from {steps.start} to {steps.end}, and the Bernoulli model "
            "compares the cases with them. Check their counts, or choose another model.",
        )
        for rows, name in ((case_rows, "cases"), (control_rows, "controls")):
            refuse_fractions(rows, n_areas, name, "use the Poisson model")
        area, step, count = (np.append(a, b) for a, b in zip(case_rows[1:4], control_rows[1:4]))
        cell = self._number_cells(steps, area, step)
        people = np.bincount(cell, count)
        cell_cases = np.bincount(cell[: len(case_rows.count)], case_rows.count, len(people))
        spatial = Bernoulli(cell_cases, people)
        self._wrap(spatial, n_areas)
        self.left_out = case_rows.left_out
        self._step_cases = np.bincount(case_rows.step, case_rows.count, len(steps))
        self._step_people = np.bincount(step, count, len(steps))
        self.terms = one_series(
            self._step_cases, spatial.total, spatial.rate, self._step_people, trend == "steps"
        )
        if trend == "steps":
            rates = ratio(self._step_cases, self._step_people)
            spatial.expected = people * rates[self.cell_step]

    def sampler(self, durations: Durations) -> Sampler:
        if self.trend != "steps":
            return super().sampler(durations)
        cells = np.argsort(self.cell_step, kind="stable")
        by_step = np.split(cells, np.searchsorted(self.cell_step[cells], range(1, durations.steps)))
        since, people = durations.steps - durations.held, self.spatial.sizes.astype(np.int64)
        steps = (since + np.flatnonzero(self._step_cases[since:])).tolist()

        def draw(rng: np.random.Generator, count: int) -> Entries:
            pieces = [entries(np.empty(0, np.int64), 0, 0)]
            for step in steps:
                own, cases = by_step[step], int(self._step_cases[step])
                drawn = rng.multivariate_hypergeometric(people[own], cases, count)
                sets, cell = np.nonzero(drawn)
                values = drawn[sets, cell].astype(np.float64)
                pieces.append(entries(sets, self.cell_area[own[cell]], step, 0, values))
            return joined(pieces)

        return draw

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        if self.trend != "steps":
            return super().figures(members, sign)
        first, last = self.period or (0, len(self.steps) - 1)
        terms = terms_of(self.terms, 0, len(self.steps) - 1 - last, len(self.steps) - first)
        cells = self._cells_in(members, self.period)
        cases = math.fsum(self.spatial.observed()[cells, 0])
        people = math.fsum(self.spatial.sizes[cells])
        expected = people * terms.rate
        llr = float(count_llr(terms, expected, sign * (cases - expected), sign))
        # The ratio and the risk pool the period's steps. The expected cases add up those of each.
        by_step = math.fsum(self.by_area(self.period)["expected"][members])
        figures = count_figures(cases, expected, terms.total, people)
        obs_exp = cases / by_step if by_step else math.nan
        return {**figures, "expected": by_step, "obs_exp": obs_exp, "llr": llr}
