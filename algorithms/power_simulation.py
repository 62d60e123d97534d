"""clusterscan:power"""

from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingParameterExpression

from ..core.analysis import Analysis
from ..core.catalogue import WINDOWS
from ..core.errors import require
from .algorithm import PLAN, Algorithm
from .parameters import data, inference, outputs, places, reporting, windows
from .parameters.define import Parameter, Source, Use, choice, described, number, sink
from .run.job import Job
from .scan import EXTRA_VARIATION

METHODS = {
    key: entry.title if entry.variant else f"{entry.title} scan"
    for key, entry in WINDOWS.items()
    if key != "whole_map"
}


class PowerSimulation(Algorithm):
    ID = "power"
    TITLE = "Power and accuracy"
    GROUP = PLAN
    SUMMARY = "Shows how often, and how exactly, a method would find a given hot spot on this map."
    HELP = (
        "Select the areas of a suspected hot spot on the map, and give its relative risk. Each "
        "trial scatters the cases at random with that risk, and runs the method.",
        "A relative risk of 1 measures the rate of false alarms. Settings of other methods than "
        "the chosen one are not used.",
    )
    BASIC = (
        "INPUT ID_FIELD POPULATION EXPECTED HOTSPOT RELATIVE_RISK TOTAL_CASES METHOD VARIATION"
        " TRIALS"
    )
    MANUAL = "methods#power"
    START = Analysis(task="power")
    NUMBERS = (
        ("POWER", "Power"),
        ("EXACT_POWER", "Exact power"),
        ("SENSITIVITY", "Sensitivity"),
        ("PPV", "Positive predictive value"),
        ("ERROR_RATE", "Error rate"),
        ("COST", "Cost"),
        EXTRA_VARIATION,
    )

    def parameters(self) -> list[Parameter]:
        hotspot = QgsProcessingParameterExpression("HOTSPOT", "Hot spot", "is_selected()", "INPUT")
        return [
            *data.study(),
            *data.at_risk(),
            data.missing(),
            described(
                hotspot,
                "An expression that is true in the hot spot. is_selected() takes the areas that "
                "are selected on the map; leave Selected features only off.",
            ),
            number(
                "RELATIVE_RISK",
                "Relative risk",
                2,
                (0.0, None),
                "The risk in the hot spot over that outside.",
            ),
            number(
                "TOTAL_CASES",
                "Cases on the whole map",
                None,
                (1, None),
                "How many cases each trial has. With expected cases it defaults to their sum.",
            ),
            choice("METHOD", "Method", METHODS, "The method to try.", sets="WINDOW"),
            number(
                "TRIALS",
                "Trials",
                1000,
                (1, 1_000_000),
                "With 1,000 trials a share is known to within about 0.03.",
                Use.RARE,
            ),
            number(
                "SPREAD",
                "Spread of the true rates",
                0,
                (0.0, 10),
                "How much the areas' rates differ at random in each trial, as a share of their "
                "mean: 0.1 is 10%. Take it from a scan's EXTRA_VARIATION. 0 is chance alone.",
                Use.RARE,
            ),
            number(
                "COST_RATIO",
                "Cost of a missed area",
                1,
                (0.0, None),
                "How many wrongly named areas are as bad as one missed area of the hot spot.",
                Use.RARE,
            ),
            *windows.size(),
            *windows.largest_share(Use.RARE),
            reporting.min_risk(),
            windows.restriction(),
            windows.penalty(),
            *windows.two_stages(),
            *windows.contiguity(),
            places.sites(),
            *places.network(),
            inference.variation(),
            *inference.usual(task="power"),
            sink(
                "OUTPUT",
                "Detection map",
                Source.TypeVectorAnyGeometry,
                "The areas, with the share of trials in which each was detected.",
            ),
            sink(
                "TABLE",
                "Power table",
                Source.TypeVector,
                "P(l, s): the share of trials with a cluster of l areas, s of them true.",
                optional=True,
            ),
            outputs.report(),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core import assemble
        from ..results.findings import finite
        from ..results.map.features import by_row, table_features, with_columns
        from ..results.map.styles import style_detection
        from ..results.reports.power_report import power_report
        from ..results.text import methods
        from .reading import centring, counting
        from .run import searching

        study, counts, _ = counting.counts(job)
        (weights,) = counts.values()
        require(
            job.analysis.total_cases or "expected" in counts,
            "Give the number of cases on the whole map (TOTAL_CASES), as in your own data.",
        )
        analysis = replace(
            job.analysis, total_cases=job.analysis.total_cases or round(weights.sum())
        )
        hot = study.summed(study.rows.among(job.arguments.matches["HOTSPOT"])) > 0
        geography = centring.geography(job, study)
        links = searching.links_of(job, study, geography)
        threads = searching.start_search(job, study, "Simulating")
        power = assemble.power_of(
            analysis, study.areas, weights, hot, links, threads, job.log.step, geography.ranking
        )
        for warning in power.warnings:
            job.log.warn(warning)
        if power.fitted:
            job.log.note("Trials were judged by the Gumbel approximation.")
        job.log.phase("Preparing the results", 97)
        title = f"{METHODS[analysis.window].lower()}, RR {analysis.relative_risk:g}"
        columns = {"detected": by_row(study, power.detected), "hotspot": by_row(study, hot)}
        areas = with_columns(study, columns)
        job.outputs.add_layer(
            "OUTPUT", areas, f"Detected: {title}", partial(style_detection, areas.names)
        )
        rows = (
            {"length": length, "hits": hits, "share": count / power.trials}
            for (length, hits), count in power.counts.items()
        )
        job.outputs.add_layer(
            "TABLE", table_features(("length", "hits", "share"), rows), f"P(l, s): {title}"
        )
        ratio, method = analysis.cost_ratio, methods.describe(analysis, study, None, power.fitted)
        if job.outputs.wants("REPORT"):
            report = power_report(title, study, hot, power, ratio, method, job.arguments.shown())
            job.outputs.add_file("REPORT", report)
        results = job.outputs.write(method)
        for name, words in self.NUMBERS:
            value = power.cost(ratio) if name == "COST" else getattr(power, name.lower())
            results[name] = finite(value)
            job.log.note(f"{words}: " + ("none" if results[name] is None else f"{value:.3f}"))
        return results
