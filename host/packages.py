"""The folder that the plugin installs Python packages into, and loading them from there."""

from __future__ import annotations

import os
import platform
import site
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

OURS = ("shapely", "numba", "llvmlite", "scipy")
"""pip also puts a numpy in the folder. We never load that, since QGIS must keep its own."""


def folder_in(profile: Path) -> Path:
    """Wheels suit one Python on one kind of processor, but a profile may serve several."""
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    return profile / "clusterscan" / f"python{version}-{platform.machine().lower()}"


class Finder:
    """Finds our packages whatever the order of `sys.path`, which macOS bundles shuffle."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in OURS:
            return None
        for folder in (self.folder, *_user_site(name)):
            # An interrupted installation can leave the package's folder without this file.
            if os.path.isfile(folder / name / "__init__.py"):
                return PathFinder.find_spec(name, [str(folder)])
        return None


def _user_site(name: str) -> list[Path]:
    """The user's site folder, where our first release installed packages, if Python uses it."""
    folder = Path(site.getusersitepackages() or "")
    unfit = name == "shapely" and any(folder.glob("[Ss]hapely-1.*"))
    return [folder] if str(folder) in sys.path and not unfit else []


def load_from(folder: Path) -> None:
    finders = [one for one in sys.meta_path if isinstance(one, Finder)]
    if [one.folder for one in finders] != [folder]:
        stop_loading()
        sys.meta_path.insert(0, Finder(folder))


def stop_loading() -> None:
    sys.meta_path[:] = [one for one in sys.meta_path if not isinstance(one, Finder)]


def unload_if_superseded(name: str) -> None:
    """Forget a package that was imported before ours could be found. Its users keep their copy."""
    finders = (one for one in sys.meta_path if isinstance(one, Finder))
    ours = next((one.find_spec(name) for one in finders), None)
    if ours is not None and ours.origin != getattr(sys.modules.get(name), "__file__", None):
        for module in [one for one in sys.modules if one.partition(".")[0] == name]:
            del sys.modules[module]
