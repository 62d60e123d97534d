"""clusterscan:elliptic"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..results.findings import COUNT_FIELDS, ELLIPSE_FIELDS, Findings
from .parameters import groups
from .parameters.define import Parameter
from .scan import Scan

if TYPE_CHECKING:
    from .run.job import Job


class Elliptic(Scan):
    ID = "elliptic"
    TITLE = "Elliptic scan"
    SUMMARY = "Finds round or elongated clusters, and says whether they could be chance."
    HELP = (
        "It tries ellipses up to five times as long as wide, at many angles, around each area "
        "(Kulldorff and others 2006), and gives SaTScan's answers.",
        "Clusters are ranked by their log likelihood ratio after a penalty for long shapes.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *groups.study(),
            *groups.counts(),
            *groups.nested(),
            groups.penalty(),
            *groups.inference(),
            *groups.scan_outputs(windows=True),
        ]

    def find(self, job: Job) -> Findings:
        study, model = job.count_model()
        return job.scan(study, model, job.nested(elliptic=True), COUNT_FIELDS + ELLIPSE_FIELDS)
