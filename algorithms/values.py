"""clusterscan:values"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterString

from ..results.findings import CIRCLE_FIELDS, ELLIPSE_FIELDS, Findings
from .parameters import data, inference, outputs, windows
from .parameters.define import Parameter, Use, choice, described, field
from .run.job import Job
from .scan import Scan

if TYPE_CHECKING:
    from ..layers.study import Study
    from .run.observed import Observed

CIRCULAR, ELLIPTIC, FLEXIBLE = range(3)


class Values(Scan):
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
                [
                    "Normal (measurements)",
                    "Ordinal (ordered categories)",
                    "Exponential (survival times)",
                    "Multinomial (categories with no order)",
                ],
                "Normal compares means. Ordinal compares the shares of the categories, and uses "
                "only their order. Exponential compares the events for the time at risk. "
                "Multinomial looks for any difference in the shares.",
            ),
            field(
                "CENSORED",
                "Censored (1 = no event)",
                "For survival times. 1, true or yes where the time is censored: the event had not "
                "happened when follow-up ended. 0, false or no where it happened. A field in which "
                "1 means died is the opposite of this. Without it, every time ends in the event.",
            ),
            described(
                QgsProcessingParameterString("CATEGORIES", "Order of categories", optional=True),
                "For ordered categories that are text: their names from lowest to highest, with "
                "commas (or semicolons) between them. Numbers need no list.",
                Use.RARE,
            ),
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
        ]

    def find(self, job: Job) -> Findings:
        from .run import methods

        window = job.arguments.choice("WINDOW")
        _check_choices(job)
        study, observed, model = _read(job)
        fields, labels = observed.describe(model)
        if window == FLEXIBLE:
            found = methods.scan(job, study, model, methods.flexible(job, study), fields)
        else:
            fields += ELLIPSE_FIELDS if window == ELLIPTIC else CIRCLE_FIELDS
            found = methods.scan(job, study, model, methods.nested(job, window == ELLIPTIC), fields)
        return replace(found, categories=labels)


def _check_choices(job: Job) -> None:
    from ..core.errors import require
    from .run.observed import Kind

    given, kind = job.arguments, Kind(job.arguments.choice("MODEL"))
    if kind is Kind.MULTINOMIAL and given.choice("DIRECTION"):
        job.log.note("Categories with no order are neither high nor low, so Look for is not used.")
    if given.choice("WINDOW") != FLEXIBLE:
        return
    require(
        kind in (Kind.NORMAL, Kind.EXPONENTIAL),
        "Flexible windows take the normal or the exponential model. For categories, choose a "
        "circular or an elliptic Window (WINDOW).",
    )
    require(
        not job.outputs.wants("WINDOWS"),
        "A flexible window has no circle or ellipse to draw. Skip the output Windows (WINDOWS): "
        "Clusters has their shapes.",
    )
    for name in ("MAX_SHARE", "MIN_CASES"):
        definition = given.algorithm.parameterDefinition(name)
        if given.number(name) != definition.defaultValue():
            job.log.warn(f'"{definition.description()}" ({name}) does not limit flexible windows.')


def _read(job: Job) -> tuple[Study, Observed, Any]:
    from ..layers.counts import naming
    from ..layers.study import Missing
    from ..layers.values import place_rows, split_categories
    from .run import reading
    from .run.observed import Kind, Observed

    given, rows = job.arguments, reading.rows(job)
    observed = Observed(
        Kind(given.choice("MODEL")),
        rows.column(given.text("VALUE")),
        rows.column(given.text("CENSORED")) if given.is_set("CENSORED") else None,
        split_categories(given.text("CATEGORIES")),
        job.log,
    )
    centre_fields = given.text("X_FIELD"), given.text("Y_FIELD")
    missing = Missing(given.choice("MISSING"))
    study, counts = place_rows(rows, observed.read, given.text("COUNT"), centre_fields, missing)
    columns = observed.keywords(study.used, counts)
    with naming(study, observed.sources):
        model = observed.model_class(study.area_of[study.used], **columns, n_areas=len(study.ids))
    return study, observed, model
