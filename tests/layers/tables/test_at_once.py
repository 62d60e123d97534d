"""Splitting a large text with arrays gives what splitting it row by row does."""

import csv
import io
import re

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from qgis.core import QgsProcessingFeedback

from clusterscan.host.log import Log
from clusterscan.layers.tables.files import at_once
from clusterscan.layers.tables.files.reader import read_table

PIECES = ["a", "7", " ", "é", "2024-01-01", "x" * 16, ",", ",", "\n", "\r\n", "\r", '"b,""c"', '"']
LOG = Log(QgsProcessingFeedback())


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join), st.integers(0, 1))
def test_cells_are_those_of_the_csv_module(text, skipped):
    found = at_once.split_cells("title\r\n" * skipped + text, ",", skipped, 30, LOG)
    assert found is not None or '"' in text
    if found is not None:
        rows = list(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True))
        assert [[c for c in row if c is not None] for row in zip(*found.columns)] == rows
        assert found.numbers.tolist() == [skipped + n + 1 for n in range(len(rows))]


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*PIECES[:3], *PIECES[4:], "\t"])).map("".join), st.integers(0, 2))
def test_words_are_those_of_split(text, skipped):
    numbers, words, starts, widths = at_once.split_words(text, skipped)
    lines = list(enumerate(re.split(r"\r\n?|\n", text), 1))[skipped:]
    found = [(n, list(words)[at : at + size]) for n, at, size in zip(numbers, starts, widths)]
    assert found == [(number, line.split()) for number, line in lines if line.split()]


def test_a_large_file_is_read_alike_in_both_ways(tmp_path, monkeypatch):
    numbers = np.random.default_rng(0).integers(0, 10**12, 9000).tolist()
    rows = (f'{n % 50};"Place; {n % 7000}"; {n}' + ";x" * (n % 900 == 0) for n in numbers)
    path = tmp_path / "large.csv"
    path.write_text("A title\nid;name;n\n" + "\n".join(rows) + "\n\nA note")
    tables = [read_table(path, ["id"], LOG)]
    monkeypatch.setattr(at_once, "LEAST_LETTERS", 10**9)
    tables.append(read_table(path, ["id"], LOG))
    fast, slow = ([*(list(c.values) for c in t.columns), list(t.lines), *t.misfit] for t in tables)
    assert fast == slow
    assert tables[0].misfit.any()
