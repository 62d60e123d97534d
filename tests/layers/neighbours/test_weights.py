"""The text of GAL and GWT files, and the test of their links, which need no QGIS."""

import numpy as np
import pytest
from hypothesis import given
from scipy.spatial import Delaunay
from support.maps import seeds

from clusterscan.core import InputError
from clusterscan.layers.neighbours.nearness import look_scattered
from clusterscan.layers.neighbours.weights import parse_weights


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("3\r\na 1\r\nb\r\nb 1\r\na\r\nc 0\r\n", None),
        ("0 3 my map FIPS\na 1\nb\nb 1\na\nc 0\n", "FIPS"),
        ("0 3 Unknown Unknown\na b 0\nb a 1.5e3\na a 1\n", None),
        ("0 3 map id\r\na b   1\r\nb a   1\r\n", "id"),
    ],
)
def test_dialects(text, key):
    found = parse_weights(text, "It")
    assert (found.key, found.size, found.pairs) == (key, 3, [("a", "b"), ("b", "a")])


@pytest.mark.parametrize(
    ("text", "message"),
    [("0 3 m id\na b 1\nb a 1\nb c", 'damaged at "b c"'), ("2\na b 1\nb c 1", "names 3")],
)
def test_damaged_gwt_files(text, message):
    with pytest.raises(InputError, match=message):
        parse_weights(text, "It")


@given(seeds)
def test_links_look_scattered_only_in_another_order(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((rng.integers(30, 300), 2)) ** rng.choice([1, 3])
    pairs = Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    assert not look_scattered(points, pairs)
    assert look_scattered(rng.permutation(points), pairs)
