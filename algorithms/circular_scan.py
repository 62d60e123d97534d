"""clusterscan:circular"""

from ..core.analysis import Analysis
from .parameters import data, inference, outputs, places, reporting, windows
from .parameters.define import Parameter
from .scan import CountScan


class CircularScan(CountScan):
    ID = "circular"
    TITLE = "Circular scan"
    SUMMARY = "Finds compact clusters, and says whether they could be chance."
    HELP = (
        "It tries circles of every size around each area (Kulldorff 1997), and gives SaTScan's "
        "answers. It is the most exact method for a round cluster, but takes in ordinary areas "
        "around a long one.",
        "Choose the cases, and either the population or the expected cases.",
    )
    BASIC = (
        "INPUT ID_FIELD NAME_FIELD CASES POPULATION EXPECTED VARIATION MAX_SHARE DIRECTION "
        "REPLICATES"
    )
    START = Analysis(window="circular")

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            *data.counts(),
            *data.outcomes(),
            *windows.size(),
            *windows.largest_share(),
            windows.restriction(),
            places.sites(),
            *places.network(),
            windows.tolerance(),
            inference.variation(),
            *inference.usual(),
            *reporting.usual(nested=True),
            *outputs.scan(windows=True, more=[outputs.members(usual=False)]),
            outputs.satscan_folder(),
        ]
