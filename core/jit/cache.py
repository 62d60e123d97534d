"""Where compiled kernels, and what is known of numba, are kept between starts."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

KEPT_DAYS = 30


def cache_folder(numba_version: str) -> Path | None:
    """A writable folder for the kernels compiled from this version of the source, or None.

    numba notices a change only in the file of the function that it caches, and its pickles name
    their modules. So the folder's name covers every source file and the package's import name.
    """
    digest = hashlib.sha256(f"{__name__} {numba_version}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return folder_named(digest.hexdigest()[:12])


def folder_named(name: str) -> Path | None:
    """Make the folder or mark it as used, and delete those unused for KEPT_DAYS."""
    try:
        folder = _user_cache() / "clusterscan" / name
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except (OSError, RuntimeError):
        return None
    long_ago = time.time() - KEPT_DAYS * 86_400
    with contextlib.suppress(OSError):  # Another process may be deleting them too.
        for other in folder.parent.iterdir():
            if re.fullmatch("[0-9a-f]{12}", other.name) and other.stat().st_mtime < long_ago:
                shutil.rmtree(other, ignore_errors=True)
    return folder


def _user_cache() -> Path:
    for variable in ("NUMBA_CACHE_DIR", "LOCALAPPDATA", "XDG_CACHE_HOME"):
        if os.environ.get(variable):
            return Path(os.environ[variable])
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
