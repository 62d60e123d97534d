"""clusterscan:twostage"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..results.findings import COUNT_FIELDS, Findings
from .parameters import groups
from .parameters.define import Parameter, choice
from .scan import Scan

if TYPE_CHECKING:
    from .run.job import Job


class TwoStage(Scan):
    ID = "twostage"
    TITLE = "Two-stage test"
    SUMMARY = "Finds clusters of any shape and any length, such as along a river."
    HELP = (
        "It flags each area that stands out on its own, then asks whether more flags are "
        "connected than chance would give (Wang and Yue 2013). A single area is never a cluster, "
        "and finding none is a normal result.",
        "It needs areas that each expect about five cases or more. For smaller ones use the "
        "flexible scan.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *groups.study(),
            groups.cases(),
            *groups.at_risk(),
            groups.missing(),
            choice(
                "METHOD",
                "Second stage",
                ["Binomial", "Permutation"],
                "Binomial needs no replicates and can cross a gap, but its p-values are "
                "approximate and somewhat too small. Permutation is valid, and cautious.",
            ),
            *groups.two_stages(),
            *groups.contiguity(),
            *groups.inference(directions=2),
            *groups.scan_outputs(),
        ]

    def find(self, job: Job) -> Findings:
        from ..core import two_stage

        study, model = job.count_model()
        method = job.two_stage(study, permutation=job.arguments.choice("METHOD") == 1)
        job.log.phase("Testing", 92)
        parts = model, method, job.monte_carlo()
        result = two_stage(study.areas, *parts, **job.test())
        return job.findings(study, result, (*COUNT_FIELDS, "junctions", "raw_p"), parts)
