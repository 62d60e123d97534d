"""clusterscan:semiparametric"""

from ..core.analysis import Analysis
from ..core.errors import examples, require
from ..results.findings import Findings, ScanData
from .parameters import data, inference, outputs, windows
from .parameters.define import Parameter, Use, choice
from .run.job import Job
from .scan import Scan


class SemiparametricScan(Scan):
    ID = "semiparametric"
    TITLE = "Semiparametric scan"
    SUMMARY = "Finds places where the whole distribution differs, in spread as well as mean."
    HELP = (
        "In each circle it fits the ratio of the distributions inside and outside (Wen and Kedem "
        "2009), so there is no model to choose. Give a value, or cases and a population.",
        "For a new analysis, set Correction to Monte Carlo, which holds the significance level. "
        "Storey's q-value, the default, is the paper's method, but on measurements it gave false "
        "alarms in 11 to 16% of maps with no cluster, at a level of 5%. Bonferroni is quick and "
        "held its level there, though its chi-square p-values are too small in windows with few "
        "observations.",
    )
    BASIC = "INPUT ID_FIELD NAME_FIELD VALUE COUNT CASES POPULATION TILT CORRECTION DIRECTION"
    MANUAL = "methods#the-semiparametric-scan"
    START = Analysis(model="density_ratio")

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            *data.values(optional=True),
            data.cases(),
            data.population(),
            data.missing(),
            choice(
                "TILT",
                "Tilt",
                {
                    "x": "x (the mean)",
                    "x,x2": "x and x² (mean and spread)",
                    "x,logx": "x and log x (skewed, above 0)",
                },
                "In what the distribution inside may differ from that outside.",
            ),
            choice(
                "STATISTIC",
                "Statistic",
                {"lr": "Likelihood ratio", "chi1": "χ1", "chi2": "χ2 (Wald)"},
                "The likelihood ratio has the most power. The others leave out a window whose "
                "values are separated from the rest.",
                use=Use.RARE,
            ),
            choice(
                "CORRECTION",
                "Correction",
                {
                    "storey": "Storey's q-value",
                    "bonferroni": "Bonferroni",
                    "monte_carlo": "Monte Carlo",
                },
                "How to allow for trying many windows. Choose Monte Carlo, which is exact, or "
                "Bonferroni if that takes too long. Storey's q-value can give two or three times "
                "the false alarms that its level suggests: use it only to repeat the paper's "
                "method or an earlier analysis.",
            ),
            *windows.nested(),
            *inference.usual(direction=2),
            *outputs.scan(windows=True, more=[outputs.members(usual=False)]),
        ]

    def read(self, job: Job) -> ScanData:
        from .reading import observed_values

        chosen = job.analysis.data.keys() & {"VALUE", "COUNT", "CASES", "POPULATION"}
        require(
            chosen in ({"VALUE"}, {"VALUE", "COUNT"}, {"CASES", "POPULATION"}),
            "Choose either a Value field (VALUE, with COUNT if a row is several observations), or "
            "both Cases and Population (CASES and POPULATION).",
        )
        return observed_values.scan_data(job) if "VALUE" in chosen else super().read(job)

    def review(self, job: Job, findings: Findings) -> None:
        doubtful = [
            rank
            for rank, one in enumerate(findings.result.clusters, 1)
            if job.analysis.correction == "storey"
            and one.significant
            and min(1, one.figures["raw_p"] * one.figures["n_windows"]) > job.analysis.alpha
        ]
        if doubtful:
            job.log.warn(
                f"Some clusters pass by their q-value but not by Bonferroni's correction (rank "
                f"{examples(doubtful)}). A q-value counts false windows, not false clusters, and "
                "lets weak ones through. Confirm them with the Monte Carlo correction."
            )
