"""A seed gives what it gave at 531b107 on Linux, which `seeded.json` holds."""

import json
from pathlib import Path

import pytest
from support.seeded import analyses, summary

RELEASED = json.loads(Path(__file__).with_name("seeded.json").read_text("utf-8"))


@pytest.mark.parametrize("numba", [True, False])
@pytest.mark.parametrize("name", RELEASED)
def test_seeded_results_stand(name, numba, request):
    if not numba:
        request.getfixturevalue("without_numba")
    found, released = summary(analyses()[name]()), RELEASED[name]
    assert (found["areas"], found["p"]) == (released["areas"], released["p"])
    # The last digits of a logarithm depend on the system's library.
    assert found["statistics"] == pytest.approx(released["statistics"], rel=1e-12)
