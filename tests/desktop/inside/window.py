"""What a user does in QGIS's own window: projects and layers."""

from pathlib import Path

from qgis.core import Qgis, QgsProject, QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface, plugins

from ....scripts.lib.desktop import wait


def start_afresh():
    """As after a first start: no project, no dock, and nothing that the dock remembers."""
    close_dock()
    QgsSettings().remove("clusterscan")
    new_project()
    for panel in ("Temporal Controller", "ResultsViewer"):
        iface.mainWindow().findChild(QDockWidget, panel).hide()
    iface.messageBar().clearWidgets()


def close_dock():
    """As when QGIS is closed and started again."""
    plugin = plugins["clusterscan"]
    if plugin.dock is not None:
        plugin.unload()
        plugin.initGui()


def start_plugin_with(settings):
    """Returns whether the dock is then open."""
    plugin = plugins["clusterscan"]
    plugin.unload()
    for key, value in settings.items():
        QgsSettings().setValue(key, value)
    plugin.initGui()
    wait(at_least=0.1)
    return plugin.dock is not None and plugin.dock.isVisible()


def new_project():
    iface.newProject(False)
    wait(at_least=0.05)


def add_layer(source, name=""):
    """Returns the layer's id. The first layer gives the map its extent."""
    layer = iface.addVectorLayer(source, "", "ogr")
    layer.setName(name or Path(source).stem)
    wait(at_least=0.05)
    return layer.id()


def layer_named(start):
    """The highest in the Layers panel whose name starts so."""
    layers = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    return next(layer for layer in layers if layer.name().startswith(start))


def activate(start):
    iface.setActiveLayer(layer_named(start))


def group_of(start):
    return QgsProject.instance().layerTreeRoot().findLayer(layer_named(start)).parent().name()


def hide_layer(start):
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_named(start))
    node.setItemVisibilityChecked(False)


def save_and_reopen_project(path):
    assert QgsProject.instance().write(path)
    close_dock()
    new_project()
    assert iface.addProject(path)


def feature_counts():
    layers = QgsProject.instance().mapLayers().values()
    return {layer.id(): layer.featureCount() for layer in layers}


def errors():
    """Those in the bar above the map."""
    items = iface.messageBar().items()
    return [item.text() for item in items if item.level() == Qgis.MessageLevel.Critical]


def open_panel(name):
    iface.mainWindow().findChild(QDockWidget, name).setUserVisible(True)
    wait(at_least=0.2)


def panel_in_front(*names):
    panels = [iface.mainWindow().findChild(QDockWidget, name) for name in names]
    return [one.objectName() for one in panels if not one.visibleRegion().isEmpty()]


def stack_panel(name):
    """Close it, and give it a place of its own on the right, as in a new profile."""
    panel = iface.mainWindow().findChild(QDockWidget, name)
    iface.mainWindow().removeDockWidget(panel)
    iface.mainWindow().addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)


def view():
    return iface.mapCanvas().extent().toString(0)
