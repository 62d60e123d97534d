"""The weighted normal model against sums of squares taken from the observations themselves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import naive
from support.cylinders import compiled_if, fewer
from support.maps import TEST, directions, grid, random_map, seeds
from support.naive_time import START, days
from support.spatial import check, families

from clusterscan.core import (
    Areas,
    Circular,
    DatedValues,
    Flexible,
    InputError,
    Normal,
    Periods,
    WeightedNormal,
    scan,
)
from clusterscan.core.models.model import screen, statistic
from clusterscan.core.time.steps import DAY


def observations(seed, n_areas):
    random = np.random.default_rng(seed)
    count = random.choice([4, n_areas, 2 * n_areas, 50])
    value = np.append(random.standard_t(2, count - 3).round(random.integers(0, 3)), [-1, 0, 2])
    weight = np.exp(random.normal(0, random.choice([0.2, 2]), count)).round(2) + 0.01
    return random.integers(0, n_areas, count), value, weight


def textbook_llr(inside, value, weight, sign):
    def mean(kept):
        return np.average(value[kept], weights=weight[kept])

    def squares(kept):
        return weight[kept] @ (value[kept] - mean(kept)) ** 2

    if inside.sum() < 2 or inside.all() or sign * (mean(inside) - mean(~inside)) <= 1e-10:
        return 0.0
    left = (squares(inside) + squares(~inside)) / squares(inside | ~inside)
    return -len(value) / 2 * np.log(max(left, 1e-12))


def check_weighted(seed, direction, data, family):
    area, value, weight = observations(seed, len(data.points))
    model = WeightedNormal(area, value, weight=weight, n_areas=len(data.points))
    least = getattr(family, "min_cases", 0)

    def observed(members, sign):
        inside = np.isin(area, members)
        return textbook_llr(inside, value, weight, sign) * (sign == -1 or inside.sum() >= least)

    def drawn(sums):
        """A replicate holds each area's weight, and its weighted sum of standardised values."""
        assert sums.sum(axis=0) == pytest.approx([0, len(area)], abs=1e-9)

        def score(members, sign):
            (total, own), count = sums[list(members)].sum(axis=0), np.isin(area, members).sum()
            if not max(2, least * (sign == 1)) <= count < len(area) or sign * total <= 1e-10:
                return 0.0
            between = total**2 / own + total**2 / (len(area) - own)
            return -len(area) / 2 * np.log(max(1 - between / len(area), 1e-12))

        return score

    check(data, model, family, direction, observed, drawn)


@fewer
@given(seeds, directions, families)
def test_circles_and_ellipses_equal_the_listing(seed, direction, family):
    check_weighted(seed, direction, random_map(seed, 7), family)


@given(seeds, directions, st.integers(1, 7))
def test_flexible_windows_equal_the_listing(seed, direction, max_areas):
    data = random_map(seed, 8)
    with compiled_if(False):
        check_weighted(seed, direction, data, Flexible(data.links, max_areas))


@given(seeds, st.sampled_from([0.5, 10.0, 200.0]))
def test_the_screen_bounds_the_statistic_in_the_most_extreme_sets(seed, cap):
    _, value, weight = observations(seed, 30)
    model = WeightedNormal(np.arange(len(value)), value, weight=weight)
    observed = model.observed()
    order = np.argsort(observed @ np.random.default_rng(seed).normal(size=2))
    for size, sums in enumerate(np.cumsum(observed[order], axis=0)[1:-1], 2):
        for sign in (1, -1):
            curves = (screen(model.terms, size, channel, sign, cap) for channel in (0, 1))
            bound = sum(
                (above if total > mean else below) * (total - mean) ** 2
                for total, (mean, above, below) in zip(sums, curves)
            )
            assert bound >= min(statistic(model.terms, size, sums, sign, 0.0), cap) - 1e-9


@pytest.mark.usefixtures("without_numba")
def test_equal_weights_give_the_plain_model_and_their_scale_changes_nothing():
    areas, (area, value, weight) = Areas(*grid(3)[0].T), observations(3, 9)

    def best(model):
        found = scan(areas, model, Circular(), TEST, direction="both").clusters[0]
        return {"llr": found.llr, "p": found.p_value, **found.figures}

    equal = WeightedNormal(area, value, weight=0 * weight + 7, n_areas=9)
    assert best(equal) == pytest.approx(best(Normal(area, value, n_areas=9)))
    small, large = (WeightedNormal(area, value, weight=weight * n, n_areas=9) for n in (1, 1e6))
    assert best(small) == pytest.approx(best(large))


def test_means_are_weighted():
    model = WeightedNormal([0, 0, 1, 1], [2, 6, 9, 12], [1, 1, 2, 1], weight=[3, 1, 1, 4])
    figures = model.figures(np.array([1]), 1)
    assert [figures[name] for name in ("n_obs", "mean_in", "mean_out")] == pytest.approx([3, 11, 3])
    assert figures["sd_out"] == pytest.approx(np.sqrt(2 * (3 * 1 + 1 * 9) / 4))


@pytest.mark.usefixtures("without_numba")
def test_with_dates_a_cylinder_is_compared_with_all_other_observations():
    (area, value, weight), points = observations(0, 4), grid(2)[0]
    step = np.arange(len(area)) % 4
    dates, columns = START + step * DAY, {"value": value, "weight": weight}
    model = DatedValues(WeightedNormal, days(4), area, dates, n_areas=4, **columns)
    found = scan(Areas(*points.T), model, Circular(), TEST, periods=Periods()).clusters[0]
    llrs = [
        textbook_llr(np.isin(area, members) & (step >= first) & (step <= last), value, weight, 1)
        for _, members, _, _ in naive.nested_windows(points, model.sizes)
        for first in range(4)
        for last in (first, first + 1)
    ]
    assert found.llr == pytest.approx(max(llrs))
    mean = np.average(value[step == 2], weights=weight[step == 2])
    assert model.by_step()["area_mean"][2] == pytest.approx(mean)


@pytest.mark.parametrize(
    ("value", "weight", "words"),
    [
        ([1, 2, 3], [1, 0, -1], "2 weights are not above 0"),
        ([1, 2, 3], [1, np.nan, 1], "1 weight is not above 0"),
        ([1, 2, 3], [1, 1e-12, 1], "a billion times"),
        ([2, 2, 2], [1, 2, 3], "the same value"),
    ],
)
def test_refusals(value, weight, words):
    with pytest.raises(InputError, match=words):
        WeightedNormal([0, 1, 2], value, weight=weight)
