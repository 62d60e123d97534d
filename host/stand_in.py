"""A script that starts QGIS in the child process that tries numba.

On some Linux systems numba crashes only among the libraries that a started QGIS has loaded.
"""

import os
import tempfile

from qgis.core import QgsApplication

if __name__ == "<run_path>":
    with tempfile.TemporaryDirectory() as profile:
        os.environ.update(
            QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=profile, XDG_CONFIG_HOME=profile
        )
        application = QgsApplication([], True, profile)
        application.initQgis()
