"""How a result's fields are headed and rounded, in the log, the dock and the report."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import times

HEADINGS = {
    "cluster": "Cluster",
    "place": "Place",
    "direction": "Kind",
    "n_areas": "Areas",
    "start_date": "From",
    "end_date": "To",
    "n_obs": "Obs.",
    "censored": "Censored",
    "cases": "Cases",
    "expected": "Expected",
    "obs_exp": "Obs/exp",
    "rel_risk": "Rel. risk",
    "rr_low": "At least",
    "rr_high": "At most",
    "mean_in": "Mean in",
    "mean_out": "Mean out",
    "sd_in": "SD in",
    "sd_out": "SD out",
    "llr": "LLR",
    "statistic": "Statistic",
    "raw_p": "Raw p",
    "p_value": "p",
    "q_value": "q",
    "gini": "Gini",
    "recurrence": "By chance once in",
    "status": "Status",
}
USUAL_LEVEL = 0.05
_MOMENTS = ("n_obs", "mean_in", "mean_out", "sd_in", "sd_out")


def columns(records: Sequence[Mapping[str, Any]], without: Iterable[str] = ()) -> list[str]:
    """The fields worth a column. Moments of a 0/1 outcome only repeat its counts."""
    filled = {name for record in records for name, value in record.items() if value is not None}
    filled -= {*without, *(_MOMENTS if {"cases", "mean_in"} <= filled else ())}
    return [name for name in HEADINGS if name in filled]


def stated_level(alpha: float) -> float | None:
    """None for an ALPHA of 1, which only asks for every cluster and calls none significant."""
    return alpha if alpha < 1 else None


def probability(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 else f"{value:.2g}"


def bound(record: Mapping[str, Any]) -> str:
    """Such as 'at least 1.50', or '' for a cluster whose relative risk has no bound."""
    known = [name for name in ("rr_low", "rr_high") if record.get(name) is not None]
    return "".join(f"{HEADINGS[name].lower()} {shown(name, record[name])}" for name in known)


def bound_sentence(record: Mapping[str, Any]) -> str:
    if not (words := bound(record)):
        return ""
    low = record.get("rr_low")
    tells = record["rr_high"] < 1 if low is None else low > 1
    doubt = "" if tells else ", so it may be no different"
    return f"Allowing for the search, the risk is {words} times the risk elsewhere{doubt}."


def shown(name: str, value: Any) -> str:
    if value is None:
        return "∞" if name == "rel_risk" else ""
    if isinstance(value, (str, datetime.date)):
        return str(value)
    if name == "gini":
        return "yes" if value else "no"
    if name == "recurrence":
        return times.interval(value)
    if name in ("raw_p", "p_value", "q_value"):
        return probability(value)
    if name in ("rr_low", "rr_high"):  # Rounding must not make a bound claim more.
        return f"{(math.floor if name == 'rr_low' else math.ceil)(value * 100) / 100:,.2f}"
    if name in ("llr", "statistic"):
        return f"{value:,.3f}"
    if name in ("obs_exp", "rel_risk") or (name in ("cases", "expected") and value % 1):
        return f"{value:,.2f}"
    if value % 1 == 0:
        return f"{value:,.0f}"
    return f"{value:,.2f}" if abs(value) >= 100 else f"{value:.4g}"
