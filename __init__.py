"""ClusterScan: spatial scan statistics for QGIS. `clusterscan.core` also works without QGIS."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .plugin.main import Plugin

    return Plugin(iface)
