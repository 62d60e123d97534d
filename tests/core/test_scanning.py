"""What holds for every window family and model."""

import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from support.maps import TEST, directions, grid, random_map, replicates, seeds

from clusterscan.core import (
    Areas,
    Bernoulli,
    Cancelled,
    Circular,
    DensityRatio,
    Elliptic,
    Flexible,
    InputError,
    MonteCarlo,
    Normal,
    Ordinal,
    Poisson,
    Storey,
    jit,
    run,
    scan,
)
from clusterscan.core.models.scatter import guide_to, place, scatter

POINTS, LINKS = grid(6)
AREAS = Areas(*(POINTS + np.random.default_rng(0).uniform(-0.3, 0.3, POINTS.shape)).T)
PEOPLE = np.random.default_rng(1).integers(100, 400, 36)
PLACES = np.repeat(np.arange(36), 8)

NULL_MODELS = {
    "poisson": lambda random: Poisson(random.poisson(PEOPLE / 20), PEOPLE),
    "bernoulli": lambda random: Bernoulli(random.binomial(PEOPLE, 0.3), PEOPLE),
    "normal": lambda random: Normal(PLACES, random.exponential(size=len(PLACES))),
    "ordinal": lambda random: Ordinal(PLACES, random.integers(0, 4, len(PLACES))),
    "density": lambda random: DensityRatio(PLACES, random.poisson(9, len(PLACES)), tilt="x,x2"),
}


@pytest.mark.parametrize(
    ("model", "family"),
    [
        ("poisson", Flexible(LINKS, 10)),
        ("poisson", Flexible(LINKS, 20, restrict_alpha=0.2)),
        ("poisson", Circular()),
        ("poisson", Elliptic(max_areas=6)),
        ("bernoulli", Flexible(LINKS, 10)),
        ("bernoulli", Circular()),
        ("normal", Circular()),
        ("ordinal", Circular()),
        ("density", Circular(max_areas=3)),
    ],
)
def test_five_percent_of_null_data_sets_are_significant(model, family):
    random, sets = np.random.default_rng(7), 600
    results = (
        scan(AREAS, NULL_MODELS[model](random), family, MonteCarlo(19, seed), direction="both")
        for seed in range(sets)
    )
    alarms = sum(result.clusters[0].significant for result in results) / sets
    assert alarms == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / sets))


def summary(result, names):
    return [(sorted(names[list(c.areas)]), c.statistic, c.p_value) for c in result.clusters]


@given(seeds, directions)
def test_row_order_and_threads_change_nothing(seed, direction):
    data = random_map(seed, 30)
    shuffle = np.random.default_rng(seed).permutation(len(data.cases))
    names = np.array(data.areas.ids)
    moved = Areas(*data.points[shuffle].T, names[shuffle])
    model = Poisson(data.cases[shuffle], data.population[shuffle])
    settings = {"inference": MonteCarlo(49), "direction": direction, "alpha": 1}
    flexible = Flexible(data.links, 9), Flexible(np.argsort(shuffle)[data.links], 9)
    for one, other in (flexible, (Elliptic(), Elliptic())):
        first = scan(data.areas, data.model(), one, threads=1, **settings)
        second = scan(moved, model, other, threads=3, **settings)
        assert summary(first, names) == summary(second, names[shuffle])
        assert np.array_equal(first.replicates, second.replicates)


def test_the_core_imports_neither_qgis_nor_qt_nor_numba():
    code = "import sys, clusterscan.core.public; print(*{n.split('.')[0] for n in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "scipy" in loaded
    assert not {"qgis", "PyQt5", "PyQt6", "shapely", "numba"}.intersection(loaded)


def test_the_seed_decides_the_replicates():
    model = NULL_MODELS["poisson"](np.random.default_rng(0))
    one, two, more = (
        scan(AREAS, model, Circular(), test).replicates
        for test in (MonteCarlo(32, 1), MonteCarlo(32, 2), MonteCarlo(99, 1))
    )
    assert np.array_equal(one, more[:32])
    assert not np.array_equal(one, two)


def test_fractional_cases_warn_and_replicates_have_the_rounded_total():
    model = Poisson(np.full(36, 0.7), PEOPLE)
    assert "rounded total of 25" in scan(AREAS, model, Circular()).warnings[0]
    assert set(replicates(model).sum(axis=(1, 2))) == {25}


