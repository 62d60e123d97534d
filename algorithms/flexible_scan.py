"""clusterscan:flexible"""

from ..results.findings import COUNT_FIELDS, Findings
from .parameters import data, inference, outputs, reporting, windows
from .parameters.define import Parameter
from .run.job import Job
from .scan import CountScan


class FlexibleScan(CountScan):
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
            *data.study(),
            *data.counts(),
            *windows.size(15),
            windows.restriction(),
            *windows.contiguity(),
            *inference.usual(),
            *reporting.usual(nested=False),
            *outputs.scan(),
        ]

    def find(self, job: Job) -> Findings:
        from .reading import counting
        from .run import searching

        study, model = counting.model(job)
        return searching.scan(job, study, model, searching.flexible(job, study), COUNT_FIELDS)
