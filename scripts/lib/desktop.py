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


def start_desktop(
    folder: Path,
    screen: tuple[int, int],
    module: str,
    *arguments: str,
    variables: Mapping[str, str] = {},
    **options: Any,
) -> subprocess.Popen[str]:
    """Start a QGIS whose profile is in `folder`, and have it call the module's `main`.

    `screen` is the width and height in pixels, and `options` are passed to `Popen`.
    """
    settings = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(SETTINGS)
    script = folder / "start.py"
    script.write_text(
        f"from {__spec__.name} import start_soon\nstart_soon({module!r}, {arguments!r})"
    )
    environment = {
        **{name: value for name, value in os.environ.items() if name != "CLUSTERSCAN_HOST"},
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
        "QGIS_PLUGINPATH": str(Path(__file__).parents[3]),
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path[1:])),
        "QT_QPA_PLATFORM": "xcb",
        **variables,
    }
    xvfb = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 {}x{}x24".format(*screen)]
    qgis = [shutil.which("qgis.bin") or "qgis", "--nologo", "--noversioncheck", "--code"]
    return subprocess.Popen(
        [*xvfb, *qgis, str(script)], env=environment, cwd=folder, text=True, **options
    )


def in_desktop(module: str, *arguments: str, variables: Mapping[str, str] = {}) -> str:
    """Call the module's `main` with the arguments, in a new QGIS. Returns what it printed."""
    with tempfile.TemporaryDirectory() as folder:
        options: dict[str, Any] = {"variables": variables, "stdout": subprocess.PIPE}
        qgis = start_desktop(Path(folder), (1600, 1200), module, *arguments, **options)
        printed, _ = qgis.communicate(timeout=1800)
    if qgis.returncode:
        raise subprocess.CalledProcessError(qgis.returncode, qgis.args, printed)
    return printed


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
    """Let QGIS work until `done` returns true, and for at least so many seconds."""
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
    if dock.pages.currentWidget() is not dock.results:
        told = dock.pages.currentWidget().notices.problem.text()
        raise RuntimeError(f"The run gave nothing: {told}")


if __name__ == "__main__":
    print(in_desktop(*sys.argv[1:]), end="")
