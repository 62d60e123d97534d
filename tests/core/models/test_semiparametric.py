import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import interpolate, optimize, stats
from support import naive
from support.maps import TEST, Map, directions, grid, random_map, replicates, seeds

from clusterscan.core import Bonferroni, Circular, DensityRatio, InputError, Storey, jit, scan
from clusterscan.core.inference.qvalues import CUTS, null_share, q_values
from clusterscan.core.models.logistic import Pool, sums_at
from clusterscan.core.models.model import statistic

TERMS = {"x": lambda x: [x], "x,x2": lambda x: [x, x**2], "x,logx": lambda x: [x, np.log(x)]}


def sample(seed, per_area=40):
    random = np.random.default_rng(seed)
    data = random_map(seed, 6, 4)
    area = np.repeat(np.arange(len(data.points)), per_area)
    value = 1 + random.gamma(random.uniform(2, 4, len(data.points))[area])
    return data, area, value.round() if seed % 2 else value


def fitted(area, value, tilt, members):
    return naive.logistic_statistics(np.isin(area, members), np.column_stack(TERMS[tilt](value)))


def check_against_logistic_regression(seed, tilt, name):
    data, area, value = sample(seed)
    model = DensityRatio(area, value, tilt=tilt, statistic=name)
    windows = list(naive.nested_windows(data.points, model.sizes))
    fits = {members: fitted(area, value, tilt, members) for members in {w[1] for w in windows}}
    result = scan(data.areas, model, Circular(), Bonferroni(), direction="both", alpha=1)
    if not fits:
        assert not result.clusters
        return
    assert result.clusters[0].statistic == pytest.approx(
        max(f[name] for f in fits.values()), abs=1e-5
    )
    for cluster in result.clusters:
        fit, inside = fits[cluster.areas], np.isin(area, cluster.areas)
        betas = [cluster.figures[f"beta_{n + 1}"] for n in range(len(fit["beta"]))]
        raw_p = stats.chi2.sf(fit[name], len(betas))
        assert cluster.statistic == pytest.approx(fit[name], abs=1e-5)
        assert cluster.llr == pytest.approx(fit["lr"] / 2, abs=1e-7)
        assert betas == pytest.approx(fit["beta"], rel=1e-4, abs=1e-6)
        assert cluster.figures["raw_p"] == pytest.approx(raw_p, rel=1e-3)
        assert cluster.p_value == pytest.approx(min(1, raw_p * len(fits)), rel=1e-3)
        assert cluster.figures["sd_out"] == pytest.approx(value[~inside].std(ddof=1))
        assert (cluster.direction == "high") == (value[inside].mean() >= value[~inside].mean())


@given(seeds, st.sampled_from(list(TERMS)), st.sampled_from(["lr", "chi1", "chi2"]))
def test_statistics_equal_a_logistic_regression_s(seed, tilt, name):
    check_against_logistic_regression(seed, tilt, name)


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize("name", ["lr", "chi1", "chi2"])
def test_statistics_without_numba(name):
    check_against_logistic_regression(4, "x,x2", name)


@given(seeds, st.sampled_from([1, 7, 2500]), st.sampled_from([0.1, 3, 400]))
def test_the_vectorised_sums_equal_numpy_s(seed, size, steepness):
    random = np.random.default_rng(seed)
    pool = Pool(random.choice([1.0, 1, 1, 5], size), *random.normal(size=(2, size)))
    theta = tuple(random.normal(size=3) * steepness)
    fast = jit.engine().entry(sums_at)(pool, theta)
    assert fast == pytest.approx(sums_at(pool, theta), rel=1e-10, abs=1e-10)


@settings(max_examples=15)
@given(seeds, st.sampled_from(list(TERMS)), directions, st.sampled_from([3, 60]))
def test_replicate_maxima_lose_nothing_to_the_bounds(seed, tilt, direction, per_area):
    data, area, value = sample(seed, per_area)
    model = DensityRatio(area, value, tilt=tilt)
    windows = list(naive.nested_windows(data.points, model.sizes))

    def unbounded(sums):
        def score(members, sign):
            size, inside = model.sizes[list(members)].sum(), sums[list(members)].sum(axis=0)
            return np.nan_to_num(statistic(model.terms, size, inside, sign, 0.0))

        return score

    maxima = [naive.maximum(windows, unbounded(sums), direction) for sums in replicates(model)]
    result = scan(data.areas, model, Circular(), TEST, direction=direction)
    assert result.replicates == pytest.approx(maxima, abs=1e-6)


@given(seeds, directions)
def test_binary_data_give_twice_the_bernoulli_ratio(seed, direction):
    """Many of these windows are separated: all cases, or none."""
    data = random_map(seed, 14)
    model = DensityRatio.from_counts(data.cases, data.population)
    twice, once = (
        scan(data.areas, one, Circular(), TEST, direction=direction, alpha=1)
        for one in (model, data.model(True))
    )
    best = [[*(c.statistic for c in result.clusters), 0][0] for result in (twice, once)]
    assert best[0] == pytest.approx(2 * best[1], abs=1e-7)


@pytest.mark.parametrize("tilt", list(TERMS))
def test_separation_gives_the_finite_limit_and_no_wald_statistic(tilt):
    data, area = Map(*grid(10, 1), None, None), np.repeat(np.arange(10), 20)
    value = np.random.default_rng(0).uniform(1, 2, 200) + (area == 0)
    result = scan(data.areas, DensityRatio(area, value, tilt=tilt), Circular(max_areas=1), Storey())
    assert result.clusters[0].areas == (0,)
    assert result.clusters[0].llr == pytest.approx(200 * stats.entropy([0.1, 0.9]), abs=1e-6)
    assert np.isnan(result.clusters[0].figures["beta_1"])
    assert "separated" in result.warnings[0]
    for name in ("chi1", "chi2"):
        model = DensityRatio(area, value, tilt=tilt, statistic=name)
        result = scan(data.areas, model, Circular(max_areas=1), Storey(), direction="both", alpha=1)
        assert {cluster.areas for cluster in result.clusters} == {(n,) for n in range(1, 10)}


