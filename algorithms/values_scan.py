"""clusterscan:values"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..results.findings import Findings
from .parameters import data, inference, outputs, windows
from .parameters.define import Parameter, Use, choice
from .run.job import Job
from .scan import Scan

if TYPE_CHECKING:
    from ..layers.study import Study
    from .reading.observed_values import ObservedValues


class ValuesScan(Scan):
    ID = "values"
    TITLE = "Scan of measurements or categories"
    SUMMARY = "Finds places where a measurement, a survival time or a category stands out."
    HELP = (
        "The normal model (Kulldorff, Huang and Konty 2009) is for measurements such as birth "
        "weight, and the ordinal model (Jung, Kulldorff and Klassen 2007) for ordered categories "
        "such as cancer stage. The exponential model (Huang, Kulldorff and Gregorio 2007) is for "
        "survival times: a high cluster has a high hazard, and so short survival. The multinomial "
        "model (Jung, Kulldorff and Richard 2010) is for categories with no order, such as "
        "serotypes, and has no direction. All give SaTScan's answers.",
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
                list(data.VALUE_MODELS),
                "Normal compares means. Ordinal compares the shares of the categories, and uses "
                "only their order. Exponential compares the events for the time at risk. "
                "Multinomial looks for any difference in the shares.",
            ),
            data.censored("CENSORED", "INPUT"),
            data.categories(Use.RARE),
            data.missing(),
            choice(
                "WINDOW",
                "Window",
                ["Circular", "Elliptic", "Flexible"],
                "The shapes to try. Flexible windows, for the normal and exponential models, are "
                "connected sets, limited only by the most areas (15 if not set) and the radius.",
                use=Use.RARE,
            ),
            *windows.nested(),
            windows.penalty(),
            *windows.contiguity(),
            *inference.usual(),
            *outputs.scan(windows=True),
            outputs.satscan_folder(),
        ]

    def find(self, job: Job) -> Findings:
        from .run import searching

        _check_choices(job)
        study, observed, model = _read(job)
        fields, labels = observed.describe(model, job.log)
        family, extent = searching.chosen_window(job, study)
        return replace(
            searching.scan(job, study, model, family, fields + extent), categories=labels
        )


def _check_choices(job: Job) -> None:
    from ..core.errors import require
    from .reading.observed_values import ValueModel

    given, kind = job.arguments, ValueModel(job.arguments.choice("MODEL"))
    if kind is ValueModel.MULTINOMIAL and given.choice("DIRECTION"):
        job.log.note("Categories with no order are neither high nor low, so Look for is not used.")
    if given.choice("WINDOW") != windows.FLEXIBLE:
        return
    require(
        kind in (ValueModel.NORMAL, ValueModel.EXPONENTIAL),
        "Flexible windows take the normal or the exponential model. For categories, choose a "
        "circular or an elliptic Window (WINDOW).",
    )


def _read(job: Job) -> tuple[Study, ObservedValues, Any]:
    from ..layers.count_fields import naming
    from ..layers.values import place_rows, split_categories
    from .reading import region
    from .reading.observed_values import ObservedValues, ValueModel

    given, rows = job.arguments, region.rows(job)
    observed = ObservedValues(
        ValueModel(given.choice("MODEL")),
        rows.column(given.text("VALUE")),
        rows.column(given.text("CENSORED")) if given.is_set("CENSORED") else None,
        split_categories(given.text("CATEGORIES")),
        job.log,
    )
    centre_fields, missing = region.centre_fields(job), region.missing(job)
    study, counts = place_rows(rows, observed.read, given.text("COUNT"), centre_fields, missing)
    columns = observed.keywords(study.used, counts)
    with naming(study, observed.sources):
        model = observed.model_class(study.area_of[study.used], **columns, n_areas=len(study.ids))
    return study, observed, model
