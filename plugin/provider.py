"""The Processing provider."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms.build_neighbours import Neighbours
from ..algorithms.circular_scan import Circular
from ..algorithms.connected_scan import Connected
from ..algorithms.elliptic_scan import Elliptic
from ..algorithms.expected_counts import Expected
from ..algorithms.flexible_scan import Flexible
from ..algorithms.power_simulation import Power
from ..algorithms.satscan_file import SaTScan
from ..algorithms.semiparametric_scan import Semiparametric
from ..algorithms.spacetime_scan import SpaceTime
from ..algorithms.surveillance_replay import Replay
from ..algorithms.twostage_scan import TwoStage
from ..algorithms.values_scan import Values
from ..host import resources


class Provider(QgsProcessingProvider):
    ALGORITHMS = (
        Flexible,
        Circular,
        Elliptic,
        Connected,
        SpaceTime,
        Values,
        TwoStage,
        Semiparametric,
        SaTScan,
        Power,
        Replay,
        Expected,
        Neighbours,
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

    def loadAlgorithms(self) -> None:
        for algorithm in self.ALGORITHMS:
            self.addAlgorithm(algorithm())
