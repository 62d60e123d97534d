"""clusterscan:twostage"""

from .parameters import data, inference, outputs, tables, windows
from .parameters.define import Parameter, Use, choice
from .scan import Scan


class TwoStageScan(Scan):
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
    BASIC = "INPUT ID_FIELD NAME_FIELD CASES POPULATION EXPECTED METHOD CELL_ALPHA DIRECTION"
    MANUAL = "methods#the-two-stage-test"

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            data.cases(),
            *data.at_risk(),
            data.missing(),
            *tables.counts(Use.RARE),
            data.covariates(Use.RARE),
            choice(
                "METHOD",
                "Second stage",
                {"two_stage_binomial": "Binomial", "two_stage_permutation": "Permutation"},
                "Binomial needs no replicates and can cross a gap, but its p-values are "
                "approximate and somewhat too small. Permutation is valid, and cautious.",
                sets="WINDOW",
            ),
            *windows.two_stages(),
            *windows.contiguity(),
            *inference.usual(directions=2, gumbel=False),
            *outputs.scan(),
        ]
