"""Keeping exceptions out of Qt. PyQt aborts the process when one leaves a slot or an override."""

from __future__ import annotations

import contextlib
import functools
import inspect
import threading
import traceback
from typing import Any, Callable, TypeVar, cast

from qgis.core import Qgis
from qgis.PyQt.QtCore import QCoreApplication, QThread

from .compat import log_message

F = TypeVar("F", bound=Callable[..., Any])

listeners: list[Callable[[str], None]] = []
"""Each is called with a message for the user when a guarded function raises an exception."""
_telling = threading.Lock()


def guarded(method: F) -> F:
    """Decorate every function that Qt calls. An exception is reported, and None is returned."""
    # A signal may carry more than its slot takes. PyQt cannot see that through the wrapper.
    taken = len(inspect.signature(method).parameters)

    @functools.wraps(method)
    def call(*arguments: Any, **named: Any) -> Any:
        try:
            return method(*arguments[:taken], **named)
        except Exception as error:
            _report(error)
            return None

    return cast(F, call)


def _report(error: Exception) -> None:
    log_message(traceback.format_exc(), Qgis.MessageLevel.Critical)
    # Listeners are widgets, so only the main thread calls them. The lock stops a loop if one fails.
    if QThread.currentThread() == QCoreApplication.instance().thread() and _telling.acquire(False):
        with contextlib.suppress(Exception):
            for listener in listeners:
                listener(
                    f"ClusterScan met a fault of its own ({type(error).__name__}: {error}). "
                    "The details are under View > Panels > Log Messages."
                )
        _telling.release()
