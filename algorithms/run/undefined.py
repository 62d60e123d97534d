"""A run's options for how sure its clusters are, refused where they are not defined."""

from __future__ import annotations

from typing import Any

from ...core.errors import require
from ...core.procedures import defined
from ...host.compat import plain
from ..parameters.reporting import GINI, ITERATIVE
from .arguments import Arguments


def _on(given: Arguments, name: str, off: float) -> bool:
    """A script may set an option that its algorithm does not have, and must not be ignored."""
    if given.has(name):
        return bool(given.algorithm.parameterAsDouble(given.values, name, given.context) != off)
    return str(plain(given.values.get(name))).lower() not in (
        "none",
        "",
        "false",
        f"{off:g}",
        f"{off:.1f}",
    )


def _joint(given: Arguments) -> bool:
    if given.has("JOINT_TEST"):
        return bool(given.algorithm.parameterAsBool(given.values, "JOINT_TEST", given.context))
    return _on(given, "JOINT_TEST", 0)


def _rule(given: Arguments) -> str:
    rule = given.choice("SECONDARY") if given.has("SECONDARY") else given.values.get("SECONDARY")
    return {str(ITERATIVE): "iterative", str(GINI): "gini"}.get(str(rule), "ranked")


def refuse_undefined(given: Arguments) -> None:
    offered, flexible = given.has("BORDER"), not given.has("MIN_RISK")
    holds = {
        defined.BORDER: _on(given, "BORDER", 0),
        defined.JOINT: _joint(given),
        defined.MIN_RISK: _on(given, "MIN_RISK", 1),
        defined.ITERATIVE: _rule(given) == "iterative",
        defined.GINI: _rule(given) == "gini",
        defined.OUTCOMES: given.is_set("OUTCOMES"),
        defined.OTHER_METHOD: not offered,
        defined.FLEXIBLE: flexible,
        defined.BERNOULLI: offered and given.choice("MODEL") == 1,
    }
    defined.refuse_undefined([name for name, true in holds.items() if true])
    require(
        not (offered and flexible and given.choice("SECONDARY") == 1),
        "The best window of each centre (SECONDARY) is a rule for circles and ellipses. For the "
        "flexible scan choose the best remaining window, or iterative.",
    )


def keywords(given: Arguments) -> dict[str, Any]:
    """For `core.scan`."""
    border = given.number("BORDER") or 0
    return {"reporting": _rule(given), "border": border, "joint_test": _joint(given)}
