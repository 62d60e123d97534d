"""clusterscan:elliptic"""

from ..core.analysis import Analysis
from .parameters import data, inference, outputs, places, reporting, windows
from .parameters.define import Parameter
from .scan import CountScan


class EllipticScan(CountScan):
    ID = "elliptic"
    TITLE = "Elliptic scan"
    SUMMARY = "Finds round or elongated clusters, and says whether they could be chance."
    HELP = (
        "It tries ellipses up to five times as long as wide, at many angles, around each area "
        "(Kulldorff and others 2006), and gives SaTScan's answers.",
        "Clusters are ranked by their log likelihood ratio after a penalty for long shapes.",
    )
    BASIC = (
        "INPUT ID_FIELD NAME_FIELD CASES POPULATION EXPECTED VARIATION MAX_SHARE DIRECTION "
        "REPLICATES"
    )
    START = Analysis(window="elliptic")

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            *data.counts(),
            *data.outcomes(),
            *windows.size(),
            *windows.largest_share(),
            windows.penalty(),
            windows.restriction(),
            places.sites(),
            inference.variation(),
            *inference.usual(),
            *reporting.usual(nested=True),
            *outputs.scan(windows=True, more=[outputs.members(usual=False)]),
            outputs.satscan_folder(),
        ]
