"""Made-up analyses, one for each further setting, against the answers that SaTScan gave."""

import json
import math

import pytest
from support.layers import records
from support.satscan import clusters_of, imported

from clusterscan.host import resources

FOLDER = resources.ROOT / "tests" / "data" / "analyses"
ENTRIES = [
    pytest.param(entry, id=entry["name"])
    for entry in json.loads((FOLDER / "analyses.json").read_text("utf-8"))
]


@pytest.mark.parametrize("entry", ENTRIES)
def test_members_dates_ratios_and_p_values_are_satscans(entry):
    file = FOLDER / entry["name"] / "a.prm"
    found = imported(file, ALPHA=1)
    everywhere = {row["id"] for row in records(found["OUTPUT"])}
    ours, wanted = clusters_of(found), entry["clusters"]
    assert len(ours) >= len(wanted)
    for (ids, *period, llr), own, other in zip(ours, found.clusters, wanted):
        assert ids == (set(other["ids"]) or everywhere)
        assert period == [other[key] for key in ("start", "end") if key in other]
        assert llr == pytest.approx(other["llr"], abs=1e-4)
        if "MonteCarloReps=0" in file.read_text():
            assert own["p_value"] is None
        else:
            error = math.sqrt(2 * other["p"] * (1 - other["p"]) / 999)
            assert own["p_value"] == pytest.approx(other["p"], abs=4 * error + 0.003)
