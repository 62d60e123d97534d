"""clusterscan:satscan"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterFeatureSource, QgsProcessingParameterFile

from ..results.findings import Findings
from .parameters import inference, outputs
from .parameters.define import Parameter, Source, Use, described, field, number
from .run.job import Job
from .scan import Scan

if TYPE_CHECKING:
    from .reading.imported import Imported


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

    _imported: Imported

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
            number(
                "REPLICATES",
                "Replicates",
                None,
                (9, 99_999),
                "In place of the number in the parameter file.",
                Use.RARE,
            ),
            *(usual[name] for name in ("ALPHA", "SEED", "THREADS")),
            *outputs.scan(windows=True, more=[outputs.members(), outputs.timeline()]),
        ]

    def find(self, job: Job) -> Findings:
        from .circular_scan import CircularScan
        from .elliptic_scan import EllipticScan
        from .reading.imported import Imported
        from .spacetime_scan import SpaceTimeScan
        from .values_scan import ValuesScan

        self._imported = Imported(job, (CircularScan, EllipticScan, ValuesScan, SpaceTimeScan))
        return self._imported.find()

    def add_outputs(self, job: Job, findings: Findings, title: str) -> None:
        scan, own_job = self._imported.scan, self._imported.job
        del self._imported  # It holds all the data.
        scan.add_outputs(own_job, findings, f"{findings.subject}, {scan.TITLE.lower()}")
