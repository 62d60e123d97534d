import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import naive, naive_connected
from support.maps import (
    TEST,
    Map,
    assert_same_clusters,
    assert_same_test,
    directions,
    grid,
    random_map,
    replicates,
    seeds,
)
from support.naive_connected import Country

from clusterscan.core import (
    Areas,
    Cancelled,
    Circular,
    InputError,
    MonteCarlo,
    Normal,
    Poisson,
    scan,
    simulate_power,
)
from clusterscan.core.windows.connected import circles
from clusterscan.core.windows.connected.ceiling import at_most, ceiling_of
from clusterscan.core.windows.connected.connected_search import METHODS, Connected
from clusterscan.core.windows.connected.patch import llr_of

every_method = pytest.mark.parametrize("method", METHODS)
limits = st.tuples(st.sampled_from([20, 50, 100]), st.sampled_from([None, None, 1, 2, 4]))


def fewer(times):
    """The twins are slow, and there are six methods."""
    return settings(max_examples=settings().max_examples // times)


def lattice(seed, side=6, crowd=500):
    """A grid with some diagonal links, and up to 40 crowds in an area.

    With much larger crowds, the twin's textbook formula loses the digits that are compared.
    """
    random = np.random.default_rng(seed)
    points, links = grid(side)
    corners = np.flatnonzero((points < side - 1).all(axis=1) & (random.random(side**2) < 0.6))
    links = np.concatenate([links, np.column_stack([corners, corners + side + 1])])
    people = random.integers(1, random.choice([2, 40]), side**2) * random.choice([8, 100, crowd])
    cases = random.binomial(people, random.choice([0.03, 0.6]) * random.uniform(0.5, 1.5, side**2))
    cases[0] += cases[0] == 0
    return Map(points, links, cases.astype(float), people.astype(float))


def line(cases, population):
    points, links = grid(len(cases), 1)
    return Map(points, links, np.array(cases, float), np.array(population, float))


def found(data, method, *limit, bernoulli=False, test=TEST, **options):
    family = Connected(data.links, method, *limit)
    return scan(data.areas, data.model(bernoulli), family, test, alpha=1, **options)


def assert_equals_its_twin(data, method, limit, bernoulli, direction, with_replicates=True):
    country = Country(data, *limit)

    def listed(cases):
        score = naive.count_score(cases, data.population, bernoulli)
        return list(naive_connected.windows(country, method, cases, score, direction))

    result = found(data, method, *limit, bernoulli=bernoulli, direction=direction)
    assert_same_clusters(result, naive_connected.clusters(country, listed(data.cases)))
    for cluster in result.clusters:
        assert country.is_connected(set(cluster.areas))
        assert country.fits(cluster.areas)
        assert cluster.llr == pytest.approx(cluster.statistic)
    if with_replicates:
        drawn = replicates(data.model(bernoulli))[:, :, 0]
        assert_same_test(result, [max((w[0] for w in listed(one)), default=0) for one in drawn])


@pytest.mark.parametrize("method", METHODS[:-1])
@fewer(2)
@given(seeds, limits, st.booleans(), directions)
def test_small_maps_equal_the_twin(method, seed, limit, bernoulli, direction):
    assert_equals_its_twin(random_map(seed), method, limit, bernoulli, direction)


@fewer(6)
@given(seeds, limits, st.booleans(), directions)
def test_annealing_gives_the_data_and_each_replicate_its_twins_walks(
    seed, limit, bernoulli, direction
):
    assert_equals_its_twin(random_map(seed, 8), "annealing", limit, bernoulli, direction)


@every_method
@fewer(5)
@given(seeds, st.sampled_from([15, 50]), st.booleans(), st.sampled_from(["high", "low"]))
def test_long_borders_equal_the_twin(method, seed, share, bernoulli, direction):
    data = lattice(seed, 4 if method == "annealing" else 6)
    assert_equals_its_twin(data, method, (share, None), bernoulli, direction, False)


@every_method
@pytest.mark.usefixtures("without_numba")
def test_the_interpreter_equals_the_twin(method):
    for seed in range(6):
        assert_equals_its_twin(random_map(seed), method, (50, None), seed % 2, "both", False)


@given(seeds, st.booleans())
def test_the_ceiling_is_above_every_larger_window(seed, bernoulli):
    data, random = lattice(seed, crowd=500_000), np.random.default_rng(seed)
    terms, inside = data.model(bernoulli).terms, random.permutation(36) < random.integers(1, 30)
    cases, size = float(data.cases[inside].sum()), float(data.population[inside].sum())
    sign = 1 if cases > size * terms.rate else -1
    llr = llr_of(terms, cases, size, sign)
    ceiling = ceiling_of(terms, cases, size, llr, float(data.population.max()))
    for more, larger in zip(data.cases[~inside].tolist(), data.population[~inside].tolist()):
        assert at_most(ceiling, more, larger) >= llr_of(terms, cases + more, size + larger, sign)
    assert ceiling.base == np.inf or at_most(ceiling, 0.0, 0.0) == pytest.approx(llr, abs=1e-4)


def test_annealing_never_passes_the_optimum_and_nearly_always_reaches_it():
    reached = []
    for seed in range(40):
        data = random_map(seed, 10, 7)
        score = naive.count_score(data.cases, data.population)
        optimum = max((score(members, 1) for members in Country(data).every_window()), default=0)
        llr = sum(cluster.llr for cluster in found(data, "annealing").clusters[:1])
        assert llr <= optimum + 1e-9
        reached.append(llr >= optimum - 1e-9)
    assert np.mean(reached) >= 0.95


@given(seeds)
def test_annealing_is_no_worse_than_a_connected_circle(seed):
    data = lattice(seed)
    circle = scan(data.areas, data.model(), Circular(20), TEST)
    assert np.all(found(data, "annealing", 20).replicates >= circle.replicates - 1e-9)


def test_circles_that_are_cut_short_do_not_limit_the_walks(monkeypatch):
    monkeypatch.setattr(circles, "MOST_CELLS", 24)
    data = line([1] * 4 + [30] * 5 + [1] * 3, [100] * 12)
    assert found(data, "annealing").clusters[0].areas == (4, 5, 6, 7, 8)


@every_method
def test_row_order_and_threads_change_nothing(method):
    points, links = grid(6)
    cases = np.random.default_rng(1).poisson(2, 36)  # Rates tie everywhere.
    order, test = np.random.default_rng(2).permutation(36), MonteCarlo(49)

    def run(order, threads):
        family = Connected(np.argsort(order)[links], method, 25)
        model = Poisson(cases[order], np.full(36, 100))
        options = {"direction": "both", "alpha": 1, "threads": threads}
        result = scan(Areas(*points[order].T), model, family, test, **options)
        clusters = [(set(order[list(c.areas)]), c.llr, c.p_value) for c in result.clusters]
        return clusters, result.replicates.tolist()

    assert run(np.arange(36), 1) == run(order, 3)


@every_method
def test_false_alarms_are_at_the_level(method):
    data, runs = lattice(4, 5), 1500
    power = simulate_power(
        data.areas,
        np.random.default_rng(0).uniform(1, 9, 25),
        np.arange(25) < 3,
        Connected(data.links, method, 30),
        MonteCarlo(runs - 1),
        relative_risk=1,
        total_cases=200,
        trials=runs,
    )
    assert power.power == pytest.approx(0.05, abs=3 * np.sqrt(2 * 0.05 * 0.95 / runs))


@every_method
def test_an_island_is_a_cluster_only_on_its_own(method):
    data = line([1, 1, 1, 1, 1, 20, 20, 25], [100] * 8)
    result = found(data._replace(links=data.links[:-1]), method)
    assert [cluster.areas for cluster in result.clusters] == [(5, 6), (7,)]
    alone = found(data._replace(links=np.empty((0, 2), int)), method)
    assert [cluster.areas for cluster in alone.clusters] == [(7,), (5,), (6,)]


def test_tied_rates_enter_in_the_fixed_order_so_a_plateau_over_the_limit_is_still_found():
    data = line([9, 9, 9, 9, 1, 1, 1, 1, 1, 1], [100] * 10)
    assert [c.areas for c in found(data, "upper_level_sets", 30).clusters] == [(0, 1, 2)]


@pytest.mark.parametrize("method", ["dynamic_tree", "maximum_linkage", "annealing"])
def test_an_empty_area_stays_only_as_a_bridge(method):
    data = line([0, 0, 20, 0, 20, 0, 1, 1, 1], [0, 0, 100, 0, 100, 0, 100, 100, 100])
    (cluster,) = found(data, method).clusters
    assert cluster.areas == (2, 3, 4)
    assert cluster.centre in cluster.areas


@pytest.mark.parametrize("method", ["dynamic_tree", "annealing"])
def test_a_long_search_can_be_cancelled(method):
    found(lattice(0), method)
    before, polls = set(threading.enumerate()), iter(range(10**6))
    with pytest.raises(Cancelled):
        found(
            lattice(1, 60),
            method,
            test=MonteCarlo(99_999),
            progress=lambda share, _: next(polls) > 30,
        )
    for worker in set(threading.enumerate()) - before:
        worker.join(60)
        assert not worker.is_alive()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "tree"}, "must be one of 'upper_level_sets'"),
        ({"max_share": 0}, "maximum share"),
        ({"max_areas": 0}, "maximum number of areas"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Connected([], **options)


def test_it_needs_counts():
    data = line([1, 2, 3], [9, 9, 9])
    with pytest.raises(InputError, match="needs counts"):
        scan(data.areas, Normal([0, 1, 2], [1.0, 2.0, 4.0]), Connected(data.links))
