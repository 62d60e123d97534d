"""Disabling and enabling the plugin, or upgrading it, in a QGIS that goes on running."""

import sys

from support.processes import call

TWICE = """
import qgis.utils
qgis.utils.available_plugins.append("clusterscan")
def load():
    import clusterscan
    from clusterscan.core import InputError
    from clusterscan.core.errors import InputError as own
    return InputError, own
first, _ = load()
qgis.utils._unloadPluginModules("clusterscan")
public, own = load()
print(public is own, public is first)
"""


def test_no_module_of_an_earlier_load_is_used(plugin):
    assert call(sys.executable, "-c", TWICE).split() == ["True", "False"]
