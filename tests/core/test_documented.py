"""Each public name of the library documents every argument, and has an example that runs."""

import doctest
import inspect
import re

import numpy as np
import pytest

from clusterscan import core

PUBLIC = {name: getattr(core, name) for name in core.__all__}
DOCUMENTED = sorted(PUBLIC.keys() - {"InputError", "Cancelled"})


def own_docstring(item):
    """`inspect.getdoc` would take that of a base class."""
    return inspect.cleandoc(item.__doc__ or "")


def section(item, title):
    found = re.search(rf"^{title}:\n((?: .*\n?)+)", own_docstring(item), re.M)
    return found[1] if found else ""


def described_arguments(item):
    return sorted(re.findall(r"^ {4}\**(\w+): \S", section(item, "Args"), re.M))


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_arguments_described_are_those_of_the_signature(name):
    assert described_arguments(PUBLIC[name]) == sorted(inspect.signature(PUBLIC[name]).parameters)


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_example_prints_what_it_says(name, without_numba):
    item, report = PUBLIC[name], []
    assert ">>>" in section(item, "Example")
    test = doctest.DocTestParser().get_doctest(
        own_docstring(item), {**PUBLIC, "np": np}, name, None, 0
    )
    assert any(example.want for example in test.examples)
    failed = doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed
    assert not failed, "".join(report)
