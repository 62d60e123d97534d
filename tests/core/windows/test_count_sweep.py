"""The quick search of whole counts, where it prunes: many replicates, and high bests."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special
from support import naive
from support.maps import directions, replicates, seeds

from clusterscan.core import Areas, Bernoulli, Circular, Elliptic, MonteCarlo, Poisson, scan
from clusterscan.core.draws import Held
from clusterscan.core.models.model import statistic
from clusterscan.core.run import Run
from clusterscan.core.windows.nested import batches
from clusterscan.core.windows.nested.counts import thresholds
from clusterscan.core.windows.nested.score import may_report, rules_of

FEW = MonteCarlo(40)


def every_llr(inside, cases, people, bernoulli):
    """Signed LLRs of the windows in the rows of `inside`, for the data sets in the columns."""
    c, n, total, everyone = (
        inside @ cases,
        (inside @ people)[:, None],
        cases.sum(axis=0),
        people.sum(),
    )
    rate = total / everyone
    cells = [(c, n * rate), (total - c, (everyone - n) * rate)]
    if bernoulli:
        cells += [(n - c, n * (1 - rate)), (everyone - n - total + c, (everyone - n) * (1 - rate))]
    return np.sign(c - n * rate) * sum(special.kl_div(*cell) for cell in cells)


def check(seed, bernoulli, direction, each, count=60, penalty=None, test=FEW):
    random = np.random.default_rng(seed)
    points = random.random((count, 2))
    points = points[np.argsort(points[:, 0])]
    rate, share = random.choice([0.02, 0.5, 0.9]), random.choice([50, 100])
    people = np.ceil(each / rate * random.lognormal(0, random.choice([0, 1.5]), count))
    cases = np.maximum(random.binomial(people.astype(np.int64), rate), np.arange(count) == 0)
    people[1] += 1
    model = (Bernoulli if bernoulli else Poisson)(cases, people)
    family = Elliptic(share, min_cases=0) if penalty else Circular(share, min_cases=0)
    result = scan(Areas(*points.T), model, family, test, direction=direction)
    windows = list(naive.nested_windows(points, people, share, penalty=penalty))
    inside = np.zeros((len(windows), count))
    for row, window in zip(inside, windows):
        row[list(window[1])] = 1
    data = np.column_stack([cases, *replicates(model, test)[..., 0]])
    llr = every_llr(inside, data, people, bernoulli) * np.array([w[2] for w in windows])[:, None]
    maxima = {"high": llr, "low": -llr, "both": abs(llr)}[direction].max(axis=0)
    found = [result.clusters[0].statistic, *result.replicates]
    assert found == pytest.approx(maxima, abs=1e-9 + 1e-13 * cases.sum())


@settings(max_examples=30)
@given(seeds, st.booleans(), directions, st.sampled_from([0.05, 1, 30, 5000]))
def test_maxima_equal_those_of_all_windows(seed, bernoulli, direction, each):
    """With 5,000 cases an area, sums wrap around."""
    check(seed, bernoulli, direction, each)


@pytest.mark.parametrize("numba", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_long_rows_several_blocks_and_ellipses(seed, numba, request):
    if not numba:
        request.getfixturevalue("without_numba")
    each = [0.05, 1, 30, 5000][seed % 4]
    if seed < 2:
        check(seed, seed % 2, "both", each, 150, test=MonteCarlo(530))
    else:
        check(seed, seed % 2, "both", each, 20 if seed > 5 else 70, 0.5 if seed > 5 else None)


@given(seeds, st.booleans(), st.sampled_from([1, -1]), st.sampled_from([1, 1.3, 4]))
def test_no_window_reaches_a_best_without_clearing_its_threshold(seed, bernoulli, sign, min_risk):
    random = np.random.default_rng(seed)
    everyone = int(10 ** random.uniform(1, 7))
    total = int(np.clip(everyone * random.choice([1e-3, 0.1, 0.5, 0.95]), 1, everyone - 1))
    model = (Bernoulli if bernoulli else Poisson)([total], [everyone])
    rules = rules_of(Circular(min_risk=min_risk), model, sign, random.choice([1, 0.6]), Run())
    bests = random.choice([0, 0.5, 3, 7]) + random.choice([2, 40]) * random.random(5) ** 3
    table = thresholds.new_table(model.terms, rules, bests, 1e9)
    for size in np.ceil(everyone * random.random(30) ** random.choice([0.2, 1, 8])):
        expected, best = size * model.terms.rate, random.choice(bests)
        own = thresholds.bin_of(model.terms, expected)
        gain = table.gain[own] + table.rise[own] * thresholds.level_of(table, best) / 2**16
        least, most = (
            (max(0, total - everyone + size), min(size, total)) if bernoulli else (0, total)
        )
        sums = [np.clip(expected + sign * gain, least, most)]
        if may_report(model.terms, rules, size, sums, sign):
            assert rules.weight * statistic(model.terms, size, sums, sign, 0.0) <= best


def test_a_gain_too_large_for_16_bits_in_one_data_set():
    model, run = Poisson(np.full(20, 5000), np.ones(20)), Run().with_kernels()
    search = Circular().search(Areas(np.arange(20), np.zeros(20)), np.arange(20), model, 1, run)
    data = np.full((40, 20, 1), 5000.0)
    data[-1, :, 0] = np.where(np.arange(20) == 3, 81_000, 1000)
    llr = naive.count_score(data[-1, :, 0], model.sizes)([3], 1)
    assert search.maxima(model, Held(data)).tolist() == pytest.approx([0] * 39 + [llr])


@pytest.mark.parametrize("each", [0.05, 1, 12, 30])
@given(seeds, st.booleans(), directions)
@settings(max_examples=8)
def test_double_strides_lose_nothing(each, seed, bernoulli, direction):
    """Only vast maps have thresholds high enough for double strides, so these are forced."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            batches,
            "new_table",
            lambda *given: thresholds.new_table(*given)._replace(double_share=1e9),
        )
        check(seed, bernoulli, direction, each)
