"""Damaged files end in a result, or in a message that names a file. Never in a traceback."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qgis.core import QgsProcessingException
from support.layers import records
from support.satscan import IDS, IN_TIME, dated_cases, imported, write_analysis

from clusterscan.layers.satscan.prm.settings import SETTINGS

ANALYSES = {
    "Poisson": ({}, {}),
    "Bernoulli": ({"ctl": [(name, 40) for name in IDS]}, {"ModelType": 1, "ControlFile": "a.ctl"}),
    "normal": ({"cas": [(name, 2, n * n % 7) for n, name in enumerate(IDS)]}, {"ModelType": 5}),
    "space-time": (
        {
            "cas": [(*row, "ab"[n % 2]) for n, row in enumerate(dated_cases()[::7])],
            "pop": [(name, d, 90, s) for name in IDS for d in (19, "2020/1/9") for s in "ab"],
        },
        IN_TIME,
    ),
}
ODD = (
    b"0 1 2 3 4 7 -1 y 0.5 1e9 1e308 1e-320 nan 99999999999999999999 2020/1/9 1400/1/1 9999/12/31 "
    b'13/13/13 p1 . " , = [ [Input] \xff\xfe \xc2\xb2 \xd9\xa3 \x00 a.prm a.geo <b>'
)
WORDS = st.sampled_from([*ODD.split(), b"", b"\n", b"9" * 5000])
PLACE = st.integers(0, 10**6)
MUTATIONS = st.tuples(st.sampled_from("wwwssldcb"), PLACE, PLACE, WORDS)


def mutate(folder, how, which, where, word):
    """Change a word, set a setting, lose a line, double one, cut the file, or insert bytes."""
    files = sorted(folder.iterdir())
    path = folder / "a.prm" if how == "s" else files[which % len(files)]
    content = path.read_bytes()
    pieces = re.split(rb"([ =\n])", content) if how == "w" else content.splitlines(True) or [b""]
    at, byte = where % len(pieces), where % (len(content) + 1)
    if how == "s":
        name = list(SETTINGS.values())[where % len(SETTINGS)].name.encode() + b"="
        pieces = [line for line in pieces if not line.startswith(name)] + [name + word + b"\n"]
    elif how in "wld":
        at -= at % 2 * (how == "w")
        pieces[at] = {"w": word, "l": b"", "d": pieces[at] * 2}[how]
    else:
        pieces = [content[:byte], *([word, content[byte:]] if how == "b" else [])]
    path.write_bytes(b"".join(pieces))


@pytest.mark.parametrize("name", ANALYSES)
@given(mutations=st.lists(MUTATIONS, min_size=1, max_size=3))
def test_mutated_files(name, mutations, tmp_path_factory):
    files, settings = ANALYSES[name]
    file = write_analysis(tmp_path_factory.mktemp("mutated"), files, **settings)
    for mutation in mutations:
        mutate(file.parent, *mutation)
    try:
        found = imported(file, REPLICATES=9)
    except QgsProcessingException as error:
        message = str(error)
    else:
        assert len(records(found["OUTPUT"])) >= 1
        assert 0 <= found["LLR"] < float("inf")
        return
    assert "Traceback" not in message
    assert re.search(r'"a\.\w+"', message)
