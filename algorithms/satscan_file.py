"""clusterscan:satscan"""

from typing import Any

from qgis.core import QgsProcessingParameterFeatureSource, QgsProcessingParameterFile

from ..core.analysis import Analysis
from ..core.catalogue import VALUE_MODELS
from .circular_scan import CircularScan
from .elliptic_scan import EllipticScan
from .parameters import data, inference, outputs
from .parameters.define import Parameter, Source, Use, described, field, number
from .run.arguments import Arguments, as_text
from .run.choices import parameters_of
from .run.job import Job
from .scan import EXTRA_VARIATION, Scan
from .spacetime_scan import SpaceTimeScan
from .values_scan import ValuesScan

_ONLY_HERE = {
    "TREND_LAG": "SaTScan's form of the log-quadratic trend",
    "KEEP_AREA_CASES": "replicates that do not keep each area's cases",
    "KNOWN_RISKS": "known risks",
    "ADJUSTING": "data sets as an adjustment",
    "WEIGHT": "weights",
    "MAX_RISK": "a separate limit on a low cluster's risk",
    "MIN_LOW_CASES": "a least number of cases in a low cluster",
    "MAX_OTHER_SHARE": "a size file",
    "MAX_SEMI_MINOR": "a limit on an ellipse's minor axis",
    "ELLIPSES": "other ellipses",
    "WHOLE_PERIOD": "purely spatial clusters",
    "WHOLE_MAP": "a purely temporal cluster",
}
"""The settings that a parameter file can give, and that the matching algorithm may not offer."""


class SaTScanFile(Scan):
    ID = "satscan"
    TITLE = "Open a SaTScan analysis"
    SUMMARY = "Runs the analysis in a SaTScan parameter file, and maps the result."
    HELP = (
        "It reads the case, control, population and coordinates files that the .prm file names, "
        "and runs the matching scan of ours. SaTScan need not be installed, and its files are "
        "not changed. The log gives the same analysis in our own parameters.",
        "A setting that would change the result is honoured, or the run stops and names it. "
        "Settings for SaTScan's own output and mail are ignored.",
        "The result is a layer of points. To see it on polygons, choose them and their id field. "
        "Distances are still those of the coordinates file.",
    )
    BASIC = "PARAMETER_FILE INPUT ID_FIELD NAME_FIELD REPLICATES ALPHA"
    MANUAL = "from-satscan"
    NUMBERS = (*Scan.NUMBERS, EXTRA_VARIATION)

    def parameters(self) -> list[Parameter]:
        file = QgsProcessingParameterFile("PARAMETER_FILE", "SaTScan parameter file")
        file.setFileFilter("SaTScan parameter files (*.prm);;All files (*.*)")
        kinds = [Source.TypeVectorPolygon, Source.TypeVectorPoint]
        usual = {one.name(): one for one in inference.usual()}
        return [
            described(
                file,
                "A data file that is not where this file says is looked for beside it.",
            ),
            described(
                QgsProcessingParameterFeatureSource("INPUT", "Show it on", kinds, optional=True),
                "A map with an area for each location. Without it, the result is points.",
            ),
            field("ID_FIELD", "Id field", "The map's field with the ids of the coordinates file."),
            data.names(),
            number(
                "REPLICATES",
                "Replicates",
                None,
                (0, 99_999),
                "In place of the number in the parameter file. 0 gives no p-values.",
                Use.RARE,
            ),
            inference.variation(Use.RARE),
            *(usual[name] for name in ("ALPHA", "SEED", "THREADS")),
            *outputs.scan(windows=True, more=[outputs.members(), outputs.timeline()]),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        """The results are written as by the algorithm of ours that makes the same analysis."""
        from .reading.imported import Imported

        imported = Imported(job)
        analysis = imported.job.analysis
        same: Scan = EllipticScan() if analysis.window == "elliptic" else CircularScan()
        if analysis.in_time or analysis.model in VALUE_MODELS:
            same = SpaceTimeScan() if analysis.in_time else ValuesScan()
        same.initAlgorithm()
        values = parameters_of(analysis, same)
        words = [
            f"{name}={as_text(value, ';')}" for name, value in values.items() if name != "INPUT"
        ]
        job.log.note(
            f"The same analysis is clusterscan:{same.ID}, with {' '.join(words)} and the files' "
            "data as its layers."
        )
        used = set(analysis.changed_from(Analysis())) - values.keys()
        if rarer := [text for name, text in _ONLY_HERE.items() if name in used]:
            job.log.note(
                f"That algorithm has no parameter for {', '.join(rarer)}, which this file uses too."
            )
        arguments = Arguments(same, values, job.arguments.context)
        return same.deliver(imported.job._replace(arguments=arguments), imported.find())
