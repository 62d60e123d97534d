"""Expected counts by indirect standardisation."""

from typing import NamedTuple

import numpy as np


class Cells(NamedTuple):
    """Counts with the positions of their area and stratum. A pair may occur more than once."""

    area: np.ndarray
    stratum: np.ndarray
    counts: np.ndarray

    def by_area(self, n_areas: int) -> np.ndarray:
        return np.bincount(self.area, self.counts, n_areas)

    def by_stratum(self, n_strata: int) -> np.ndarray:
        return np.bincount(self.stratum, self.counts, n_strata)


def stratum_rates(cases: Cells, people: Cells, n_strata: int) -> np.ndarray:
    """Each stratum's rate over all areas, which is 0 where nobody is at risk."""
    at_risk = people.by_stratum(n_strata)
    return cases.by_stratum(n_strata) / np.where(at_risk > 0, at_risk, np.inf)


def expected_counts(cases: Cells, people: Cells, n_areas: int, n_strata: int) -> np.ndarray:
    """The cases that each area would have if each of its strata had the rate of the whole map."""
    rates = stratum_rates(cases, people, n_strata)
    return np.bincount(people.area, people.counts * rates[people.stratum], n_areas)
