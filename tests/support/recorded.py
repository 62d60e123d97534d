"""The peers' recorded answers, and the files that they are about. See tests/data/README.md."""

import json
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA, SHARED = ROOT / "tests" / "data", ROOT.parent / "shared"
ABSENT = "the reference data in ../shared is absent"


def _entries(folder, name):
    path = folder / "reference" / f"{name}.json"
    return json.loads(path.read_text("utf-8")) if path.exists() else []


def each_analysis(name, in_shared=0, having=(), algorithm=None):
    """Run a test once for each `entry` of the named file, bundled or in ../shared.

    `having` keeps the entries with one of these parameters, and `algorithm` those of that one.
    `in_shared` is how many of them only ../shared has. Without it, so many skips are reported.
    """

    def wanted(entry):
        has = not having or set(having) & set(entry["parameters"])
        return has and algorithm in (None, entry["algorithm"])

    own = list(filter(wanted, _entries(DATA, name)))
    others = [entry for entry in filter(wanted, _entries(SHARED, name)) if entry not in own]
    assert own or in_shared, f"no entry of {name}.json is chosen"
    assert len(others) >= in_shared or not _entries(SHARED, name)
    cases = [
        pytest.param(entry, id=f"{Path(entry['layer']).stem}-{number}")
        for number, entry in enumerate(own + others)
    ]
    skipped = pytest.param(None, id="absent", marks=pytest.mark.skip(reason=ABSENT))
    return pytest.mark.parametrize("entry", cases + [skipped] * (in_shared - len(others)))


def data_file(name):
    """A bundled file if there is one, or else that in ../shared. Without it the test is skipped."""
    for folder in (ROOT / "resources" / "samples", DATA, SHARED / "data"):
        if (folder / name).exists():
            return folder / name
    return pytest.skip(ABSENT)


def copied(name, folder):
    """QGIS may write to a GeoPackage that it opens, so it gets a copy."""
    return shutil.copyfile(data_file(name), folder / name)
