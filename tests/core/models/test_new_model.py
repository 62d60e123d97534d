"""A model of values that gives only what `ValueModel` requires works in space and in time."""

import math
from typing import NamedTuple

import numpy as np
import pytest
from support import naive, naive_time
from support.maps import TEST, random_map, replicates

from clusterscan.core import Circular, DatedValues, Elliptic, Periods, scan
from clusterscan.core.models.model import statistic
from clusterscan.core.models.observations import ValueModel

# Compiling would put these classes in the kernels' cache, where other processes cannot load them.
pytestmark = pytest.mark.usefixtures("without_numba")


class MedianTerms(NamedTuple):
    observations: float
    share_above: float


class Median(ValueModel):
    """The median test, which counts the observations above the median."""

    def set_up(self):
        self.scores = (self.values > self.origin)[:, None] * 1.0
        above = float(self.totals @ self.scores[:, 0])
        self.terms = MedianTerms(self.n_observations, above / self.n_observations)


@statistic.register(MedianTerms)
def _statistic(terms, size, sums, sign, best):
    if not 0 < size < terms.observations:
        return math.nan
    excess = max(sign * (sums[0] - size * terms.share_above), 0.0)
    return excess**2 / (size * (1 - size / terms.observations))


def naive_statistic(size, above, sign):
    """For 40 distinct values, of which 20 are above the median."""
    if not 0 < size < 40:
        return 0.0
    difference = above / size - (20 - above) / (40 - size)
    return difference**2 * size * (40 - size) / 40 if sign * difference > 0 else 0.0


@pytest.fixture(params=[Circular(min_cases=0), Elliptic(min_cases=0)], ids=["circles", "ellipses"])
def family(request):
    return request.param


def observations(seed, family):
    """A map, its windows, and rows of area and value. Area 0 has the six lowest values."""
    data, random = random_map(seed, most=7, least=6), np.random.default_rng(seed)
    area = np.append([0] * 6, random.integers(1, len(data.points), 34))
    value = np.append(np.arange(6), 6 + random.permutation(34))
    sizes, penalty = np.bincount(area, minlength=len(data.points)), getattr(family, "penalty", None)
    return data.areas, list(naive.nested_windows(data.points, sizes, penalty=penalty)), area, value


@pytest.mark.parametrize("seed", range(3))
def test_in_space(family, seed):
    areas, windows, area, value = observations(seed, family)
    model = Median(area, value, n_areas=len(areas))
    result = scan(areas, model, family, TEST, direction="both")

    def maximum(above):
        def score(members, sign):
            return naive_statistic(np.isin(area, members).sum(), above[list(members)].sum(), sign)

        return naive.maximum(windows, score, "both")

    best = result.clusters[0]
    assert best.statistic == pytest.approx(maximum(np.bincount(area, value >= 20, len(areas))))
    assert best.figures["mean_in"] == pytest.approx(value[np.isin(area, best.areas)].mean())
    assert result.replicates == pytest.approx([maximum(one[:, 0]) for one in replicates(model)])


def test_in_time(family):
    areas, windows, area, value = observations(0, family)
    step, periods = np.arange(40) // 6 % 4, Periods()
    dates = naive_time.START + step * np.timedelta64(1, "D")
    model = DatedValues(Median, naive_time.days(4), area, dates, n_areas=len(areas), value=value)
    result = scan(areas, model, family, TEST, direction="both", periods=periods)

    sizes, above = np.zeros((len(areas), 4)), np.zeros((len(areas), 4, 1))
    np.add.at(sizes, (area, step), 1)
    np.add.at(above, (area, step, 0), value >= 20)

    def llrs(data, masks, first, last, sign):
        size, sums = (masks @ one[:, first : last + 1].sum(axis=1) for one in (sizes, data[..., 0]))
        return np.array([naive_statistic(*one, sign) for one in zip(size, sums)]), size

    study, listed = naive_time.Study(model, above, sizes, llrs), naive_time.periods_of(periods, 4)
    maxima = [
        naive_time.scores(study, one, windows, listed, "both", 0).max()
        for one in (above, *naive_time.replicates(study, periods))
    ]
    assert [result.clusters[0].statistic, *result.replicates] == pytest.approx(maxima)
