"""The rows of a search, in runs that are worth a task each."""

from __future__ import annotations

from ...run import Run
from ...windows.nested.window_rows import Part, RowMaker, WindowRows
from .whole import OneRow

WORK_OF_A_TASK = 2_000_000
"""The size of a task: its windows times the work of each in one lane, counted roughly in steps."""
HELD_WINDOWS = 4_000_000


class RowTasks:
    """Joins a maker's parts into tasks, each of which is a larger `Part`. The rows of a small map
    are made once. Those of a large map are made for each use, so that memory is never n × n."""

    def __init__(self, maker: RowMaker | OneRow, window_cost: float, run: Run) -> None:
        self.maker = maker
        windows = max(1, run.call(lambda: maker.rows(maker.parts[0])).order.size)
        most = max(1, int(WORK_OF_A_TASK / (windows * window_cost)))
        most = min(most, max(1, HELD_WINDOWS // (8 * windows)))
        runs: list[list[Part]] = []
        for part in maker.parts:
            if not runs or len(runs[-1]) == most or runs[-1][0].shape != part.shape:
                runs.append([])
            runs[-1].append(part)
        self._runs = {
            Part(parts[0].shape, range(parts[0].centres[0], parts[-1].centres[-1] + 1)): parts
            for parts in runs
        }
        self.tasks = list(self._runs)
        self._held: dict[Part, WindowRows] = {}
        if windows * len(maker.parts) <= HELD_WINDOWS:
            self._held = dict(zip(self.tasks, run.map(self.rows, self.tasks)))

    def weight(self, task: Part) -> float:
        return self.maker.weights[task.shape]

    def rows(self, task: Part) -> WindowRows:
        if task in self._held:
            return self._held[task]
        parts = self._runs[task]
        return self.maker.rows(task) if len(parts) == 1 else self.maker.fresh_rows(task)

    def row(self, shape: int, centre: int) -> WindowRows:
        for task, rows in self._held.items():
            if task.shape == shape and centre in task.centres:
                own = centre - task.centres[0]
                return WindowRows(*(field[own : own + 1] for field in rows))
        return self.maker.fresh_rows(Part(shape, range(centre, centre + 1)))
