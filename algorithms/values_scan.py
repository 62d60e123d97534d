"""clusterscan:values"""

from ..core.catalogue import MODELS, VALUE_MODELS
from ..results.findings import ScanData
from .parameters import data, inference, outputs, places, windows
from .parameters.define import Parameter, Use, choice, field
from .run.job import Job
from .scan import Scan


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
        "are one place. If a row is an average, give the size of its sample as its weight.",
    )
    BASIC = "INPUT ID_FIELD NAME_FIELD VALUE COUNT MODEL CENSORED WINDOW MAX_SHARE DIRECTION"

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            *data.values(),
            choice(
                "MODEL",
                "Model",
                {key: MODELS[key].title for key in VALUE_MODELS},
                "Normal compares means. Ordinal compares the shares of the categories, and uses "
                "only their order. Exponential compares the events for the time at risk. "
                "Multinomial looks for any difference in the shares.",
            ),
            data.censored("CENSORED", "INPUT"),
            field(
                "WEIGHT",
                "Weight",
                "For the normal model, where values are not equally precise, as areas' averages "
                "are: the size of each one's sample, or the inverse of its variance.",
                use=Use.RARE,
            ),
            data.categories(Use.RARE),
            data.missing(),
            choice(
                "WINDOW",
                "Window",
                windows.titles("circular", "elliptic", "flexible"),
                "The shapes to try. Flexible windows, for the normal and exponential models, are "
                "connected sets, limited only by the most areas (15 if not set) and the radius.",
                use=Use.RARE,
            ),
            *windows.nested(),
            windows.penalty(),
            *windows.contiguity(),
            places.sites(),
            *places.network(),
            *inference.usual(),
            *outputs.scan(windows=True, more=[outputs.members(usual=False)]),
            outputs.satscan_folder(),
        ]

    def read(self, job: Job) -> ScanData:
        from .reading import observed_values

        return observed_values.scan_data(job)
