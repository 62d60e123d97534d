"""Overlapping clusters, limits on what is reported, and Gini clusters beside the others."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import naive, naive_time
from support.cylinders import fewer, random_study, times
from support.maps import TEST, assert_same_clusters, directions, random_map, seeds

from clusterscan.core import (
    Areas,
    Circular,
    Elliptic,
    Flexible,
    InputError,
    MonteCarlo,
    Poisson,
    scan,
)

BARS = {
    "no_centres": lambda inside, around: inside or around,
    "not_centred_inside": lambda inside, around: inside,
    "not_around_centre": lambda inside, around: around,
    "not_both": lambda inside, around: inside and around,
    "any": lambda inside, around: False,
}
overlaps = st.sampled_from(list(BARS))


def naive_overlapping(scored, overlap):
    """`scored` are every window's statistic, tie, centre, members and period."""
    left = []
    for centre in {one[2] for one in scored}:
        own = [one for one in scored if one[2] == centre and one[0] > 1e-10]
        while own:
            left.append(naive._best(own))
            own = [one for one in own if not naive_time._touch(one[4], left[-1][4])]
    # Of equal windows, that with the fewest areas and then the lowest id goes first.
    left, kept = [(one[0], (len(one[3]), one[2], one[1]), *one[2:]) for one in left], []
    while left:
        left.remove(new := naive._best(left))
        rivals = [old for old in kept if naive_time._touch(old[4], new[4])]
        if not any(BARS[overlap](new[2] in old[3], old[2] in new[3]) for old in rivals):
            kept.append(new)
    return kept


@given(seeds, overlaps, directions, st.sampled_from([None, None, None, 0.5]), st.booleans())
def test_overlap_and_reported_limits_in_space(seed, overlap, direction, penalty, limited):
    data, limits = random_map(seed), {"max_share": 30, "max_radius": 1.5} if limited else {}
    family = Circular() if penalty is None else Elliptic(penalty=penalty)
    parts, settings = (data.areas, data.model(), family, TEST), {"direction": direction, "alpha": 1}
    found = scan(*parts, overlap=overlap, reported=limits, **settings)
    windows = list(naive.nested_windows(data.points, data.population, penalty=penalty, **limits))
    score = naive.count_score(data.cases, data.population, min_cases=2)
    scored = [(*one, (0, 0)) for one in naive._scored(windows, score, direction)]
    assert_same_clusters(found, [(one[3], one[0]) for one in naive_overlapping(scored, overlap)])
    assert np.array_equal(found.replicates, scan(*parts, **settings).replicates)


@fewer
@given(seeds, overlaps, times, st.sampled_from([50, 25]))
def test_overlap_and_reported_limits_in_time(seed, overlap, periods, share):
    data, study = random_study("poisson", seed)
    parts, settings = (data.areas, study.model, Circular(), TEST), {"periods": periods, "alpha": 1}
    found = scan(*parts, overlap=overlap, reported={"max_share": share}, **settings)
    windows = list(naive.nested_windows(data.points, study.sizes.sum(axis=1), share * (1 + 1e-12)))
    listed = naive_time.periods_of(periods, study.data.shape[1])
    scores = naive_time.scores(study, study.data, windows, listed, "high", 2)
    scored = [
        (score, (tie, last - first, first), centre, members, (first, last))
        for row, (first, last) in zip(scores, listed)
        for score, (centre, members, _, tie) in zip(row, windows)
    ]
    assert [(one.areas, one.period) for one in found.clusters if one.statistic > 1e-10] == [
        one[3:] for one in naive_overlapping(scored, overlap)
    ]
    assert np.array_equal(found.replicates, scan(*parts, **settings).replicates)


LINE = Areas(np.arange(14) ** 1.1, np.zeros(14))
HOT = Poisson([90, 20, 90, *[20] * 10, 70], np.ones(14))


def test_gini_clusters_stand_among_the_others_once_each_and_are_marked():
    ranked, gini, both = (
        scan(LINE, HOT, Circular(), reporting=rule).clusters
        for rule in ("ranked", "gini", "gini_and_ranked")
    )
    assert [one.areas for one in ranked] == [(0, 1, 2), (13,)]
    assert [one.areas for one in gini] == [(0,), (2,), (13,)]
    marked = [(one.areas, one.figures["gini"]) for one in both]
    assert marked == [((0, 1, 2), 0), ((0,), 1), ((2,), 1), ((13,), 1)]


def test_without_replicates_every_cluster_counts_towards_the_gini_coefficient():
    model = Poisson([22, 20, 23, *[20] * 11], np.ones(14))
    assert not any(row.chosen for row in scan(LINE, model, Circular(), reporting="gini").gini)
    untested = scan(LINE, model, Circular(), MonteCarlo(0), reporting="gini")
    assert [one.areas for one in untested.clusters] == [(2,), (0,)]


@pytest.mark.parametrize("ids", ["abcdefgh", "bacdefgh"])
def test_of_two_centres_with_the_same_window_the_lower_id_goes_first(ids):
    areas = Areas(np.arange(8) ** 1.1, np.zeros(8), ids)
    found = scan(areas, Poisson([90, 90, *[20] * 6], np.ones(8)), Circular(), overlap="not_both")
    assert ids[found.clusters[0].centre] == "a"


@pytest.mark.parametrize(
    ("family", "settings", "words"),
    [
        (Flexible([(0, 1)], 2), {"overlap": "any"}, "circles and ellipses"),
        (Circular(secondary="remaining"), {"overlap": "any"}, "best windows of the centres"),
        (Circular(), {"overlap": "some"}, "must be one of"),
        (Circular(), {"overlap": "any", "border": 9}, "no overlap"),
        (Circular(), {"reported": {"max_share": 0}}, "above 0"),
        (Circular(), {"reported": {"min_cases": 3}}, "takes only"),
        (Circular(), {"reported": {"max_semi_minor": 3}}, "no limit `max_semi_minor`"),
    ],
)
def test_what_has_no_meaning_is_refused(family, settings, words):
    with pytest.raises(InputError, match=words):
        scan(LINE, HOT, family, **settings)
