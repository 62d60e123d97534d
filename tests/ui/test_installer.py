"""The notice of missing packages. pip is kept from the network, and given made-up wheels."""

import shutil
import socket
import sys

import numpy as np
import pytest
from qgis.core import QgsSettings
from support.dock import wait_until
from support.layers import squares
from support.wheels import offer_only

from clusterscan.core import jit
from clusterscan.host import dependencies
from clusterscan.ui.installer import REOPEN_KEY, Installer


@pytest.fixture
def folder(plugin, faults, monkeypatch, tmp_path):
    """The profile's folder of packages, which is empty again afterwards."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    yield dependencies.own_folder()
    shutil.rmtree(dependencies.own_folder(), ignore_errors=True)


def click(installer):
    installer.button.click()
    wait_until(lambda: "Installing" not in installer.message.text())
    return installer.message.text()


def installed(folder):
    return {name for name in ("scipy", "shapely", "numba") if (folder / name).exists()}


def test_a_click_installs_into_the_profile(folder, monkeypatch, tmp_path):
    offer_only({"numba": "0.99", "shapely": "2.0.7"}, tmp_path, monkeypatch)
    installer = Installer(["shapely>=2", "numba"])
    assert "numba numpy==" in installer.output.toPlainText()
    QgsSettings().remove(REOPEN_KEY)
    assert click(installer) == "Installed. Restart QGIS to use it."
    assert QgsSettings().contains(REOPEN_KEY)
    assert installed(folder) == {"shapely", "numba"}
    assert installer.button.isHidden()


def test_what_is_needed_is_installed_though_numba_cannot_be(folder, monkeypatch, tmp_path):
    offer_only({"scipy": "1.99", "shapely": "2.0.7"}, tmp_path, monkeypatch)
    installer = Installer(["scipy", "shapely>=2", "numba"])
    said = click(installer)
    assert installed(folder) == {"scipy", "shapely"}
    for words in ("Restart QGIS", "numba could not be installed", "no version that suits"):
        assert words in said
    assert "internet" not in said
    shutil.rmtree(folder)
    offer_only({"numba": "0.99"}, tmp_path, monkeypatch)
    assert "Installed" in click(installer)
    assert installed(folder) == {"numba"}, "a second click repeats only what failed"


def test_a_failure_of_numba_alone_is_said_to_cost_only_time(folder, monkeypatch, tmp_path):
    offer_only({}, tmp_path, monkeypatch)
    said = click(Installer(["numba"]))
    assert "scans will be slower" in said
    assert "Restart" not in said


def test_when_what_is_needed_cannot_be_installed_that_is_said(folder, monkeypatch, tmp_path):
    offer_only({"numba": "0.99"}, tmp_path, monkeypatch)
    installer = Installer(["shapely>=2", "numba"])
    said = click(installer)
    assert "failed" in said
    assert "Restart" not in said
    assert "No matching distribution found for shapely" in installer.output.toPlainText()
    assert installer.button.isEnabled()


def test_the_internet_is_blamed_when_pip_cannot_connect(folder, monkeypatch, tmp_path):
    offer_only({}, tmp_path, monkeypatch)
    for name in ("PIP_NO_INDEX", "PIP_EXTRA_INDEX_URL"):
        monkeypatch.delenv(name, raising=False)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # It does not listen, so it refuses every connection.
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("PIP_RETRIES", "1")
        assert "Check the internet connection" in click(Installer(["numba"]))


def test_install_is_not_offered_again_for_a_fresh_numba_that_failed(folder, monkeypatch, tmp_path):
    offer_only({"numba": "0.99"}, tmp_path, monkeypatch)
    assert "Installed" in click(Installer(["numba"]))
    # As after a restart of QGIS. The made-up numba is empty, so it fails its trial.
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    monkeypatch.delenv("CLUSTERSCAN_NO_NUMBA", raising=False)
    monkeypatch.setattr(jit, "_problem", None)
    assert not Installer(["numba"]).button.isHidden(), "it has not been tried yet"
    cause = jit.numba_problem()
    assert "numba.core" in cause

    notice = Installer(dependencies.missing())
    assert notice.button.isHidden()
    for said in (notice.message.text(), dependencies.advice(["numba"], cause)):
        assert cause in said
        assert "would not help" in said
        assert "Install " not in said
    assert "numba" not in Installer(["shapely>=2", "numba"]).output.toPlainText().split()

    # An update of QGIS brings another numpy, for which pip may well find a numba that works.
    monkeypatch.setattr(np, "__version__", "99.0")
    assert not Installer(dependencies.missing()).button.isHidden()


def test_the_button_appears_when_a_scan_advises_it(user, monkeypatch):
    assert user.dock.installer is None
    monkeypatch.setenv("CLUSTERSCAN_NO_NUMBA", "1")
    user.use(squares())
    user.start(REPLICATES=19, MAX_AREAS=3)
    user.finish()
    assert "Click Install" in user.messages
    assert user.dock.installer.button.isVisibleTo(user.dock)
