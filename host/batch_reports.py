"""A way round a fault in the batch dialog of QGIS, from 3.22 to at least 3.44.

After the last row, that dialog lists each HTML output in the Results Viewer, but leaves out the
time that the viewer requires. It stops with a TypeError, with no summary and its buttons disabled.
"""

import contextlib
import time
from typing import Any


def supply_missing_times(active: bool) -> None:
    """While active, a result that comes without a time gets the present one."""
    with contextlib.suppress(ImportError):  # Without Processing's own plugin there is no dialog.
        from processing.core.ProcessingResults import resultsList

        def add(icon: Any, name: str, timestamp: Any = None, result: Any = None) -> None:
            when = timestamp or time.localtime()
            type(resultsList).addResult(resultsList, icon, name, when, result)

        if active:
            resultsList.addResult = add
        else:
            vars(resultsList).pop("addResult", None)
