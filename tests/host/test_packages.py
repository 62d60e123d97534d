"""Installing with the real pip, and loading as a macOS bundle would, with its own shapely 1.7."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pip
import pytest
from support.processes import call
from support.wheels import offer_only

from clusterscan.host import dependencies, packages

START = """
import json, pathlib, site, sys
folder, site.USER_SITE, first, *path = sys.argv[1:]
sys.path[:0] = path
if first:
    import shapely
from clusterscan.host import dependencies, packages
packages.load_from(pathlib.Path(folder))
wanted = dependencies.missing()
import numpy, shapely
print(json.dumps(["shapely>=2" in wanted, shapely.__version__, hasattr(numpy, "MADE_UP")]))
"""


class Mac:
    def __init__(self, root):
        self.bundle = root / "QGIS.app/Contents/Resources/python/site-packages"
        self.user_site = root / "Library/Python/3.9/lib/python/site-packages"
        self.folder = packages.folder_in(root / "Application Support & Zoë/profiles/default")
        self.put(self.bundle, "1.7.1")

    def put(self, folder, version):
        (folder / "shapely").mkdir(parents=True)
        (folder / f"Shapely-{version}.dist-info").mkdir()
        (folder / "shapely" / "__init__.py").write_text(f"__version__ = '{version}'")

    def starts(self):
        """What starts see: with either order of the path, and after another plugin's import."""
        orders = [("", self.user_site, self.bundle), ("yes", self.bundle, self.user_site)]
        orders.append(("", self.bundle, self.user_site))
        command = sys.executable, "-c", START, self.folder, self.user_site
        return {tuple(json.loads(call(*command, *order))) for order in orders}


@pytest.fixture
def mac(tmp_path):
    return Mac(tmp_path)


def test_the_command_as_typed_installs_what_then_loads_on_every_start(mac, tmp_path, monkeypatch):
    assert mac.starts() == {(True, "1.7.1", False)}
    offer_only({"shapely": "2.0.7"}, tmp_path, monkeypatch)
    monkeypatch.setenv("PIP_USER", "1")
    (command,) = dependencies.install_commands(["shapely>=2"], mac.folder)
    assert not {"--user", "--break-system-packages"} & set(command)
    typed = dependencies.as_typed(command)
    done = subprocess.run(typed, shell=True, capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stderr
    assert (mac.folder / "numpy").is_dir()
    assert mac.starts() == {(False, "2.0.7", False)}
    assert "1.7.1" in (mac.bundle / "shapely" / "__init__.py").read_text()


def test_what_the_first_release_installed_loads_on_every_start(mac):
    mac.put(mac.user_site, "2.0.1")
    (mac.folder / "shapely").mkdir(parents=True)  # As an interrupted installation leaves it.
    assert mac.starts() == {(False, "2.0.1", False)}


def test_each_python_has_its_own_folder(monkeypatch):
    own = packages.folder_in(Path("profile"))
    assert Path("profile") in own.parents
    assert f"python{sys.version_info[0]}.{sys.version_info[1]}-" in own.name
    monkeypatch.setattr("platform.machine", lambda: "another")
    assert packages.folder_in(Path("profile")) != own


@pytest.mark.skipif(os.name == "nt", reason="only Debian's Python is externally managed")
def test_the_system_s_own_python_accepts_the_command(tmp_path, monkeypatch):
    offer_only({"numba": "0.99"}, tmp_path, monkeypatch)
    _, *words = dependencies.install_commands(["numba"], tmp_path / "ours")[0]
    with_pip = Path(pip.__file__).parents[1]
    call(sys._base_executable, *words, env={**os.environ, "PYTHONPATH": str(with_pip)})
    assert (tmp_path / "ours" / "numba" / "__init__.py").exists()
