"""Which Python packages are missing, what that costs, and the command that installs them."""

from __future__ import annotations

import importlib
import importlib.util
import os
import shlex
import sys
import sysconfig
from pathlib import Path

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
    if "shapely" in sys.modules or not hasattr(os, "RTLD_DEEPBIND"):
        return _version("shapely")
    _version("numpy")  # shapely imports it, and it is to be loaded as usual.
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        return _version("shapely")
    finally:
        sys.setdlopenflags(flags)


def _is_there(package: str) -> bool:
    try:
        return importlib.util.find_spec(package) is not None
    except ValueError:
        return False


def missing() -> list[str]:
    """Requirements, as keys of COSTS. numba is looked for but not imported, which is slow."""
    present = {
        "scipy": _version("scipy") is not None,
        "shapely>=2": not (_shapely_version() or "1.").startswith("1."),
        "numba": _is_there("numba"),
    }
    return [requirement for requirement, there in present.items() if not there]


def python() -> str:
    """QGIS's own Python. In the desktop, `sys.executable` may be QGIS itself."""
    if Path(sys.executable or "").name.lower().startswith("python"):
        return sys.executable
    exact = f"python{sys.version_info.major}.{sys.version_info.minor}"
    prefix, beside = Path(sys.prefix), Path(sys.executable or "").parent
    places = [prefix / "python.exe", prefix / "bin" / exact, beside / "bin" / "python3"]
    return next((str(path) for path in [*places, beside / exact] if path.is_file()), "python3")


def install_command(requirements: list[str]) -> list[str]:
    """Installs for this user only, and pins the numpy that is there: another can crash QGIS."""
    command = [python(), "-m", "pip", "install", "--only-binary", ":all:"]
    if sys.prefix == sys.base_prefix:
        command.append("--user")
        if (Path(sysconfig.get_path("stdlib")) / "EXTERNALLY-MANAGED").exists():
            command.append("--break-system-packages")
    numpy = _version("numpy")
    return [*command, *requirements, *([f"numpy=={numpy}"] if numpy else [])]


def as_typed(command: list[str]) -> str:
    if os.name != "nt":
        return shlex.join(command)
    return " ".join(f'"{word}"' if set(word) & set(" <>=") else word for word in command)


def _how_to_install(requirements: list[str]) -> str:
    shell = "the OSGeo4W Shell" if os.name == "nt" else "a terminal"
    return (
        f"Click Install in the ClusterScan panel (Vector menu), or run this in {shell}, and then "
        f"restart QGIS: {as_typed(install_command(requirements))}"
    )


def blocking_problem() -> str:
    """Why no algorithm can run, or ''."""
    wanted = missing()
    blocking = [COSTS[requirement] for requirement in wanted if requirement != "numba"]
    return " ".join([*blocking, _how_to_install(wanted)]) if blocking else ""


def without_numba(cause: str) -> str:
    command = ["--upgrade", "numba"] if _is_there("numba") else ["numba"]
    return f"numba is not available ({cause}). {COSTS['numba']} {_how_to_install(command)}"
