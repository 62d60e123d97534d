"""Scan statistics, with no need of QGIS. `public.py` lists the names that a user may rely on.

Those names are imported on first use. So QGIS can read `analysis`, `catalogue` and `support` while
it loads the plugin, without waiting for scipy, and even where scipy is missing.
"""

from importlib import import_module, util
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .public import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        if name != "__all__" and (name.startswith("_") or util.find_spec(f"{__name__}.{name}")):
            raise AttributeError(name)  # For a module of ours, Python then imports just that.
        globals()[name] = getattr(import_module(".public", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __getattr__("__all__")
