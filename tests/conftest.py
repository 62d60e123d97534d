import importlib.util
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[1]

if importlib.util.find_spec("clusterscan") is None:
    spec = importlib.util.spec_from_file_location("clusterscan", ROOT / "__init__.py")
    sys.modules["clusterscan"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["clusterscan"])

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **common)
settings.register_profile("thorough", max_examples=1000, **common)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def plugin(qgis_processing):
    import clusterscan

    loaded = clusterscan.classFactory(None)
    loaded.initProcessing()
    yield loaded
    loaded.unload()


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "reference" / "peers.json").exists():
        pytest.skip("the reference data in ../shared is absent")
    return folder


@pytest.fixture
def without_numba(monkeypatch):
    monkeypatch.setenv("CLUSTERSCAN_NO_NUMBA", "1")


@pytest.fixture(autouse=True)
def _provider_and_empty_project(request):
    """For each test module that runs algorithms."""
    uses = {getattr(value, "__module__", "") for value in vars(request.module).values()}
    if "support.layers" not in uses:
        yield
        return
    from qgis.core import QgsProject

    request.getfixturevalue("plugin")
    yield
    QgsProject.instance().clear()
