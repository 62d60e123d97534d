"""The plugin object."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsPrintLayout, QgsSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..host import dependencies, packages, resources
from ..host.slots import guarded
from ..ui.installer import REOPEN_KEY
from ..ui.lasting import Archivist
from .provider import Provider

if TYPE_CHECKING:
    from ..ui.panel import Dock

MENU = "&ClusterScan"


class Plugin:
    def __init__(self, iface: Any) -> None:  # noqa: QGS105 (classFactory is given it)
        """`iface` is None under qgis_process, which calls `initProcessing` and not `initGui`."""
        self.iface = iface
        self.provider: Provider | None = None
        self.action: QAction | None = None
        self.dock: Dock | None = None
        self.archivist: Archivist | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            dependencies.set_up()
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.action = QAction(QIcon(resources.icon()), "Find Clusters…", self.iface.mainWindow())
        self.action.setObjectName("clusterscanAction")
        self.action.setToolTip("ClusterScan: find clusters")
        self.action.triggered.connect(self.show_dock)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToVectorMenu(MENU, self.action)
        self.archivist = Archivist()
        if QgsSettings().contains(REOPEN_KEY):
            # While QGIS starts, it has yet to lay out its window.
            if self.iface.mainWindow().isVisible():
                self.show_dock()
            else:
                self.iface.initializationCompleted.connect(self.show_dock)

    @guarded
    def show_dock(self) -> None:
        QgsSettings().remove(REOPEN_KEY)
        if self.dock is None:
            from ..ui.panel import Dock
            from ..ui.room import RoomKeeper

            self.dock = Dock(self.provider, self.iface.mapCanvas(), self.iface.messageBar())
            self.dock.keeper.mapped.connect(self._open_layout)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
            RoomKeeper(self.dock, self.iface.mainWindow())
        self.dock.setUserVisible(True)

    @guarded
    def _open_layout(self, layout: QgsPrintLayout) -> None:
        self.iface.openLayoutDesigner(layout)

    def unload(self) -> None:
        if self.archivist is not None:
            self.archivist.shut_down()
        if self.dock is not None:
            self.dock.shut_down()
            self.iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        if self.action is not None:
            self.iface.removeToolBarIcon(self.action)
            self.iface.removePluginVectorMenu(MENU, self.action)
            self.action.deleteLater()
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.action = self.dock = self.archivist = None
        packages.stop_loading()
