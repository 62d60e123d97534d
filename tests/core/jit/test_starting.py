"""Scans in a new process: the kernel cache, and each way in which numba can be broken."""

import json
import os
import shutil
import sys
import time
from pathlib import Path

import pytest
from support.processes import call, program

from clusterscan.core.jit import cache

ROOT = Path(__file__).parents[3]
SCAN = """
import importlib, json, sys
core = importlib.import_module(sys.argv[1] + ".core")
notes = []
result = core.scan(core.Areas(range(4), [0] * 4), core.Poisson([9, 8, 1, 1], [1] * 4),
                   core.Circular(), progress=lambda share, note: notes.append(note))
assert result.clusters[0].areas == (0, 1)
print(json.dumps([any("Compiling" in note for note in notes), core.jit.numba_problem()]))
"""
AS_IN_QGIS = """
import faulthandler, sys, types
utils = sys.modules["qgis.utils"] = types.ModuleType("qgis.utils")
utils.__qgis_fault_handler_file = open("crash report", "w")
faulthandler.enable(utils.__qgis_fault_handler_file)
"""
"""The desktop of QGIS 3.44 does this as it starts, to have a traceback for its crash report."""
CRASHED = "it crashed this program when it was last loaded"
COUNTED = "import os\nwith open('imports', 'a') as file: file.write('x')\n"
REAL = """
import os, sys
sys.path[:] = [one for one in sys.path if one and not os.path.isfile(os.path.join(one, "numba.py"))]
sys.meta_path[:] = [one for one in sys.meta_path if type(one).__name__ != "AsInParent"]
del sys.modules["numba"]
import numba
"""
"""The start of a numba.py that gives way to the real numba, and can then damage it."""


class Computer:
    """A copy of the core, an empty cache, and a folder whose numba.py hides the real one."""

    def __init__(self, folder):
        self.folder = folder
        self.install("clusterscan")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("CLUSTERSCAN")}
        self.env = {**inherited, "NUMBA_CACHE_DIR": str(folder / "cache")}

    def install(self, name):
        shutil.copytree(ROOT / "core", self.folder / name / "core")
        shutil.copy(ROOT / "__init__.py", self.folder / name)

    def numba(self, source):
        (self.folder / "numba.py").write_text(source)

    def scan(self, name="clusterscan", script=SCAN, **variables):
        """Whether it compiled, and what it had against numba."""
        env = {**self.env, **variables}
        return tuple(json.loads(call(sys.executable, "-c", script, name, env=env, cwd=self.folder)))


@pytest.fixture
def computer(tmp_path):
    return Computer(tmp_path / "Zoë's files")


def test_compiling_is_announced_once_and_survives_damage_and_another_folder_name(computer):
    assert [computer.scan(), computer.scan()] == [(True, ""), (False, "")]
    computer.install("clusterscan-main")
    assert computer.scan("clusterscan-main") == (True, "")
    for path in (computer.folder / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert computer.scan() == (True, "")


def test_without_a_cache_folder_it_still_compiles(computer):
    (computer.folder / "cache").write_text("a file in its place")
    assert computer.scan() == (True, "")


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("raise SystemError('built for another numpy')", "SystemError: built for another numpy"),
        ("os.abort()", "it crashed a trial run"),
        ("os._exit(0)", "it crashed a trial run"),
        (REAL + "numba.__version__ = '0.54.1'", "numba 0.54.1 is too old"),
        (
            REAL + "del numba.core.cpu.CPUTargetOptions.forceinline",
            "forceinline",
        ),
        (
            REAL + "numba.core.dispatcher.Dispatcher.compile = lambda *_: os.abort()",
            "it crashed a trial run",
        ),
    ],
    ids=["raises", "aborts", "exits", "too old", "lacks an option", "aborts when compiling"],
)
def test_a_broken_numba_is_tried_once_in_a_child_and_costs_time_only(computer, source, reason):
    computer.numba(COUNTED + source)
    first, second = computer.scan(), computer.scan()
    assert first == second
    assert not first[0]
    assert reason in first[1]
    assert (computer.folder / "imports").read_text() == "x"


def test_another_numba_is_tried_afresh(computer):
    computer.numba("raise ImportError('first')")
    assert computer.scan() == (False, "ImportError: first")
    computer.numba("raise ImportError('and second')")
    assert computer.scan() == (False, "ImportError: and second")


@pytest.mark.parametrize("start", ["", AS_IN_QGIS], ids=["plain", "as in QGIS 3.44"])
def test_a_crash_that_the_child_did_not_foresee_happens_only_once(computer, start):
    computer.numba("import os, sys\nif sys.argv[0] == '-c': os.abort()\n" + REAL)
    with pytest.raises(AssertionError):
        computer.scan(script=start + SCAN)
    assert computer.scan(script=start + SCAN) == (False, CRASHED)


def test_the_real_desktop_crashes_only_once(computer, qgis_app):
    computer.numba("import os\nos.abort()")
    script = computer.folder.parent / "start.py"  # QGIS runs none whose path has an apostrophe.
    script.write_text(
        "import os, sys\n"
        "sys.path.insert(0, os.getcwd())\n"
        "from clusterscan.core import jit\n"
        "if jit.trial.known_problem() is None:\n"
        "    jit.trial._remember(jit.trial.child.PASSED)\n"
        "os.write(1, jit.numba_problem().encode())\n"
        "os._exit(0)\n"
    )
    settings = computer.folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text("[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n")
    env = {**computer.env, "QGIS_CUSTOM_CONFIG_PATH": str(computer.folder)}
    desktop = ["xvfb-run", "--auto-servernum", "env", "QT_QPA_PLATFORM=xcb", program("qgis")]
    desktop += ["--nologo", "--noversioncheck", "--noplugins", "--code", str(script)]
    with pytest.raises(AssertionError):
        call(*desktop, env=env, cwd=computer.folder)
    assert CRASHED in call(*desktop, env=env, cwd=computer.folder)


def test_a_later_crash_goes_to_the_report_of_qgis_and_is_not_held_against_numba(computer):
    computer.numba("raise ImportError('loaded')")
    script = AS_IN_QGIS + SCAN + "import os; os.abort()"
    with pytest.raises(AssertionError):
        computer.scan(script=script, CLUSTERSCAN_TRUST_NUMBA="1")
    assert "Aborted" in (computer.folder / "crash report").read_text()
    assert computer.scan() == (False, "ImportError: loaded")


def test_with_no_child_numba_is_used_only_on_trust(computer):
    computer.numba("raise ImportError('loaded')")
    host = json.dumps({"python": str(computer.folder / "python")})
    assert "Set CLUSTERSCAN_TRUST_NUMBA=1" in computer.scan(CLUSTERSCAN_HOST=host)[1]
    trusting = computer.scan(CLUSTERSCAN_HOST=host, CLUSTERSCAN_TRUST_NUMBA="1")
    assert trusting == (False, "ImportError: loaded")


def test_folders_unused_for_a_month_are_deleted(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    own = cache.cache_folder("1.0")
    ages = {own.name: 99, "0123456789ab": 31, "ba9876543210": 29, "someone's notes": 99}
    for name, days in ages.items():
        (own.parent / name / "inside").mkdir(parents=True)
        os.utime(own.parent / name, (time.time() - days * 86_400,) * 2)
    assert cache.cache_folder("1.0") == own
    assert {path.name for path in own.parent.iterdir()} == ages.keys() - {"0123456789ab"}
    assert (own / "inside").exists()
