"""The Processing provider."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms.build_neighbours import BuildNeighbours
from ..algorithms.circular_scan import CircularScan
from ..algorithms.connected_scan import ConnectedScan
from ..algorithms.elliptic_scan import EllipticScan
from ..algorithms.expected_counts import ExpectedCounts
from ..algorithms.flexible_scan import FlexibleScan
from ..algorithms.power_simulation import PowerSimulation
from ..algorithms.repeat import Repeat
from ..algorithms.satscan_file import SaTScanFile
from ..algorithms.semiparametric_scan import SemiparametricScan
from ..algorithms.spacetime_scan import SpaceTimeScan
from ..algorithms.surveillance_replay import SurveillanceReplay
from ..algorithms.twostage_scan import TwoStageScan
from ..algorithms.values_scan import ValuesScan
from ..host import resources
from ..host.batch_reports import supply_missing_times


class Provider(QgsProcessingProvider):
    ALGORITHMS = (
        FlexibleScan,
        CircularScan,
        EllipticScan,
        ConnectedScan,
        SpaceTimeScan,
        ValuesScan,
        TwoStageScan,
        SemiparametricScan,
        SaTScanFile,
        Repeat,
        PowerSimulation,
        SurveillanceReplay,
        ExpectedCounts,
        BuildNeighbours,
    )

    def id(self) -> str:
        return "clusterscan"

    def name(self) -> str:
        return "ClusterScan"

    def versionInfo(self) -> str:
        return resources.version()

    def icon(self) -> QIcon:
        return QIcon(resources.icon())

    def svgIconPath(self) -> str:
        return resources.icon()

    def load(self) -> bool:
        supply_missing_times(True)
        return bool(super().load())

    def unload(self) -> None:
        supply_missing_times(False)

    def loadAlgorithms(self) -> None:
        for algorithm in self.ALGORITHMS:
            self.addAlgorithm(algorithm())
