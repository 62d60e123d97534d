"""A small made-up table of each kind that agencies publish, with its right result."""

import json
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException
from support.dated import iso
from support.layers import records, run

FOLDER = Path(__file__).parents[2] / "data" / "dated"
ENTRIES = json.loads((FOLDER / "dated.json").read_text("utf-8"))


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["name"])
def test_each_table_gives_its_result(entry):
    given, want = dict(entry["parameters"]), entry["want"]
    given.update({name: FOLDER / given[name] for name in given if name.endswith("_TABLE")})
    try:
        found = run(entry["algorithm"], FOLDER / given.pop("INPUT"), REPLICATES=99, **given)
    except QgsProcessingException as error:
        words = want.get("stops_naming") or want.get("none_or_told")
        if words and all(word in str(error) for word in words) and "Traceback" not in str(error):
            return
        raise
    assert "stops_naming" not in want
    told = want.get("none_or_told", []) if found["CLUSTER_COUNT"] else []
    assert [word for word in want.get("warns_naming", told) if word not in found.warnings] == []
    assert found["CLUSTER_COUNT"] == want.get("clusters", found["CLUSTER_COUNT"])
    if "top" in want:
        top = found.clusters[0]
        assert want["top"] == {
            "ids": [row["id"] for row in records(found["OUTPUT"]) if row["cluster"] == 1],
            "start": iso(top["start_date"]),
            "end": iso(top["end_date"]),
            "cases": top["cases"],
        }
