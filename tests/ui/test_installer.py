"""The notice of missing packages. pip is kept from the network, and given made-up wheels."""

import shutil

import pytest
from support.dock import wait_until
from support.layers import squares
from support.wheels import offer_only

from clusterscan.host import dependencies
from clusterscan.ui.installer import Installer


@pytest.mark.parametrize(("offered", "outcome"), [("numba", "Restart QGIS"), ("other", "failed")])
def test_a_click_installs_into_the_profile(plugin, faults, offered, outcome, monkeypatch, tmp_path):
    offer_only({offered: "0.99"}, tmp_path, monkeypatch)
    installer, folder = Installer(["numba"]), dependencies.own_folder()
    assert "numba numpy==" in installer.output.toPlainText()
    assert outcome not in installer.message.text()
    try:
        installer.button.click()
        wait_until(lambda: "Installing" not in installer.message.text())
        assert outcome in installer.message.text()
        assert (folder / "numba").exists() == (offered == "numba")
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def test_the_button_appears_when_a_scan_advises_it(user, monkeypatch):
    assert user.dock.installer is None
    monkeypatch.setenv("CLUSTERSCAN_NO_NUMBA", "1")
    user.use(squares())
    user.start(REPLICATES=19, MAX_AREAS=3)
    user.finish()
    assert "Click Install" in user.messages
    assert user.dock.installer.button.isVisibleTo(user.dock)
