"""The Processing provider."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms.circular import Circular
from ..algorithms.connected import Connected
from ..algorithms.elliptic import Elliptic
from ..algorithms.expected import Expected
from ..algorithms.flexible import Flexible
from ..algorithms.neighbours import Neighbours
from ..algorithms.power import Power
from ..algorithms.replay import Replay
from ..algorithms.satscan import SaTScan
from ..algorithms.semiparametric import Semiparametric
from ..algorithms.spacetime import SpaceTime
from ..algorithms.twostage import TwoStage
from ..algorithms.values import Values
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
