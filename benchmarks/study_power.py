"""Every method for counts on the same hot spots, among North Carolina's counties and births."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..algorithms.power_simulation import METHODS
from ..host.resources import SAMPLES
from ..scripts.lib.headless import run

SPOTS = {
    "Round, 3": "Guilford Alamance Rockingham",
    "Round, 7": "Wayne Greene Lenoir Johnston Wilson Duplin Sampson",
    "Long, 8": "Buncombe McDowell Burke Catawba Iredell Rowan Davidson Randolph",
    "Winding, 4": "Orange Durham Wake Johnston",
    "Winding, 5": "Rowan Iredell Catawba Burke Caldwell",
    "Winding, 10": "Moore Hoke Robeson Bladen Pender Onslow Jones Lenoir Pitt Edgecombe",
}
RESTRICTED = {"METHOD": 0, "RESTRICT_ALPHA": 0.2}


def settings() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """First with the paper's limit of 15 areas, and then with room to spare."""
    yield "Flexible scan", "15", {"METHOD": 0, "MAX_AREAS": 15}
    for most in (15, 50):
        yield "Flexible, restricted at 0.2", str(most), {**RESTRICTED, "MAX_AREAS": most}
    for method, name in list(enumerate(METHODS))[1:]:
        if name.startswith("Two-stage"):
            yield name, "none", {"METHOD": method}
        else:
            yield name, "15", {"METHOD": method, "MAX_AREAS": 15}
            yield name, "50%", {"METHOD": method}


def simulate(spot: str, risk: float = 3, **parameters: Any) -> dict[str, Any]:
    return run(
        "power",
        INPUT=str(SAMPLES / "nc_sids.gpkg"),
        POPULATION="population",
        HOTSPOT=f"name IN {tuple(SPOTS[spot].split())}",
        RELATIVE_RISK=risk,
        **parameters,
    )


def _cell(spot: str, found: dict[str, Any]) -> str:
    named = found["SENSITIVITY"] * len(SPOTS[spot].split()) / found["PPV"] / found["POWER"]
    return f"{found['POWER']:.2f} / {found['EXACT_POWER']:.2f} / {found['COST']:.1f} / {named:.0f}"


def comparison() -> Iterator[list[object]]:
    """Power / exact power / cost / areas named, in 1,000 trials of 200 cases at relative risk 3."""
    yield ["Method", "Limit", "False alarms", *SPOTS]
    for name, limit, given in settings():
        alarms = simulate("Round, 3", 1, TOTAL_CASES=200, **given)["POWER"]
        cells = (_cell(spot, simulate(spot, TOTAL_CASES=200, **given)) for spot in SPOTS)
        yield [name, limit, alarms, *cells]


def restriction() -> Iterator[list[object]]:
    """The circular scan to 50%, on the round hot spot of 3 with 235 cases."""
    yield ["Ratio", "Power", "Exact power"]
    for name, level in (("Usual", None), ("Restricted at 0.05", 0.05)):
        found = simulate("Round, 3", METHOD=1, TOTAL_CASES=235, RESTRICT_ALPHA=level)
        yield [name, found["POWER"], found["EXACT_POWER"]]


TABLES = (comparison, restriction)
