import os
import sysconfig

import pytest


@pytest.fixture
def elsewhere(tmp_path, qgis_app):
    """An environment with an empty profile, numba and shapely 2, and no way to the checkout."""
    return {
        **{name: value for name, value in os.environ.items() if name != "CLUSTERSCAN_HOST"},
        "PYTHONPATH": sysconfig.get_path("purelib"),
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path / "my profile"),
        "QT_QPA_PLATFORM": "offscreen",
    }
