"""clusterscan:flexible"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..results.findings import COUNT_FIELDS, Findings
from .parameters import groups
from .parameters.define import Parameter
from .scan import Scan

if TYPE_CHECKING:
    from .run.job import Job


class Flexible(Scan):
    ID = "flexible"
    TITLE = "Flexible scan"
    SUMMARY = "Finds clusters of any connected shape, and says whether they could be chance."
    HELP = (
        "It tries every connected set of areas among each area's nearest neighbours (Tango and "
        "Takahashi 2005), and gives FleXScan's answers. The search is exact at every size.",
        "Choose the cases, and either the population or the expected cases. Raise the number of "
        "areas for small ones such as census tracts.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *groups.study(),
            *groups.counts(),
            *groups.size(15),
            groups.restriction(),
            *groups.contiguity(),
            *groups.inference(),
            *groups.scan_outputs(),
        ]

    def find(self, job: Job) -> Findings:
        study, model = job.count_model()
        return job.scan(study, model, job.flexible(study), COUNT_FIELDS)
