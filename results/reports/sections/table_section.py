"""The table of all clusters, and the areas of those that are not given in full."""

from __future__ import annotations

from typing import Any

from ...findings import Findings
from ...text import figures, naming, times, wording
from .first_section import IN_FULL

ROWS = 100
WORDS = ("place", "site", "start_date", "direction", "status")
"""The columns that hold words. `start_date` stands for the whole period."""


def content(findings: Findings) -> dict[str, Any] | None:
    records = findings.records[:ROWS]
    if not records:
        return None
    names = figures.columns(records, _needless(findings))
    unit = naming.unit(findings.study).title()
    headings = {**figures.HEADINGS, "cluster": "No.", "n_areas": f"{unit}s", "start_date": "Period"}
    later = ((place + 1, findings.members(place)) for place in range(IN_FULL, len(records)))
    return {
        "names": names,
        "headings": [headings[name] for name in names],
        "words": WORDS,
        "rows": [[_cell(findings, name, record) for name in names] for record in records],
        "dates": [f"{one.get('start_date')} to {one.get('end_date')}" for one in records],
        "smallest_p": wording.smallest_p_note(findings),
        "members": [(rank, naming.listed(ids)) for rank, ids in later if ids],
    }


def _needless(findings: Findings) -> list[str]:
    """The fields that add little to the others, and would make the table too wide to print."""
    return [
        "end_date",
        *["status"] * (findings.previous is None),
        *["direction"] * (len({one["direction"] for one in findings.records}) == 1),
        *["obs_exp"] * (findings.analysis.in_time or bool(findings.study.names)),
    ]


def _cell(findings: Findings, name: str, record: dict[str, Any]) -> str:
    if name == "place":
        return naming.place(findings.place_names[record["cluster"] - 1], 1) or ""
    return times.of_record(record) if name == "start_date" else figures.shown(name, record[name])
