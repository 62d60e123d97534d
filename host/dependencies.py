"""Which Python packages are missing, what that costs, and the command that installs them."""

from __future__ import annotations

import importlib
import json
import os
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

    On Linux the QGIS program has loaded the system's GEOS for all to see. A shapely from pip would
    take old functions from there and new ones from its own copy, and the mixture crashes.
    """
    if "shapely" in sys.modules and not _is_shapely_2(_version("shapely")):
        packages.unload_if_superseded("shapely")
    if "shapely" in sys.modules or not hasattr(os, "RTLD_DEEPBIND"):
        return _version("shapely")
    _version("numpy")  # shapely imports it, and it is to be loaded as usual.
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
    present = {
        "scipy": _version("scipy") is not None,
        "shapely>=2": _is_shapely_2(_shapely_version()),
    }
    return [requirement for requirement, there in present.items() if not there]


def numba_problem() -> str:
    """What is already known against numba, or ''. To be quick, it is not imported."""
    try:
        from ..core import jit
    except Exception:  # The core needs scipy.
        return "it needs scipy"
    return jit.known_problem()


def missing() -> list[str]:
    """Requirements that are absent or broken, as keys of COSTS."""
    return [*_indispensable(), *(["numba"] if numba_problem() else [])]


def install_command(requirements: list[str], folder: Path | None = None) -> list[str]:
    """Installs into our own folder. The pin has pip choose what suits QGIS's own numpy."""
    command = [python(), "-m", "pip", "install", "--only-binary", ":all:", "--no-user", "--upgrade"]
    command += ["--target", str(folder or own_folder())]
    numpy = _version("numpy")
    return [*command, *requirements, *([f"numpy=={numpy}"] if numpy else [])]


def as_typed(command: list[str]) -> str:
    if os.name != "nt":
        return shlex.join(command)
    return " ".join(f'"{word}"' if set(word) & set(" <>=&|^()") else word for word in command)


def _how_to_install(requirements: list[str]) -> str:
    shell = "the OSGeo4W Shell" if os.name == "nt" else "a terminal"
    return (
        f"Click Install in the ClusterScan panel (Vector menu), or run this in {shell}, and then "
        f"restart QGIS: {as_typed(install_command(requirements))}"
    )


def blocking_problem() -> str:
    """Why no algorithm can run, or ''."""
    blocking = [COSTS[requirement] for requirement in _indispensable()]
    return " ".join([*blocking, _how_to_install(missing())]) if blocking else ""


def without_numba(cause: str) -> str:
    return f"numba is not available ({cause}). {COSTS['numba']} {_how_to_install(['numba'])}"
