import pytest


@pytest.fixture
def faults():
    """What guarded slots have caught. A test that expects some takes them out."""
    from clusterscan.host import slots

    caught = []
    slots.listeners.append(caught.append)
    yield caught
    slots.listeners.remove(caught.append)
    assert caught == []


@pytest.fixture
def user(plugin, faults, monkeypatch):
    from qgis.core import QgsProject, QgsSettings
    from support.dock import User

    # Children that compile would only compete with the tests' own scans.
    monkeypatch.setattr("clusterscan.ui.warming.SETTLING_MS", 3_600_000)
    # So would readings. A test that wants one calls `user.read`.
    monkeypatch.setattr("clusterscan.ui.asking.previewing.QUIET_MS", 3_600_000)
    QgsSettings().remove("clusterscan")
    made = User(plugin.provider)
    yield made
    made.dock.shut_down()
    QgsProject.instance().clear()
