"""The product as it is shipped: the zip in the desktop and in qgis_process, and the library."""

import configparser
import json
import os
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.core import QgsVectorLayer
from support.processes import call, program

ROOT = Path(__file__).parents[2]
SAMPLE = "resources/samples/ny_leukemia.gpkg"


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return Path(
        call(sys.executable, ROOT / "scripts" / "package", tmp_path_factory.mktemp("dist")).strip()
    )


def test_the_zip_is_fit_for_the_plugin_repository(package):
    with zipfile.ZipFile(package) as archive:
        names = archive.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("clusterscan/metadata.txt").decode())
    general = dict(metadata["general"])
    assert package.name == f"clusterscan-{general['version']}.zip"
    assert f'version = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text()
    assert general["qgismaximumversion"] == "4.99"
    assert {f"clusterscan/{name}" for name in ("LICENSE", general["icon"], SAMPLE)} <= set(names)
    assert not [
        name for name in names if re.search(r"/(tests|scripts|benchmarks|\.|__pycache__)", name)
    ]
    assert package.stat().st_size < 25e6


def first_use(package, elsewhere, tmp_path):
    settings = tmp_path / "my profile" / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text("[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n")
    env = {
        **elsewhere,
        "QT_QPA_PLATFORM": "xcb",
        "ZIP": str(package),
        "SEEN": str(tmp_path / "seen.json"),
    }
    script = Path(__file__).with_name("first_use.py")
    desktop = program("qgis"), "--nologo", "--noversioncheck", "--code", script
    call("xvfb-run", "--auto-servernum", *desktop, env=env, cwd=tmp_path)
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    return seen


def test_the_desktop_installs_the_zip_scans_and_unloads(package, elsewhere, tmp_path):
    seen = first_use(package, elsewhere, tmp_path)
    assert seen["notice"] is None
    assert seen["file"].startswith(str(tmp_path))
    assert "13.554" in seen["row"]
    assert all(seen["loaded"].values())
    assert not any([*seen["unloaded"].values(), seen["numba at start"]])
    assert not [task for task in seen["tasks"] if "scan" in task]


@pytest.mark.skipif(sys.platform != "linux", reason="the child starts QGIS only on Linux")
def test_a_numba_that_crashes_only_in_a_started_qgis_does_not_take_the_desktop_down(
    package, elsewhere, tmp_path
):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "numba.py").write_text(
        "import os, sys\n"
        "if 'qgis.core' in sys.modules and sys.modules['qgis.core'].QgsApplication.instance():\n"
        "    os.abort()\n"
    )
    path = os.pathsep.join([str(tmp_path / "broken"), elsewhere["PYTHONPATH"]])
    env = {**elsewhere, "PYTHONPATH": path, "NUMBA_CACHE_DIR": str(tmp_path), "REPLICATES": "19"}
    seen = first_use(package, env, tmp_path)
    assert "13.554" in seen["row"]
    assert "it crashed a trial run" in seen["notice"]


def test_qgis_process_runs_the_zip_and_keeps_what_it_compiled(package, elsewhere, tmp_path):
    shutil.unpack_archive(package, tmp_path / "plugins")
    env = {**elsewhere, "QGIS_PLUGINPATH": str(tmp_path / "plugins")}
    env.pop("DISPLAY", None)
    layer = tmp_path / "plugins" / "clusterscan" / SAMPLE
    settings = {
        "flexible": {"CASES": "cases", "POPULATION": "population"},
        "power": {"POPULATION": "population", "HOTSPOT": "cases > 7", "TOTAL_CASES": 500},
        "neighbours": {},
        "repeat": {"RESULT": tmp_path / "flexible.gpkg"},
    }
    call(program("qgis_process"), "plugins", "enable", "clusterscan", env=env, cwd=tmp_path)
    printed = {}
    for name, own in settings.items():
        output = tmp_path / f"{name}.gpkg"
        given = {**own, "OUTPUT": output}
        if name != "repeat":
            given.update(INPUT=layer, ID_FIELD="id")
        words = [f"{key}={value}" for key, value in given.items()]
        command = program("qgis_process"), "run", f"clusterscan:{name}", "--", *words
        printed[name] = call(*command, env=env, cwd=tmp_path)
        assert QgsVectorLayer(str(output)).featureCount() >= 281
    assert re.search(r"LLR:\s+13\.554", printed["flexible"])
    assert re.search(r"No input has changed.*LLR:\s+13\.554", printed["repeat"], re.S)
    assert re.search(r"LINK_COUNT:\s+812", printed["neighbours"])
    # It has the flexible scan's kernels, from the cache.
    assert "Compiling" not in printed["power"]


WITHOUT_QGIS = "import sys; sys.modules.update(qgis=None, PyQt5=None, PyQt6=None, shapely=None)\n"


def test_pip_gives_the_library_and_the_notebook_example_runs(tmp_path):
    source, target = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "tests", "dist", "demo-output")
    )
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", target, source)
    text = (ROOT / "docs" / "library.md").read_text("utf-8")
    examples = re.findall(r"```python\n(.*?)```\s+.*?```text\n(.*?)```", text, re.S)
    example, printed = map("".join, zip(*examples))
    env = {**os.environ, "PYTHONPATH": str(target)}
    assert call(sys.executable, "-c", WITHOUT_QGIS + example, env=env, cwd=tmp_path) == printed
    installed = {path.relative_to(target / "clusterscan") for path in target.rglob("core/**/*.py")}
    assert installed == {path.relative_to(ROOT) for path in (ROOT / "core").rglob("*.py")}


def test_with_shapely_1_the_plugin_loads_and_says_what_to_install(package, elsewhere, tmp_path):
    shutil.unpack_archive(package, tmp_path / "plugins")
    (tmp_path / "old").mkdir()
    (tmp_path / "old" / "shapely.py").write_text("__version__ = '1.8.5'")
    env = {
        **elsewhere,
        "QGIS_PLUGINPATH": str(tmp_path / "plugins"),
        "PYTHONPATH": str(tmp_path / "old"),
    }
    call(program("qgis_process"), "plugins", "enable", "clusterscan", env=env)
    words = [
        f"INPUT={tmp_path / 'plugins' / 'clusterscan' / SAMPLE}",
        f"OUTPUT={tmp_path / 'o.gpkg'}",
    ]
    with pytest.raises(
        AssertionError, match=r"without shapely 2.*pip install.*'shapely>=2'.*numpy=="
    ):
        call(program("qgis_process"), "run", "clusterscan:neighbours", "--", *words, env=env)
