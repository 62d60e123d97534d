"""Expected counts by indirect standardisation."""

from typing import NamedTuple

import numpy as np


class Cells(NamedTuple):
    """Counts, each of one area and one stratum, by position. A cell may come more than once."""

    area: np.ndarray
    stratum: np.ndarray
    counts: np.ndarray

    def by_area(self, n_areas: int) -> np.ndarray:
        return np.bincount(self.area, self.counts, n_areas)

    def by_stratum(self, n_strata: int) -> np.ndarray:
        return np.bincount(self.stratum, self.counts, n_strata)


def expected_counts(cases: Cells, people: Cells, n_areas: int, n_strata: int) -> np.ndarray:
    """What each area would have if each of its strata had that stratum's rate over all areas."""
    at_risk = people.by_stratum(n_strata)
    rates = cases.by_stratum(n_strata) / np.where(at_risk > 0, at_risk, np.inf)
    return np.bincount(people.area, people.counts * rates[people.stratum], n_areas)
