import contextlib
import importlib.util
import os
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

if sys.platform == "win32" and "WINEPREFIX" in os.environ:
    vars(sys.modules["_winapi"]).pop("CopyFile2", None)  # Wine lacks it, and shutil can do without.

HAS_QGIS = importlib.util.find_spec("qgis") is not None


@contextlib.contextmanager
def skipped_for_want_of_qgis():
    """Where there is no QGIS, as under Wine, whatever does not try to import it is run."""
    try:
        yield
    except ModuleNotFoundError as error:
        if HAS_QGIS or error.name.partition(".")[0] not in ("qgis", "processing", "osgeo"):
            raise
        pytest.skip("it needs QGIS", allow_module_level=True)


class Module(pytest.Module):
    def collect(self):
        with skipped_for_want_of_qgis():
            try:
                return super().collect()
            except self.CollectError as error:
                missing = error.__cause__
                raise missing if isinstance(missing, ModuleNotFoundError) else error from None


def pytest_pycollect_makemodule(module_path, parent):
    return None if HAS_QGIS else Module.from_parent(parent, path=module_path)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    if not HAS_QGIS and any(name.startswith("qgis_") for name in item.fixturenames):
        pytest.skip("it needs QGIS")
    with skipped_for_want_of_qgis():
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    with skipped_for_want_of_qgis():
        return (yield)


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
