"""Run by the QGIS desktop itself: install the zip, use the dock, unload, and say what happened."""

import json
import os
import time
import traceback

import pyplugin_installer
import qgis.utils
import shapely  # noqa: F401 - As another plugin might, which binds it to the system's GEOS.
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTimer
from qgis.PyQt.QtWidgets import QAction, QDockWidget


def traces():
    iface = qgis.utils.iface
    menus = [action.text() for action in iface.vectorMenu().actions()]
    return {
        "provider": QgsApplication.processingRegistry().providerById("clusterscan") is not None,
        "menu": "&ClusterScan" in menus,
        "button": any(
            a.objectName() == "clusterscanAction" for a in iface.pluginToolBar().actions()
        ),
    }


def use():
    window = qgis.utils.iface.mainWindow()
    pyplugin_installer.instance().installFromZipFile(os.environ["ZIP"])
    seen = {"loaded": traces(), "numba at start": "numba" in qgis.utils.sys.modules}
    window.findChild(QAction, "clusterscanAction").trigger()
    dock = window.findChild(QDockWidget, "ClusterScanDock")
    dock.sample.click()
    dock.form.set_values({"REPLICATES": int(os.environ.get("REPLICATES", "999"))})
    dock.run.click()
    while dock.running is not None:
        QCoreApplication.processEvents()
        time.sleep(0.01)
    seen["row"] = [dock.table.item(0, n).text() for n in range(dock.table.columnCount())]
    seen["notice"] = dock.installer and dock.installer.message.text()
    seen["file"] = qgis.utils.sys.modules["clusterscan"].__file__
    dock.form.set_values({"MAX_AREAS": 64, "REPLICATES": 99_999})
    dock.run.click()
    qgis.utils.unloadPlugin("clusterscan")
    seen["unloaded"] = traces()
    seen["tasks"] = [t.description() for t in QgsApplication.taskManager().activeTasks()]
    return seen


def main():
    try:
        seen = use()
    except Exception:
        seen = {"error": traceback.format_exc()}
    with open(os.environ["SEEN"], "w") as file:
        json.dump(seen, file)
    os._exit(0)


QTimer.singleShot(0, main)
