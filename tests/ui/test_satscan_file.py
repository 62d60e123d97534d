"""A SaTScan analysis, from the dock."""

from qgis.core import QgsProject
from support.layers import legend
from support.satscan import IN_TIME, dated_cases, write_analysis


def test_a_parameter_file_is_all_that_the_dock_needs(user, tmp_path):
    user.choose("satscan")
    user.start(PARAMETER_FILE=str(write_analysis(tmp_path / "space")))
    user.finish()
    assert user.column("Points") == ["3"]
    assert QgsProject.instance().layerTreeRoot().findGroups()[0].name() == "a.prm"
    layers = QgsProject.instance().mapLayersByName("Points: a, circular scan")
    assert legend(layers[0])[0].startswith("1: RR")

    user.start(PARAMETER_FILE=str(write_analysis(tmp_path, {"cas": dated_cases()}, **IN_TIME)))
    user.finish()
    assert user.column("Period")[0] == "11 to 13 Jan 2020"
    assert user.messages == ""

    user.start(PARAMETER_FILE=str(write_analysis(tmp_path, IsotonicScan=1)))
    user.finish()
    assert "IsotonicScan" in user.messages
