"""Judges an analysis by the rules of what combines with what."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Callable

from .analysis import Analysis
from .catalogue import USUAL_FLEXIBLE_AREAS
from .errors import InputError
from .rules import ALTERNATIVES, RULES, Rule, Verdict


def traits_of(analysis: Analysis) -> set[str]:
    choices = {f"{name}={word}" for name, word in analysis.settings().items()}
    return {*analysis.changed_from(Analysis()), *choices, *["IN_SPACE"] * (not analysis.in_time)}


def misfits(analysis: Analysis) -> dict[str, Rule]:
    """Every setting or choice that would not fit this analysis, whether it is in use or not."""
    traits = traits_of(analysis)
    broken = [rule for rule in RULES if not rule.holds(traits)]
    return {setting: rule for rule in reversed(broken) for setting in rule.settings.split()}


def objections(analysis: Analysis, names: Iterable[str]) -> dict[str, Rule]:
    """The rule that goes against each of these parameters as it is set, where one does."""
    unfit, settings = misfits(analysis), analysis.settings()
    found = {name: unfit.get(f"{name}={settings.get(name)}") or unfit.get(name) for name in names}
    return {name: rule for name, rule in found.items() if rule}


def refusal(label: str, rule: Rule) -> InputError:
    return InputError(f"{label} cannot be used as it is set. {rule.reason}")


def checked(
    analysis: Analysis, usual: Analysis, label: Callable[[str], str], warn: Callable[[str], None]
) -> Analysis:
    """The analysis without the settings that do not apply to it. Raises if one is refused.

    `usual` has the defaults of the algorithm, which draw no objection. `label` gives the words by
    which the user knows a parameter.
    """
    against = objections(analysis, analysis.changed_from(usual))
    for name, rule in against.items():
        # Power offers the settings of all methods at once, and passes over those of the others.
        passed_over = analysis.task == "power" and name in rule.settings.split()
        if rule.verdict is Verdict.REFUSED and not passed_over:
            raise refusal(label(name), rule)
    unused = [name for name, rule in against.items() if rule.verdict is not Verdict.REFUSED_BY_DATA]
    neutral = Analysis().settings()
    kept = replace(
        analysis,
        data={name: value for name, value in analysis.data.items() if name not in unused},
        **{name.lower(): neutral[name] for name in unused if name in neutral},
    )
    if kept.window == "flexible" and kept.max_areas is None:
        kept = replace(kept, max_areas=USUAL_FLEXIBLE_AREAS)
    for group in ALTERNATIVES:
        if len(given := [label(name) for name in group if name in traits_of(kept)]) > 1:
            raise InputError(f"Choose exactly one of {' and '.join(given)}, and clear the rest.")
    for name in unused:
        warn(f"{label(name)} was not used. {against[name].reason}")
    return kept
