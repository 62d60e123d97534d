"""When each area was observed, and what a run's model and its log make of that."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.adjust.known_risks import KnownRisks
from ...core.errors import counted
from ...core.time.dated_rows import table
from ...core.time.steps import Steps, step_name
from ...layers.dated import gap_warnings
from ...layers.dated.as_read import AsRead
from ...layers.dated.corrections import corrected
from ...layers.dated.reported_days import Coverage, Runs, pieces
from ...layers.dated_tables import SERIES, DatedTable
from ...layers.study import Study
from ..run.job import Job

NO_RUNS = Runs(np.zeros(0, np.int64), *np.zeros((2, 0), "datetime64[D]"))


class Observation:
    """`tables` are the cases, and any controls or people. `counting` is false for single cases."""

    def __init__(
        self, job: Job, study: Study, tables: Sequence[DatedTable], counting: bool
    ) -> None:
        self._job, self._study, self._tables, self._counting = job, study, tables, counting
        self._gaps, self._model = "GAPS" in job.analysis.data, job.analysis.model
        self._from_earlier = "NEGATIVE" in job.analysis.data
        self._whole = Coverage(tables[0].records, len(study.ids), counting, tables[0].blanks)
        self._of_series: dict[str, Coverage] = {}

    def _coverage(self, series: str) -> Coverage:
        """A series has gaps of its own only where the table writes its zeros."""
        if not (series and self._whole.is_complete):
            return self._whole
        if series not in self._of_series:
            cases = self._tables[0].records
            own = cases.take(cases.texts(SERIES).array(series.__eq__))
            self._of_series[series] = Coverage(own, len(self._study.ids), self._counting, True)
        return self._of_series[series]

    def counts(self, own: DatedTable, steps: Steps) -> np.ndarray:
        return corrected(own.records, steps, self._from_earlier, self._study.labels)[0]

    def unobserved(self, steps: Steps, series: str = "") -> Runs:
        skipped = self._whole.skipped(steps)
        if not self._gaps:
            return skipped
        return Runs(*map(np.append, self._coverage(series).absent(steps), skipped))

    def risks(self, steps: Steps, series: str) -> KnownRisks | None:
        """For the Poisson model: a risk of 0 wherever nobody was observed."""
        if self._model != "poisson" or not len((own := self.unobserved(steps, series)).area):
            return None
        return KnownRisks(own.area, np.zeros(len(own.area)), own.first, own.last)

    def strata(self, steps: Steps, series: str) -> np.ndarray | None:
        """Each row of cases' stratum. The permutation model has one for each piece of time too."""
        cases = self._tables[0]
        if not (self._gaps and self._model == "permutation"):
            return cases.stratum if self._job.analysis.strata else None
        piece = pieces(self._coverage(series).absent(steps), cases.records.runs, steps)
        return np.asarray(cases.stratum * (piece.max() + 1) + piece)

    def review(self, steps: Steps, of_places: bool) -> AsRead:
        """Tell the log of corrections and gaps. `of_places` is false if each case is a place."""
        own, log, labels = self._whole, self._job.log, self._study.labels
        records, odd = self._tables[0].records, [NO_RUNS.area]
        counts, method = self._review_corrections(steps)
        if self._model == "poisson":
            gap_warnings.warn_of_skipped(own, steps, log)
        if of_places and self._model in ("poisson", "permutation"):
            odd.append(gap_warnings.warn_of_batches(own, steps, labels, log))
            if self._gaps:
                gap_warnings.describe_unreported(own, steps, self._model != "poisson", log)
            else:
                odd.append(gap_warnings.warn_of_gaps(own, steps, self._people(), labels, log))
        if self._gaps:
            method.append("Nobody was at risk in an area while it did not report.")
            if self._model == "permutation":
                method.append("Each period with the same reporting areas was a stratum.")
        elif len(own.skipped(steps).area):
            method.append("Periods for which no area had a row were taken as not observed.")
        step = steps.of(records.runs.day)
        used, shape = step >= 0, (len(labels), len(steps))
        return AsRead(
            steps,
            labels if of_places else [],
            table(counts[used], records.area[used], step[used], shape),
            own.absent(steps) if own.is_complete else NO_RUNS,
            self.unobserved(steps),
            np.concatenate(odd),
            " ".join(method),
        )

    def _review_corrections(self, steps: Steps) -> tuple[np.ndarray, list[str]]:
        records, log, name = self._tables[0].records, self._job.log, step_name(steps)
        counts, left = corrected(records, steps, self._from_earlier, self._study.labels)
        negative = (records.counts < 0) & (steps.of(records.runs.day) >= 0)
        if not negative.any():
            return counts, []
        rule = f"summed within each {name}"
        if self._from_earlier:
            rule += f", and a negative {name} was taken from the area's earlier ones, latest first"
        log.note(
            f"{counted(negative.sum(), 'negative correction')} in {records.column.title}, of "
            f"{records.counts[negative].sum():,.10g} in all, were {rule}."
        )
        if left > 1e-6:
            log.warn(
                f"Corrections of {-left:,.10g} cases had no earlier cases in the study period to "
                "be taken from, and were dropped."
            )
        return counts, [f"Negative corrections were {rule}."]

    def _people(self) -> np.ndarray | None:
        if self._model != "poisson":
            return None
        people = self._tables[1].records
        return np.bincount(people.area, people.counts, len(self._study.ids))