def test_a_constant_window_has_the_limit_of_its_share():
    data, area = Map(*grid(5, 1), None, None), np.repeat(np.arange(5), 6)
    value = np.where(area == 0, 2, np.arange(30) % 3 + 1)
    model = DensityRatio(area, value, tilt="x,x2")
    result = scan(data.areas, model, Circular(max_areas=1), Bonferroni(), direction="both")
    limit = 30 * stats.entropy([6, 24]) - 14 * stats.entropy([6, 8])
    assert result.clusters[0].llr == pytest.approx(limit, abs=1e-7)
    assert any("few observations" in warning for warning in result.warnings)


def test_a_few_close_values_are_no_cluster():
    """Three neighbours with adjacent ranks: separated, with a raw p of 0.00001, and mere chance."""
    value = np.r_[0:24, 27:50][np.arange(47) * 20 % 47]
    model = DensityRatio(range(50), np.r_[24, 25, 26, value], tilt="x,x2")
    areas = Map(*grid(50, 1), None, None).areas
    result = scan(areas, model, Circular(max_areas=3), Bonferroni(), direction="both")
    assert not result.clusters[0].significant


def test_identical_areas_have_no_cluster():
    data, area = Map(*grid(3), None, None), np.repeat(np.arange(9), 4)
    model = DensityRatio(area, np.tile([0.1, 0.2, 0.3, 0.7], 9), tilt="x,x2")
    assert scan(data.areas, model, Circular(), Storey(), direction="both").clusters == ()


@pytest.mark.parametrize("tilt", ["x", "x,x2"])
def test_a_large_offset_changes_no_statistic(tilt):
    data, area, value = sample(3)
    plain, offset = (
        scan(data.areas, DensityRatio(area, value + add, tilt=tilt), Circular(), Storey())
        for add in (0, 1e12)
    )
    assert offset.clusters[0].statistic == pytest.approx(plain.clusters[0].statistic, rel=1e-9)


def test_fitted_distributions_have_the_samples_moments():
    _, area, value = sample(2)
    model = DensityRatio(area, value, tilt="x,x2")
    for shares, own in zip(model.distributions([0]), (value[area == 0], value[area != 0])):
        assert shares @ model.values == pytest.approx(own.mean())
        assert shares @ model.values**2 == pytest.approx((own**2).mean())


def test_tilts_that_the_data_cannot_carry():
    with pytest.raises(InputError, match="needs values above 0, and the lowest is 0"):
        DensityRatio([0, 1, 2], [0, 1, 2], tilt="x,logx")
    assert "reduced to x" in DensityRatio([0, 1, 2], [0, 1, 1], tilt="x,x2").warnings[0]


def naive_null_share(p):
    """A smoothing spline from scipy's natural cubic splines and the integral of their curvature."""
    basis = interpolate.CubicSpline(CUTS, np.eye(len(CUTS)), bc_type="natural")
    ends, middles = basis(CUTS, 2), basis((CUTS[1:] + CUTS[:-1]) / 2, 2)
    simpson = ends[:-1].T @ ends[:-1] + 4 * middles.T @ middles + ends[1:].T @ ends[1:]

    def smoother(stiffness):
        return np.linalg.inv(np.eye(len(CUTS)) + stiffness * simpson * 0.01 / 6)

    stiffness = optimize.brentq(lambda s: np.trace(smoother(s)) - 3, 1e-3, 10)
    smooth = smoother(stiffness) @ [np.mean(p >= cut) / (1 - cut) for cut in CUTS]
    estimate = (basis(0.95) + 0.05 * basis(0.95, 1)) @ smooth
    return estimate if 0 < estimate <= 1 else 1.0


def naive_q(p, all_p, share):
    return max(p, min(share * len(all_p) * t / np.sum(all_p <= t) for t in all_p[all_p >= p]))


@settings(max_examples=20)
@given(seeds)
def test_q_values_equal_their_definition(seed):
    random = np.random.default_rng(seed)
    p = np.sort(np.append(random.random(150), random.beta(0.3, 4, random.integers(100))).round(3))
    share = naive_null_share(p)
    assert null_share(p) == pytest.approx(share, abs=1e-6)
    assert q_values(p) == pytest.approx([naive_q(one, p, share) for one in p], abs=1e-6)


@pytest.mark.parametrize("direction", ["high", "low"])
def test_q_runs_over_distinct_windows_of_both_directions(direction):
    data = random_map(11, 40, 40)
    score = naive.count_score(data.cases, data.population, bernoulli=True)
    sets = {
        tuple(area for area in members if data.population[area])
        for _, members, _, _ in naive.nested_windows(data.points, data.population)
    } - {()}
    all_p = stats.chi2.sf([2 * max(score(members, 1), score(members, -1)) for members in sets], 1)
    model = DensityRatio.from_counts(data.cases, data.population)
    result = scan(data.areas, model, Circular(), Storey(), direction=direction, alpha=1)
    assert len(result.clusters) > 2
    for cluster in result.clusters:
        p = all_p[np.argmin(abs(np.log(all_p / cluster.figures["raw_p"])))]
        assert cluster.figures["n_windows"] == len(sets)
        assert cluster.p_value == pytest.approx(
            naive_q(p, all_p, naive_null_share(all_p)), rel=1e-4
        )
