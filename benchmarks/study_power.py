"""Tango and Takahashi's comparison of methods, on North Carolina's counties and births."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..host.resources import SAMPLES
from ..scripts.lib.headless import run

SPOTS = {
    "Round, 3": ("Guilford", "Alamance", "Rockingham"),
    "Winding, 3": ("Forsyth", "Guilford", "Alamance"),
    "Winding, 4": ("Orange", "Durham", "Wake", "Johnston"),
    "Winding, 5": ("Rowan", "Iredell", "Catawba", "Burke", "Caldwell"),
}
METHODS: dict[str, dict[str, Any]] = {
    "Circular": {"METHOD": 1},
    "Elliptic": {"METHOD": 2},
    "Flexible": {"METHOD": 0},
    "Flexible, restricted at 0.2": {"METHOD": 0, "RESTRICT_ALPHA": 0.2},
    "Two-stage, binomial": {"METHOD": 3},
}


def simulate(spot: str, **parameters: Any) -> dict[str, Any]:
    return run(
        "power",
        INPUT=str(SAMPLES / "nc_sids.gpkg"),
        POPULATION="population",
        HOTSPOT=f"name IN {SPOTS[spot]}",
        RELATIVE_RISK=3,
        **parameters,
    )


def comparison() -> Iterator[list[object]]:
    """Power / exact power / cost, in 1,000 trials with 200 cases, relative risk 3 and K = 15."""
    yield ["Method", *SPOTS]
    for name, settings in METHODS.items():
        found = (simulate(spot, TOTAL_CASES=200, MAX_AREAS=15, **settings) for spot in SPOTS)
        yield [
            name,
            *(f"{r['POWER']:.3f} / {r['EXACT_POWER']:.3f} / {r['COST']:.2f}" for r in found),
        ]


def restriction() -> Iterator[list[object]]:
    """The circular scan to 50%, on the round hot spot with 235 cases."""
    yield ["Ratio", "Power", "Exact power"]
    for name, level in (("Usual", None), ("Restricted at 0.05", 0.05)):
        found = simulate("Round, 3", METHOD=1, TOTAL_CASES=235, RESTRICT_ALPHA=level)
        yield [name, found["POWER"], found["EXACT_POWER"]]


TABLES = (comparison, restriction)
