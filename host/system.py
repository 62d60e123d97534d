"""What differs between operating systems. It needs no QGIS."""

from __future__ import annotations

import codecs
import ctypes
import sys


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
