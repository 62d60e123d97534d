"""What differs between operating systems. It needs no QGIS."""

from __future__ import annotations

import codecs
import ctypes
import sys
from pathlib import Path


def code_page() -> str | None:
    """The codec in which the user's Windows programs save text, or None on other systems.

    QGIS starts Python in UTF-8 mode, so `locale` does not know it.
    """
    if sys.platform != "win32":
        return None
    try:
        return codecs.lookup(f"cp{ctypes.windll.kernel32.GetACP()}").name
    except LookupError:
        return "mbcs"


def python() -> str:
    """QGIS's own Python. `sys.executable` may be QGIS itself, or any Python on the PATH."""
    running, prefix = Path(sys.executable or ""), Path(sys.prefix)
    exact = f"python{sys.version_info.major}.{sys.version_info.minor}"
    itself = [running] if running.name.lower().startswith("python") else []
    places = [
        # In a macOS bundle only this wrapper sets up the paths. The exact name beside it does not.
        *([running.with_name("python")] if running.parent.name == "MacOS" else []),
        *(path for path in itself if prefix in path.parents),
        prefix / "python.exe",
        prefix / "bin" / exact,
        running.parent / "bin" / "python3",
        *itself,
        running.parent / exact,
    ]
    return next((str(path) for path in places if path.is_file()), "python3")
