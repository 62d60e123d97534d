"""ClusterScan: spatial scan statistics for QGIS. `clusterscan.core` also works without QGIS."""

import sys
from typing import Any

# QGIS unloads only the modules that it saw an import statement load. Any that an earlier load left
# behind would bring their own classes, and after an upgrade their old code.
for _name in [name for name in list(sys.modules) if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .plugin.main import Plugin

    return Plugin(iface)