def test_a_uniform_map_has_no_cluster():
    for family in (Flexible(LINKS, 36), Circular(100)):
        assert (
            scan(AREAS, Poisson(PEOPLE * 3, PEOPLE / 7), family, TEST, direction="both").clusters
            == ()
        )


@pytest.mark.parametrize("family", [Flexible(LINKS), Circular()])
def test_progress_rises_on_the_caller_s_thread(family):
    calls = []
    model = NULL_MODELS["poisson"](np.random.default_rng(0))
    scan(
        AREAS, model, family, progress=lambda share, _: calls.append((share, threading.get_ident()))
    )
    shares, threads = zip(*calls)
    assert np.diff(shares).min() > -1e-12
    assert shares[-1] == pytest.approx(1)
    assert len(set(shares)) > 20
    assert set(threads) == {threading.get_ident()}


def test_a_long_search_says_so_and_cancelling_stops_its_kernels(monkeypatch):
    """Uncancelled, each of this search's tasks would run for minutes."""
    monkeypatch.setattr(run, "WATCH_SECONDS", 0.3)
    points, links = grid(40)
    model = Poisson(np.random.default_rng(0).poisson(5, 1600), np.ones(1600))
    notes = []

    def cancel_once_warned(_, note):
        notes.append(note)
        return "MAX_AREAS" in note

    family = Flexible(links, 400, restrict_alpha=0.99)
    with pytest.raises(Cancelled):
        scan(Areas(*points.T), model, family, MonteCarlo(99_999), progress=cancel_once_warned)
    assert notes[-1].startswith("This may take")
    for thread in threading.enumerate():
        if thread.name.startswith("clusterscan"):
            thread.join(20)
            assert not thread.is_alive()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Poisson([1, 2], [1, 0]), r"1 area has cases but no population \(position 1\)"),
        (lambda: Poisson([1, -2], [1, 1]), "negative"),
        (lambda: Poisson([0, 0], [1, 1]), "no cases"),
        (lambda: Poisson([1, 1]), "exactly one"),
        (lambda: Poisson([1, 1], [1, 1, 1]), "3 values where 2"),
        (lambda: Poisson(["a", 1], [1, 1]), "numbers only"),
        (lambda: Areas([0], [0]), "from 2 to"),
        (lambda: Areas([0, 1], [0, 100], degrees=True), "latitude"),
        (lambda: MonteCarlo(5), "from 9 to 99,999"),
        (lambda: Circular(max_share=0), "maximum share"),
        (lambda: scan(AREAS, Poisson(PEOPLE, PEOPLE), Flexible([(0, 36)])), "from 0 to 35"),
        (lambda: scan(AREAS, Poisson(PEOPLE, PEOPLE), Circular(), Storey()), "density ratio"),
        (
            lambda: scan(AREAS, Ordinal(range(36), PEOPLE % 3), Flexible(LINKS)),
            "Flexible windows take",
        ),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("total", [50, 5000])
def test_scattered_cases_are_multinomial(total):
    weights = np.array([0, 1, 0, 1e-9, 5, 2, 2, 0])
    data = scatter(np.random.default_rng(0), total, weights, 8000)[:, :, 0]
    shares = weights / weights.sum()
    assert not data[:, weights == 0].any()
    assert set(data.sum(axis=1)) == {total}
    assert data.mean(axis=0) / total == pytest.approx(shares, abs=0.003)
    assert np.cov(data.T) / total == pytest.approx(
        np.diag(shares) - np.outer(shares, shares), abs=0.012
    )


@given(seeds)
def test_placing_by_the_guide_equals_a_binary_search(seed):
    random = np.random.default_rng(seed)
    ends = np.cumsum(np.append(random.choice([0, 1e-6, 1, 30], 20), 1))
    ends /= ends[-1]
    uniforms = np.concatenate([random.random(200), ends[ends < 1], [0, 1 - 2**-53]])[None]
    fast, plain = np.zeros((2, 1, 21, 1))
    jit.engine().entry(place)(uniforms, ends, guide_to(ends), fast)
    place(uniforms, ends, guide_to(ends), plain)
    searched = np.bincount(np.searchsorted(ends, uniforms[0], "right"), minlength=21)
    assert fast.ravel().tolist() == plain.ravel().tolist() == searched.tolist()
