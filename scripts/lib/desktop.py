"""The QGIS desktop on a virtual screen, with an empty profile and this plugin, run by a script."""

from __future__ import annotations

import importlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Callable, NoReturn

SETTINGS = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[PythonPlugins]
clusterscan=true
"""


def in_desktop(module: str, *arguments: str, variables: Mapping[str, str] = {}) -> str:
    """Call the module's `main` with the arguments, in a new QGIS. Returns what it printed."""
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder, "profiles", "default", "QGIS", "QGIS3.ini")
        settings.parent.mkdir(parents=True)
        settings.write_text(SETTINGS)
        script = Path(folder, "start.py")
        script.write_text(
            f"from {__spec__.name} import start_soon\nstart_soon({module!r}, {arguments!r})"
        )
        environment = {
            **os.environ,
            "QGIS_CUSTOM_CONFIG_PATH": folder,
            "QGIS_PLUGINPATH": str(Path(__file__).parents[3]),
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path[1:])),
            "QT_QPA_PLATFORM": "xcb",
            **variables,
        }
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1200x24"]
        qgis = [shutil.which("qgis.bin") or "qgis", "--nologo", "--noversioncheck"]
        return subprocess.check_output(
            [*screen, *qgis, "--code", script], env=environment, cwd=folder, text=True, timeout=1800
        )


def start_soon(module: str, arguments: tuple[str, ...]) -> None:
    from qgis.PyQt.QtCore import QTimer

    def start() -> NoReturn:
        try:
            importlib.import_module(module).main(*arguments)
        except Exception:
            os.write(2, traceback.format_exc().encode())
            os._exit(1)
        sys.stdout.flush()
        os._exit(0)

    QTimer.singleShot(0, start)


def wait(done: Callable[[], Any] = lambda: True, at_least: float = 0.0) -> None:
    """Let QGIS work."""
    from qgis.PyQt.QtCore import QEventLoop, QTimer

    until = time.monotonic() + at_least
    while time.monotonic() < until or not done():
        loop = QEventLoop()
        QTimer.singleShot(20, loop.quit)
        loop.exec()


def open_dock() -> Any:
    from qgis.utils import plugins

    plugins["clusterscan"].show_dock()
    return plugins["clusterscan"].dock


def press_run(dock: Any) -> None:
    dock.run.click()
    wait(lambda: dock.running is None)
    if not dock.table.rowCount():
        raise RuntimeError(f"The run gave nothing: {dock.status.text()}")


if __name__ == "__main__":
    print(in_desktop(*sys.argv[1:]), end="")
