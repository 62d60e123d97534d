"""What the places of a study are called."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...layers.study import Study
    from ..findings import Findings


def unit(study: Study) -> str:
    """A point may be a patient's home or a town's centre, so it is not called an area."""
    return "location" if study.is_points else "area"


def members(findings: Findings, place: int) -> list[str]:
    """The ids of one cluster's areas. Those of single cases are not passed on."""
    areas = findings.result.clusters[place].areas
    return [] if findings.own_points else sorted(findings.study.ids[area] for area in areas)
