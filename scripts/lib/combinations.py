"""The page of what combines with what, from the table that the plugin itself reads."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from ...core import support
from ...core.analysis import Analysis
from ...core.catalogue import CONNECTED, MODELS, TWO_STAGE, WINDOWS
from ...core.rules import ALTERNATIVES, RULES, Verdict

INTRODUCTION = """# What combines with what

`scripts/reference` writes this page from the table that decides every refusal, and what the dock
shows. A setting that does not fit is never ignored in silence. Either the run stops and says why
(**no**), or the setting is left out with a warning (*unused*). A parameter that an algorithm does
not have draws a warning too.
"""
ROWS = (
    "WINDOW=flexible WINDOW=whole_map OUTCOMES SERIES STRATA COVARIATES EXPECTED TREND WEEKDAYS "
    "MAX_SHARE MAX_AREAS MAX_RADIUS MIN_CASES MIN_RISK RESTRICT_ALPHA PENALTY NEIGHBOURS DIRECTION "
    "P_METHOD=gumbel SECONDARY=iterative SECONDARY=gini BORDER JOINT_TEST"
)
BY_WINDOW: dict[str, tuple[str, ...]] = {
    **{WINDOWS[key].title: (key,) for key in ("circular", "elliptic", "flexible")},
    "Connected": CONNECTED,
    "Two-stage": TWO_STAGE,
    "Whole map": ("whole_map",),
}


def _analyses() -> Iterator[Analysis]:
    """Every model with every window that it can have, in space and in time."""
    for model, window, in_time in itertools.product(MODELS, WINDOWS, (False, True)):
        one = Analysis(model=model, window=window, in_time=in_time, data={"POPULATION_TABLE": ""})
        if not support.objections(one, ["MODEL", "WINDOW"]):
            yield one


def _cell(setting: str, analyses: list[Analysis]) -> str:
    rules = [(one.in_time, support.misfits(one).get(setting)) for one in analyses]
    fitting = {in_time for in_time, rule in rules if rule is None}
    if fitting == {in_time for in_time, _ in rules}:
        return "yes"
    if fitting:
        return "in time" if True in fitting else "in space"
    unused = all(rule and rule.verdict is Verdict.UNUSED for _, rule in rules)
    return "*unused*" if unused else "**no**"


def _matrix(title: str, settings: list[str], columns: dict[str, list[Analysis]]) -> str:
    lines = [
        f"## {title}\n",
        f"| Setting | {' | '.join(columns)} |",
        "|---" * (1 + len(columns)) + "|",
    ]
    for setting in settings:
        cells = (_cell(setting, own) for own in columns.values())
        lines.append(f"| `{setting}` | {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _named(settings: str) -> str:
    return ", ".join(f"`{name}`" for name in settings.split())


def page() -> str:
    every, rows = list(_analyses()), ROWS.split()
    windows = {name: [a for a in every if a.window in keys] for name, keys in BY_WINDOW.items()}
    models = {entry.name: [a for a in every if a.model == key] for key, entry in MODELS.items()}
    reasons = [
        f"| {_named(rule.settings)} | It {rule.verdict.value}. | {rule.reason} |" for rule in RULES
    ]
    return "\n".join(
        [
            INTRODUCTION,
            _matrix("By window", [row for row in rows if not row.startswith("WINDOW")], windows),
            _matrix("By model", rows, models),
            "## The reasons\n",
            "| Setting | Where it does not fit | What the message says |\n|---|---|---|",
            *reasons,
            "\n## Alternatives\n\nA run takes only one parameter of each group.\n",
            *(f"- {_named(' '.join(group))}" for group in ALTERNATIVES),
            "",
        ]
    )
