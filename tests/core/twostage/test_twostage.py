import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support.maps import Map, grid, seeds

from clusterscan.core import InputError, MonteCarlo, Poisson, TwoStage, two_stage
from clusterscan.core.twostage.binomial_stage import ring_probability


def on_grid(side, counts, background=10, test=None, direction="high", alpha=0.05, **method):
    points, links = grid(side)
    cases = np.full((side, side), float(background))
    for cell, count in counts.items():
        cases[cell] = count
    data = Map(points, links, cases.ravel(), np.ones(side * side))
    method = TwoStage(links, **method)
    return two_stage(data.areas, data.model(), method, test, direction=direction, alpha=alpha)


BLOCK = {(4, 4): 18, (4, 5): 22, (5, 4): 18, (5, 5): 18}
STRAYS = dict.fromkeys([(0, 0), (0, 8), (8, 1), (9, 9), (2, 2)], 16)


def test_the_paper_s_worked_example():
    assert ring_probability(2, 4, 0.1) == pytest.approx(0.0523, abs=5e-5)
    assert ring_probability(1, 5, 0.1) == pytest.approx(0.4095, abs=5e-5)
    result = on_grid(10, BLOCK | STRAYS, cell_alpha=0.1)
    (cluster,) = result.clusters
    assert result.area_figures["flagged"].sum() == 9
    assert cluster.areas == (44, 45, 54, 55)
    assert cluster.p_value == cluster.figures["raw_p"] == pytest.approx(0.0214, abs=5e-5)


def test_the_worked_example_by_permutation():
    result = on_grid(
        10, BLOCK | STRAYS, test=MonteCarlo(9999), cell_alpha=0.1, method="permutation"
    )
    assert result.clusters[0].areas == (44, 45, 54, 55)
    assert result.clusters[0].p_value == pytest.approx(0.031, abs=0.007)


def test_a_junction_bridges_a_one_cell_gap():
    river = {(5, column): 17 for column in (2, 3, 4, 6, 7, 8)} | {(5, 5): 15}
    bridged = on_grid(12, river)
    assert bridged.clusters[0].areas == tuple(range(62, 69))
    assert np.flatnonzero(bridged.area_figures["junction"]).tolist() == [65]
    assert not bridged.area_figures["flagged"][65]
    assert [len(c.areas) for c in on_grid(12, river, beta=1, alpha=1).clusters] == [3, 3]


@pytest.mark.parametrize("method", ["binomial", "permutation"])
def test_several_low_clusters(method):
    blocks = {(r + at, c + at): 2 for r in range(3) for c in range(3) for at in (1, 9)}
    result = on_grid(14, blocks, direction="low", method=method)
    assert [(len(c.areas), c.direction, c.significant) for c in result.clusters] == [
        (9, "low", True)
    ] * 2


@pytest.mark.parametrize("method", ["binomial", "permutation"])
def test_a_single_area_is_no_cluster(method):
    assert on_grid(8, {(3, 3): 40}, method=method).clusters == ()


def test_warns_where_the_method_is_weak():
    assert on_grid(10, BLOCK).warnings == ()
    assert "small expected counts" in on_grid(10, BLOCK, background=1).warnings[0]
    stripes = {(row, column): 30 for row in (0, 4, 8) for column in range(10)}
    assert "permutation test is the better" in on_grid(10, stripes).warnings[0]


def test_both_directions_are_refused():
    with pytest.raises(InputError, match="high or low clusters, not both"):
        on_grid(10, BLOCK, direction="both")


def literal_reading(cases, expected, links, level, beta):
    """Every flagged area in turn, step by step, as docs/methods.md has it."""
    around = [{b for pair in links if a in pair for b in pair} - {a} for a in range(len(cases))]
    p, critical = stats.poisson.sf(cases - 1, expected), stats.poisson.isf(level, expected) + 1
    suspects = {}
    for start in np.flatnonzero(p < level).tolist():
        members, seen, edge, probability = {start}, {start}, {start}, 1.0
        while edge:
            ring = set().union(*(around[area] for area in edge)) - seen
            seen |= ring
            edge = {area for area in ring if p[area] < level}
            border = sorted(set().union(*(around[area] for area in members)) - members)
            if edge:
                probability *= stats.binom.sf(len(edge) - 1, len(ring), level)
            elif len(members) > 1 and border and beta < 1:
                rate = cases[list(members)].sum() / expected[list(members)].sum()
                if stats.poisson.cdf(critical[border] - 1, rate * expected[border]).prod() >= beta:
                    via = min(border, key=lambda area: p[area])
                    behind = around[via] - seen
                    seen |= behind
                    pooled = stats.poisson.sf(cases + cases[via] - 1, expected + expected[via])
                    edge = {area for area in behind if pooled[area] < level}
                    members |= {via} if edge else set()
            members |= edge
        if len(members) > 1:
            key = tuple(sorted(members))
            suspects[key] = max(probability, suspects.get(key, 0))
    kept = []
    for key in sorted(suspects, key=lambda key: (round(np.log(suspects[key]), 9), key)):
        if all(set(key).isdisjoint(other) for other in kept):
            kept.append(key)
    return [(key, min(1, len(kept) * suspects[key])) for key in kept]


@given(seeds, st.sampled_from([0.05, 0.2]), st.sampled_from([0, 0.001, 1]))
def test_binomial_method_equals_the_literal_reading(seed, level, beta):
    random = np.random.default_rng(seed)
    points, links = grid(7)
    population = random.uniform(5, 20, 49)
    cases = random.poisson(population * random.choice([1, 1, 1.8], 49)).astype(float)
    model = Poisson(cases, population)
    areas = Map(points, links, None, None).areas
    result = two_stage(areas, model, TwoStage(links, cell_alpha=level, beta=beta), alpha=1)
    expected = literal_reading(cases, model.expected, links.tolist(), level, beta)
    assert [c.areas for c in result.clusters] == [members for members, _ in expected]
    assert [c.p_value for c in result.clusters] == pytest.approx([p for _, p in expected])


def test_permutations_have_the_exact_law_on_a_path():
    """Of the 20 ways to put 3 flags on a path of 6, 4 connect all three and 4 connect none."""
    points, links = grid(6, 1)
    data = Map(points, links, np.array([30, 30, 30, 0, 0, 0]), np.ones(6))
    result = two_stage(data.areas, data.model(), TwoStage(links, "permutation"), MonteCarlo(9999))
    assert np.bincount(result.replicates)[1:] / 9999 == pytest.approx([0.2, 0.6, 0.2], abs=0.015)
