"""The table of all clusters, and the areas of those that are not given in full."""

from __future__ import annotations

from typing import Any

from ...findings import Findings
from ...text import figures, naming, wording
from .first_section import IN_FULL


def content(findings: Findings) -> dict[str, Any] | None:
    records = findings.records
    if not records:
        return None
    names = figures.columns(records, without=("status",) * (findings.previous is None))
    headings = {**figures.HEADINGS, "n_areas": f"{naming.unit(findings.study).title()}s"}
    later = ((place + 1, findings.members(place)) for place in range(IN_FULL, len(records)))
    return {
        "names": names,
        "headings": [headings[name] for name in names],
        "rows": [[figures.shown(name, record[name]) for name in names] for record in records],
        "smallest_p": wording.smallest_p_note(findings),
        "members": [(rank, naming.listed(ids)) for rank, ids in later if ids],
    }
