"""The bundled answers of the peers are about bundled data, and are the ones that were recorded."""

import json

import pytest
from support.recorded import DATA, ROOT

every_file = pytest.mark.parametrize("name", ["peers.json", "spacetime.json", "more.json"])


def entries(folder, name):
    return json.loads((folder / "reference" / name).read_text("utf-8"))


def is_bundled(entry):
    tables = [value for key, value in entry["parameters"].items() if key.endswith("_TABLE")]
    return all((ROOT / "resources/samples" / name).exists() for name in [entry["layer"], *tables])


@every_file
def test_no_bundled_answer_needs_other_data(name):
    assert {is_bundled(entry) for entry in entries(DATA, name)} == {True}


@every_file
def test_the_copies_are_as_recorded(name, shared):
    recorded = entries(shared, name)
    assert [entry for entry in entries(DATA, name) if entry not in recorded] == []
