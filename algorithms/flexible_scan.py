"""clusterscan:flexible"""

from ..core.analysis import Analysis
from .parameters import data, inference, outputs, places, reporting, windows
from .parameters.define import Parameter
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
    BASIC = (
        "INPUT ID_FIELD NAME_FIELD CASES POPULATION EXPECTED VARIATION MAX_AREAS DIRECTION "
        "REPLICATES"
    )
    START = Analysis(window="flexible")

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            *data.counts(),
            *windows.size(15),
            windows.restriction(),
            *windows.contiguity(),
            *places.network(),
            inference.variation(),
            *inference.usual(),
            *reporting.usual(nested=False),
            *outputs.scan(windows=True),
        ]
