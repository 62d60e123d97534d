"""The numbers beside the reports' charts fit their margin."""

import pytest

from clusterscan.results.reports.drawing import Axis


@pytest.mark.parametrize(
    ("top", "labels"),
    [
        (40_000, "0 10000 20000 30000 40000"),
        (700_000, "0 200k 400k 600k"),
        (1_900_000, "0 0.5M 1M 1.5M"),
        (3_800_000, "0 1M 2M 3M"),
    ],
)
def test_large_counts_are_in_thousands_or_millions(top, labels):
    assert [label for _, label in Axis(0, top, 170, 22, 4).ticks] == labels.split()
