"""The parameter reference, from the algorithms themselves."""

from __future__ import annotations

import html
from typing import Any

from ...algorithms.algorithm import range_of
from ...algorithms.parameters.define import is_advanced
from ...host.compat import plain
from ...host.resources import ROOT
from ...plugin.provider import Provider
from . import combinations
from .headless import run_in_qgis

INTRODUCTION = """# Parameters

`scripts/reference` writes this page from the algorithms' own help. Scripts give a choice by its
number. The toolbox shows a few inputs first, and folds the others away under Advanced Parameters.
The fields of the outputs are in [results.md](results.md#fields).
"""


def _row(parameter: Any) -> str:
    words = html.unescape(parameter.help()).replace("<", "&lt;").replace("*", r"\*")
    if parameter.type() == "enum":
        words += (
            " " + "; ".join(f"**{n}** {text}" for n, text in enumerate(parameter.options())) + "."
        )
    elif parameter.type() == "number":
        words += f" Allowed: {range_of(parameter)}."
    default = plain(parameter.defaultValue())
    if default is None:
        default = "none" if parameter.flags() & parameter.Flag.FlagOptional else "required"
    return f"| `{parameter.name()}` | {parameter.description()} | {default} | {words} |"


def page() -> str:
    algorithms = [kind().create() for kind in Provider.ALGORITHMS]
    rows = [
        {
            one.name(): _row(one)
            for one in algorithm.parameterDefinitions()
            if not one.flags() & one.Flag.FlagHidden
        }
        for algorithm in algorithms
    ]
    uses = [row for own in rows for row in own.values()]
    shared: dict[str, str] = {}
    for name, row in (pair for own in rows for pair in own.items()):
        if uses.count(row) > max(1, uses.count(shared.get(name, ""))):
            shared[name] = row
    head = "| Name | Title | Default | Meaning |\n|---|---|---|---|"
    parts = [INTRODUCTION, "## Shared parameters\n", "\n".join([head, *shared.values()]) + "\n"]
    for algorithm, own in zip(algorithms, rows):
        common = [f"`{name}`" for name, row in own.items() if shared.get(name) == row]
        special = [row for name, row in own.items() if shared.get(name) != row]
        numbers = [f"`{name}`" for name, _ in algorithm.NUMBERS + algorithm.TEXTS]
        parts += [f"## {algorithm.TITLE}: `clusterscan:{algorithm.ID}`\n", algorithm.SUMMARY + "\n"]
        inputs = [one for one in algorithm.parameterDefinitions() if not one.isDestination()]
        basic = [f"`{one.name()}`" for one in inputs if not is_advanced(one)]
        parts += [f"Shown first: {', '.join(basic)}.\n", f"Shared: {', '.join(common)}.\n"]
        parts += ["\n".join([head, *special]) + "\n"] if special else []
        parts += [f"It also returns: {', '.join(numbers)}.\n"] if numbers else []
    return "\n".join(parts)


def main() -> None:
    (ROOT / "docs" / "parameters.md").write_text(page(), "utf-8")
    (ROOT / "docs" / "combinations.md").write_text(combinations.page(), "utf-8")


if __name__ == "__main__":
    run_in_qgis(main)
