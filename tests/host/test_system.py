"""Finding QGIS's Python, on folder trees laid out as each host's."""

import sys

import pytest

from clusterscan.host import system

EXACT = f"python{sys.version_info.major}.{sys.version_info.minor}"
MAC = "QGIS.app/Contents/"
NEW_BUNDLE = [MAC + "MacOS/QGIS", MAC + "MacOS/python", MAC + "MacOS/" + EXACT]


@pytest.mark.parametrize(
    ("files", "running", "prefix", "wanted"),
    [
        (NEW_BUNDLE, 0, MAC + "Frameworks", 1),
        (NEW_BUNDLE, 2, MAC + "Frameworks", 1),
        (NEW_BUNDLE, 2, MAC, 1),
        ([MAC + "MacOS/QGIS", MAC + "MacOS/bin/python3"], 0, MAC + "MacOS", 1),
        (["bin/qgis-bin.exe", "apps/Python312/python.exe"], 0, "apps/Python312", 1),
        (["other/bin/python3", "usr/bin/" + EXACT], 0, "usr", 1),
        (["venv/bin/python", "venv/bin/" + EXACT], 0, "venv", 0),
    ],
    ids=[
        "macOS 3.44",
        "macOS 3.44 as Python",
        "macOS 3.44 inside the prefix",
        "macOS with Python 3.9",
        "Windows",
        "another Python on the PATH",
        "virtual environment",
    ],
)
def test_the_python_of_each_host(files, running, prefix, wanted, tmp_path, monkeypatch):
    for file in files:
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / files[running]))
    monkeypatch.setattr(sys, "prefix", str(tmp_path / prefix))
    assert system.python() == str(tmp_path / files[wanted])


def test_the_code_page_is_that_of_windows_even_in_utf_8_mode():
    if sys.platform == "win32":
        every_byte = bytes(range(0xC0, 0x100))
        assert every_byte.decode(system.code_page()) == every_byte.decode("mbcs")
    else:
        assert system.code_page() is None
