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
def user(plugin, faults):
    from qgis.core import QgsProject, QgsSettings
    from support.dock import User

    QgsSettings().remove("clusterscan")
    made = User(plugin.provider)
    yield made
    made.dock.shut_down()
    QgsProject.instance().clear()
