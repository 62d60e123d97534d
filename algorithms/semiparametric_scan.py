"""clusterscan:semiparametric"""

from dataclasses import replace

from ..results.findings import CIRCLE_FIELDS, COUNT_FIELDS, SPREAD_FIELDS, Findings
from .parameters import data, inference, outputs, windows
from .parameters.define import Parameter, Use, choice
from .run.job import Job
from .scan import Scan

FIT_FIELDS = ("beta_1", "beta_2", "statistic", "n_windows", "raw_p", "q_value")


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
                ["x (the mean)", "x and x² (mean and spread)", "x and log x (skewed, above 0)"],
                "In what the distribution inside may differ from that outside.",
            ),
            choice(
                "STATISTIC",
                "Statistic",
                ["Likelihood ratio", "χ1", "χ2 (Wald)"],
                "The likelihood ratio has the most power. The others leave out a window whose "
                "values are separated from the rest.",
                use=Use.RARE,
            ),
            choice(
                "CORRECTION",
                "Correction",
                ["Storey's q-value", "Bonferroni", "Monte Carlo"],
                "How to allow for trying many windows. Choose Monte Carlo, which is exact, or "
                "Bonferroni if that takes too long. Storey's q-value can give two or three times "
                "the false alarms that its level suggests: use it only to repeat the paper's "
                "method or an earlier analysis.",
            ),
            *windows.nested(),
            *inference.usual(direction=2),
            *outputs.scan(windows=True),
        ]

    def find(self, job: Job) -> Findings:
        from ..core import Bonferroni, DensityRatio, Storey
        from ..core.errors import examples, require
        from ..core.models.density_ratio import STATISTICS, TILTS
        from ..layers.count_fields import naming
        from ..layers.values import read_values
        from .reading import counting, region
        from .run import searching

        given = job.arguments
        chosen = {name for name in ("VALUE", "COUNT", "CASES", "POPULATION") if given.is_set(name)}
        require(
            chosen in ({"VALUE"}, {"VALUE", "COUNT"}, {"CASES", "POPULATION"}),
            "Choose either a Value field (VALUE, with COUNT if a row is several observations), or "
            "both Cases and Population (CASES and POPULATION).",
        )
        correction = (Storey(), Bonferroni(), None)[given.choice("CORRECTION")]
        if correction:
            searching.refuse_gumbel(
                job,
                "Gumbel p-values (P_METHOD) are fitted to replicates, and this correction draws "
                "none. Choose the Monte Carlo correction (CORRECTION), or leave P_METHOD alone.",
            )
        tilt, statistic = TILTS[given.choice("TILT")], STATISTICS[given.choice("STATISTIC")]
        figures: tuple[str, ...] = SPREAD_FIELDS + CIRCLE_FIELDS + FIT_FIELDS
        if "VALUE" in chosen:
            of_rows = given.text("VALUE"), given.text("COUNT")
            study, rows = read_values(
                region.rows(job), of_rows, region.centre_fields(job), region.missing(job)
            )
            with naming(study, {"value": given.text("VALUE")}):
                model = DensityRatio(*rows, n_areas=len(study.ids), tilt=tilt, statistic=statistic)
        else:
            study, counts, fields = counting.counts(job)
            with naming(study, fields):
                model = DensityRatio.from_counts(**counts, tilt=tilt, statistic=statistic)
            figures = COUNT_FIELDS + figures
        found = searching.scan(
            job, study, model, searching.nested(job, elliptic=False), figures, correction
        )
        if not isinstance(correction, Storey):
            return found
        doubtful = [
            rank
            for rank, one in enumerate(found.result.clusters, 1)
            if one.significant
            and min(1, one.figures["raw_p"] * one.figures["n_windows"]) > found.alpha
        ]
        if doubtful:
            job.log.warn(
                f"Some clusters pass by their q-value but not by Bonferroni's correction (rank "
                f"{examples(doubtful)}). A q-value counts false windows, not false clusters, and "
                "lets weak ones through. Confirm them with the Monte Carlo correction."
            )
        return replace(found, p_field="q_value")
