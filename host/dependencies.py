"""Which Python packages are missing, what that costs, and the command that installs them."""

from __future__ import annotations

import importlib
import json
import os
import re
import shlex
import sys
from pathlib import Path

from . import packages
from .system import python

COSTS = {
    "scipy": "Nothing can run without scipy.",
    "shapely>=2": "Nothing can run without shapely 2.",
    "numba": "Without numba, scans give the same clusters but take up to 100 times as long.",
}


def _version(package: str) -> str | None:
    try:
        return str(importlib.import_module(package).__version__)
    except Exception:  # A package built for another numpy raises more than ImportError.
        return None


def _shapely_version() -> str | None:
    """Import shapely so that it calls its own GEOS.

    On Linux, QGIS loads the system's GEOS globally. A shapely from pip would take the older
    functions from that and the newer ones from its own copy, and the mixture crashes.
    """
    if "shapely" in sys.modules and not _is_shapely_2(_version("shapely")):
        packages.unload_if_superseded("shapely")
    if "shapely" in sys.modules or not hasattr(os, "RTLD_DEEPBIND"):
        return _version("shapely")
    _version("numpy")  # Import numpy first, so that the flag below does not apply to it.
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        return _version("shapely")
    finally:
        sys.setdlopenflags(flags)


def _is_shapely_2(version: str | None) -> bool:
    return version is not None and not version.startswith("1.")


def own_folder() -> Path:
    from qgis.core import QgsApplication

    return packages.folder_in(Path(QgsApplication.qgisSettingsDirPath()))


def set_up() -> None:
    """Make our packages loadable, and tell the core how to start a process like this one."""
    from qgis.core import Qgis

    packages.load_from(own_folder())
    prelude = str(Path(__file__).with_name("stand_in.py")) if sys.platform == "linux" else None
    host = {"python": python(), "prelude": prelude, "qgis": Qgis.version()}
    os.environ["CLUSTERSCAN_HOST"] = json.dumps(host)


def _indispensable() -> list[str]:
    present = {"scipy": _version("scipy"), "shapely>=2": _is_shapely_2(_shapely_version())}
    return [requirement for requirement, there in present.items() if not there]


def numba_problem() -> str:
    """Why numba is known not to work, or ''. This is quick, because it does not import numba."""
    try:
        from ..core import jit
    except Exception:  # The core needs scipy.
        return "it needs scipy"
    return jit.known_problem()


def _fresh_numba_failed(folder: Path) -> bool:
    """Whether Install fetched numba for this version of numpy, and that numba failed its trial."""
    fetched = (folder / name for name in ("numba", f"numpy-{_version('numpy')}.dist-info"))
    if not all(map(Path.exists, fetched)) or _version("scipy") is None:
        return False
    from ..core.jit import trial

    return bool(trial.known_problem())


def missing() -> list[str]:
    """Requirements that are absent or broken, as keys of COSTS."""
    return [*_indispensable(), *(["numba"] if numba_problem() else [])]


def notice(requirement: str, cause: str = "") -> str:
    """What the lack of a requirement means for the user. `cause` is why numba does not work."""
    if requirement != "numba" or not (cause := cause or numba_problem()):
        return COSTS[requirement]
    said = f"numba is not available ({cause}). {COSTS['numba']}"
    if _fresh_numba_failed(own_folder()):
        said += " ClusterScan installed this copy, so installing it again would not help."
        said += f" To try a later release, close QGIS and delete the folder {own_folder()}."
    return said


def install_commands(requirements: list[str], folder: Path | None = None) -> list[list[str]]:
    """pip installs all of a command's packages or none, so numba comes last and by itself."""
    folder = folder or own_folder()
    pip = [python(), "-m", "pip", "install", "--only-binary", ":all:", "--no-user", "--upgrade"]
    pip += ["--target", str(folder)]
    # With QGIS's own numpy pinned, pip chooses versions that work with it.
    pin = [f"numpy=={numpy}"] if (numpy := _version("numpy")) else []
    needed = [requirement for requirement in requirements if requirement != "numba"]
    optional = ["numba"] if "numba" in requirements and not _fresh_numba_failed(folder) else []
    return [[*pip, *group, *pin] for group in (needed, optional) if group]


def explain_failure(printed: str) -> str:
    """The cause and the remedy of a failed installation, judged by what pip printed."""
    if "No module named pip" in printed:
        return "Install your system's python3-pip package, and try again."
    # Without a connection pip also says that it found no version, so this is looked for first.
    if re.search("Retrying|Could not fetch URL|HTTP error|timed out", printed):
        return "Check the internet connection, or ask your IT support to run the command below."
    if re.search("No matching distribution|ResolutionImpossible", printed):
        return (
            "pip found no version that suits this QGIS. Try again after your next update of QGIS."
        )
    return "The reason is below. Your IT support may be able to run the command for you."


def as_typed(command: list[str]) -> str:
    if os.name != "nt":
        return shlex.join(command)
    return " ".join(f'"{word}"' if set(word) & set(" <>=&|^()") else word for word in command)


def advice(requirements: list[str], cause: str = "") -> str:
    """For the log: what is missing, and how to install it if that could help."""
    said = [notice(requirement, cause) for requirement in requirements]
    if commands := install_commands(requirements):
        shell = "the OSGeo4W Shell" if os.name == "nt" else "a terminal"
        said.append(
            f"Click Install in the ClusterScan panel (Vector menu), or run this in {shell}, and "
            f"then restart QGIS: {as_typed(commands[0])}"
        )
    return " ".join(said)


def blocking_problem() -> str:
    """Why no algorithm can run, or ''."""
    return advice(needed) if (needed := _indispensable()) else ""
