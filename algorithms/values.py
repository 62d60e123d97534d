"""clusterscan:values"""

from dataclasses import replace

from qgis.core import QgsProcessingParameterString

from ..results.findings import CIRCLE_FIELDS, ELLIPSE_FIELDS, MEAN_FIELDS, SPREAD_FIELDS, Findings
from .parameters import data, inference, outputs, windows
from .parameters.define import Parameter, Use, choice, described
from .run.job import Job
from .scan import Scan


class Values(Scan):
    ID = "values"
    TITLE = "Scan of measurements or categories"
    SUMMARY = "Finds places where a measurement, or an ordered category, runs high or low."
    HELP = (
        "The normal model (Kulldorff, Huang and Konty 2009) is for measurements such as birth "
        "weight. The ordinal model (Jung, Kulldorff and Klassen 2007) is for ordered categories "
        "such as cancer stage. Both give SaTScan's answers.",
        "Each row is one observation, or as many as a count field says. Rows with the same id "
        "are one place.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            *data.values(),
            choice(
                "MODEL",
                "Model",
                ["Normal (measurements)", "Ordinal (ordered categories)"],
                "Normal compares means. Ordinal compares the shares of the categories, and uses "
                "only their order.",
            ),
            described(
                QgsProcessingParameterString("CATEGORIES", "Order of categories", optional=True),
                "For categories that are text: their names from lowest to highest, with commas "
                "(or semicolons) between them. Numbers need no list.",
                Use.RARE,
            ),
            data.missing(),
            choice(
                "WINDOW", "Window", ["Circular", "Elliptic"], "The shapes to try.", use=Use.RARE
            ),
            *windows.nested(),
            windows.penalty(),
            *inference.usual(),
            *outputs.scan(windows=True),
        ]

    def find(self, job: Job) -> Findings:
        from ..core import Normal, Ordinal
        from ..layers.counts import naming
        from ..layers.values import split_categories
        from .run import methods, reading

        given = job.arguments
        ordinal, elliptic = given.choice("MODEL") == 1, given.choice("WINDOW") == 1
        names = split_categories(given.text("CATEGORIES")) if ordinal else None
        study, observations = reading.observations(job, names)
        with naming(study, {"value": given.text("VALUE")}):
            model = (Ordinal if ordinal else Normal)(*observations, n_areas=len(study.ids))
        window_fields = ELLIPSE_FIELDS if elliptic else CIRCLE_FIELDS
        if not ordinal:
            return methods.scan(
                job, study, model, methods.nested(job, elliptic), SPREAD_FIELDS + window_fields
            )
        labels = [names[int(value) - 1] if names else f"{value:.10g}" for value in model.values]
        numbers = range(1, len(labels) + 1)
        legend = ", ".join(f'N = {number} is "{label}"' for number, label in zip(numbers, labels))
        job.log.note(f"In the fields in_N and out_N, which hold the categories' shares, {legend}.")
        shares = tuple(f"{side}_{number}" for side in ("in", "out") for number in numbers)
        found = methods.scan(
            job, study, model, methods.nested(job, elliptic), MEAN_FIELDS + shares + window_fields
        )
        return replace(found, categories=labels)
