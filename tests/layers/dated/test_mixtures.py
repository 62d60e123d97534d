"""Flat data in any mixture of the published kinds has no cluster, and an outbreak has its days."""

import os

import pytest
from qgis.core import QgsProcessingException
from support.dated import iso
from support.layers import run
from support.published import Dressed, areas, calendars, written

ROUNDS = range(int(os.environ.get("CLUSTERSCAN_MIXTURES", "1")))


def answered(table, folder, model):
    """Run, and answer each question truthfully. Any other refusal fails the test."""
    given = {"ID_FIELD": "id", "REPLICATES": 19, "MAX_AREAS": 3, **table.parameters}
    given.update({"MODEL": 2} if model else {"POPULATION": "people"})
    given["CASE_TABLE"], answers = written(table.rows, folder), dict(table.answers)
    while True:
        try:
            found = run("spacetime", areas(table.map_ids, "corrections" in table.kinds), **given)
        except QgsProcessingException as error:
            if not (asked := [name for name in answers if f"({name}) to" in str(error)]):
                pytest.fail(f"{table.kinds}: {error}")
            given[asked[0]] = answers.pop(asked[0])
        else:
            assert not answers, f"{table.kinds} should have drawn a question"
            return found


@pytest.mark.parametrize("round_", ROUNDS)
@pytest.mark.parametrize(("number", "calendar"), list(enumerate(calendars(2020))))
def test_the_calendar_makes_no_cluster_and_hides_none(number, calendar, round_, tmp_path):
    seed, model = 100 * round_ + number, (number + round_) % 2
    flat = Dressed(calendar, seed, outbreak=False)
    assert answered(flat, tmp_path, model)["CLUSTER_COUNT"] == 0, flat.kinds
    table = Dressed(calendar, seed + 50, outbreak=True)
    found = answered(table, tmp_path, 1 - model)
    top = found.clusters[0]
    assert (*found.members(), iso(top["start_date"]), iso(top["end_date"])) == table.hot, (
        table.kinds
    )
    assert top["signif"]
