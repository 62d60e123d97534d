"""clusterscan:circular"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..results.findings import CIRCLE_FIELDS, COUNT_FIELDS, Findings
from .parameters import groups
from .parameters.define import Parameter
from .scan import Scan

if TYPE_CHECKING:
    from .run.job import Job


class Circular(Scan):
    ID = "circular"
    TITLE = "Circular scan"
    SUMMARY = "Finds compact clusters, and says whether they could be chance."
    HELP = (
        "It tries circles of every size around each area (Kulldorff 1997), and gives SaTScan's "
        "answers. It is the most exact method for a round cluster, but takes in ordinary areas "
        "around a long one.",
        "Choose the cases, and either the population or the expected cases.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *groups.study(),
            *groups.counts(),
            *groups.nested(),
            groups.restriction(),
            *groups.inference(),
            *groups.scan_outputs(windows=True),
        ]

    def find(self, job: Job) -> Findings:
        study, model = job.count_model()
        return job.scan(study, model, job.nested(elliptic=False), COUNT_FIELDS + CIRCLE_FIELDS)
