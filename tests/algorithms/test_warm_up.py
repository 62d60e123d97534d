"""A method's warm-up compiles every kernel that its run from the dock will call."""

import pytest
from qgis.core import QgsProcessingContext
from support.layers import sample, scan

from clusterscan.algorithms.run import warm_up
from clusterscan.algorithms.run.arguments import Arguments
from clusterscan.algorithms.run.choices import analysis_of
from clusterscan.core import jit
from clusterscan.host.resources import SAMPLES

VALUE = {"VALUE": "cases"}
RUNS = [
    ("flexible", {}),
    ("flexible", {"MODEL": 1}),
    ("circular", {}),
    ("elliptic", {"MAX_AREAS": 10}),
    ("values", {**VALUE, "MODEL": 0}),
    ("values", {**VALUE, "MODEL": 3}),
    ("connected", {"METHOD": 2}),
    (
        "spacetime",
        {
            "CASE_TABLE": str(SAMPLES / "germany_meningococcal.csv"),
            "CASE_ID": "id",
            "CASE_DATE": "date",
            "TIME_UNIT": 2,
            "MAX_SHARE": 5,
            "MAX_DURATION": 6,
            "INPUT": str(SAMPLES / "germany_districts.gpkg"),
        },
    ),
    ("semiparametric", {"CORRECTION": 2, "MAX_AREAS": 10}),
    ("power", {"HOTSPOT": "cases > 7", "TOTAL_CASES": 500, "TRIALS": 10}),
]


def kernels_of(work, monkeypatch):
    """Each entry point that the work calls, with the types that it is compiled for."""
    from numba import typeof

    engine, called = jit.engine(), set()
    entry = engine.entry

    def noting(function):
        def call(*arguments):
            called.add((function.__name__, *map(typeof, arguments)))
            return entry(function)(*arguments)

        return call

    with monkeypatch.context() as patch:
        patch.setattr(engine, "entry", noting)
        work()
    return called


@pytest.mark.parametrize(("algorithm", "values"), RUNS)
def test_a_run_needs_nothing_more(algorithm, values, plugin, monkeypatch):
    given = Arguments(plugin.provider.algorithm(algorithm), values, QgsProcessingContext())
    _, _, *arguments = warm_up.task_for(analysis_of(given))
    layer = sample("ny_leukemia")
    compiled = kernels_of(lambda: warm_up.warm_up(*arguments), monkeypatch)
    needed = kernels_of(lambda: scan(layer, algorithm, **values), monkeypatch)
    assert needed
    assert [kernel[0] for kernel in needed - compiled] == []
