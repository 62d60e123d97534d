"""clusterscan:connected"""

from ..core.catalogue import CONNECTED
from ..results.findings import Findings
from .parameters import data, inference, outputs, windows
from .parameters.define import Parameter, choice, number
from .run.job import Job
from .scan import EXTRA_VARIATION, Scan

COMPACT = ("double_connection", "maximum_linkage")
SPRAWLING, FEW_AREAS = 0.2, 10
"""The other methods warn of a cluster beyond both this share of the map and this many areas."""


class ConnectedScan(Scan):
    ID = "connected"
    TITLE = "Connected scan"
    SUMMARY = "Follows the links between areas to any distance, as along a river or a road."
    HELP = (
        "Upper level sets take the areas in order of their rates. The trees grow from each area, "
        "by the best neighbour at each step. Annealing adds and drops areas, at first by chance. "
        "None is sure to find the best connected set, but the p-values allow for that.",
        "Beware of clusters far larger than the truth. In our simulations of hot spots of 3 to 10 "
        "counties among 100, annealing and the dynamic tree named 39 to 46 on average, upper level "
        "sets 22 to 26, and early stopping 11 to 18. All four lost up to half of their power. A "
        "limit of 15 areas restored most of it, but annealing and the dynamic tree nearly filled "
        "that limit. So set one, and do not trust a cluster's edge.",
        "Double connection and maximum linkage stay near the true size, and suit compact clusters, "
        "but they lose a thin chain. If you do not know the shape, try the flexible scan with a "
        "restriction level of 0.2.",
    )
    BASIC = (
        "INPUT ID_FIELD NAME_FIELD CASES POPULATION EXPECTED VARIATION METHOD MAX_SHARE "
        "MAX_AREAS DIRECTION"
    )
    MANUAL = "methods#connected-scans"
    NUMBERS = (*Scan.NUMBERS, EXTRA_VARIATION)

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            *data.counts(),
            choice(
                "METHOD",
                "Method",
                windows.titles(*CONNECTED),
                "How the connected sets are listed.",
                sets="WINDOW",
            ),
            number(
                "MAX_SHARE",
                "Largest share (%)",
                50,
                (0.0, 100),
                "The most that a cluster may hold of the population or the expected cases. Most "
                "of these methods fill the room that they get, so set what would make sense, "
                "before you look at the result.",
            ),
            number(
                "MAX_AREAS",
                "Most areas in a cluster",
                None,
                (1, None),
                "A second limit on a cluster's size. Its areas may lie at any distance.",
            ),
            *windows.contiguity(),
            inference.variation(),
            *inference.usual(),
            *outputs.scan(),
        ]

    def review(self, job: Job, findings: Findings) -> None:
        if findings.result.clusters and job.analysis.window not in COMPACT:
            first = findings.result.clusters[0]
            share = first.figures["expected"] / findings.model.expected.sum()
            if share > SPRAWLING and len(first.areas) > FEW_AREAS:
                job.log.warn(
                    f"The most likely cluster has {len(first.areas):,} areas and {share:.0%} of "
                    "the expected cases. This method strings together areas that stand out by "
                    "chance, so any true cluster may be far smaller. Report this p-value, but to "
                    "locate the cluster, lower the largest share (MAX_SHARE) or use the flexible "
                    "scan with a restriction level."
                )
