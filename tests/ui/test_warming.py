"""The dock has the shown method compiled in a child process."""

import pytest
from support.dock import wait_until

from clusterscan.ui import warming


@pytest.fixture
def warmed(user, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(warming, "SETTLING_MS", 10)
    user.reopen()
    return lambda: {path.name.split("-")[0] for path in tmp_path.rglob("*.nbi")}


def test_only_the_method_that_is_left_showing_is_compiled(user, warmed):
    wait_until(lambda: user.dock.warmer._waiter.is_alive())
    first = user.dock.warmer._waiter
    user.choose("circular")
    wait_until(lambda: not user.dock.warmer.busy, 600)
    modules = {name.split(".")[0] for name in warmed()}
    assert "count_sweep" in modules
    assert "centres" not in modules
    assert not first.is_alive()
    assert (user.dock.installer, user.messages) == (None, "")


def test_closing_ends_the_child(user, warmed):
    wait_until(lambda: user.dock.warmer._waiter.is_alive())
    waiter = user.dock.warmer._waiter
    user.reopen()
    waiter.join(30)
    assert not waiter.is_alive()
    assert warmed() == set()
