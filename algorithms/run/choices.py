"""From a run's parameters to its `Analysis`, and back."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, Callable

from ...core import support
from ...core.analysis import Analysis
from ...host.compat import plain
from ..parameters.define import label_of, setting_of, words_of
from ..parameters.reporting import SECONDARY
from .arguments import BLANK, Arguments

CHANGE_THE_ANSWER = ("BORDER", "JOINT_TEST", "MIN_RISK", "SECONDARY", "VARIATION")
"""A scan that cannot honour one of these stops, even if it has no such parameter."""


def analysis_of(given: Arguments) -> Analysis:
    """As the parameters are set, whether they combine or not."""
    start: Analysis = given.algorithm.START
    known, data, settings = start.settings(), {}, dict[str, Any]()
    for definition in given.algorithm.parameterDefinitions():
        name, setting = definition.name(), setting_of(definition)
        if definition.isDestination() or not given.is_set(name):
            continue
        value = given.value(name)
        if setting in known:
            words = words_of(definition)
            settings[setting.lower()] = (words[value] or None) if words else value
        elif value != plain(definition.defaultValue()):
            data[name] = value
    if allowed := _allowed_for_earlier(given, str(data.get("EXPECTED"))):
        data["EXPECTED_FOR"] = allowed
    return replace(start, data=data, **settings)


def _allowed_for_earlier(given: Arguments, field: str) -> tuple[str, ...]:
    """The strata and covariates behind a field that Expected counts wrote, as in a model."""
    earlier = given.made_by
    if earlier is None or earlier.algorithm != "expected":
        return ()
    # If the areas had a field of that name already, the one that was added is the last.
    names = given.layers["INPUT"].fields.names()
    if [field] != [name for name in names if re.fullmatch(r"expected(_\d+)?", name)][-1:]:
        return ()
    chosen = (earlier.parameters.get(name) for name in ("STRATA", "COVARIATES"))
    return tuple(str(one) for own in chosen if isinstance(own, list) for one in own)


def checked_analysis(given: Arguments, warn: Callable[[str], None]) -> Analysis:
    """Every parameter that was given is in the analysis, or draws a warning or a refusal."""
    labels = {setting_of(one): label_of(one) for one in given.algorithm.parameterDefinitions()}
    usual = analysis_of(Arguments(given.algorithm, {}, given.context))
    analysis = support.checked(analysis_of(given), usual, labels.__getitem__, warn)
    for name, value in given.values.items():
        if not given.has(name) and (value := plain(value)) is not False and value not in BLANK:
            warn(_not_offered(analysis, name, str(value).lower()))
    return analysis


def _not_offered(analysis: Analysis, name: str, text: str) -> str:
    """The warning for a parameter that the algorithm does not have, as a script may give."""
    if name in CHANGE_THE_ANSWER and analysis.task in ("scan", "replay"):
        asked = replace(analysis, **{name.lower(): _value_of(name, text)})
        if rule := support.objections(asked, asked.changed_from(Analysis())).get(name):
            raise support.refusal(name, rule)
    rule = support.misfits(analysis).get(name)
    warning = f"{name} was not used, since this algorithm has no such parameter."
    return f"{warning} {rule.reason}" if rule else warning


def _value_of(name: str, text: str) -> Any:
    try:
        number = float({"true": "1", "false": "0"}.get(text, text))
    except ValueError:
        return text
    if name == "VARIATION":
        return "extra" if number else "chance"
    return dict(enumerate(SECONDARY)).get(int(number)) if name == "SECONDARY" else number


def parameters_of(analysis: Analysis, algorithm: Any) -> dict[str, Any]:
    """The values with which an algorithm would make this analysis."""
    values, unfit, found = {**analysis.settings(), **analysis.data}, support.misfits(analysis), {}
    for definition in algorithm.parameterDefinitions():
        setting, words = setting_of(definition), words_of(definition)
        if (value := values.get(setting)) in (None, ()) or setting in unfit:
            continue
        value = words.index(value) if value in words else value
        found[definition.name()] = list(value) if isinstance(value, tuple) else value
    return found
