"""The scripts of docs/surveillance.md."""

import re
import shutil

from support.layers import records
from support.processes import call, program

from clusterscan.host.resources import ROOT, SAMPLES

PAGE = (ROOT / "docs" / "surveillance.md").read_text("utf-8")
SHELL, BATCH = (re.search(f"```{kind}\n(.*?)```", PAGE, re.S)[1] for kind in ("sh", "bat"))


def test_the_shell_script_finds_an_outbreak_new_and_then_ongoing(elsewhere, tmp_path):
    folder = tmp_path / "my data"
    folder.mkdir()
    shutil.copy(SAMPLES / "germany_districts.gpkg", folder / "districts.gpkg")
    shutil.copy(SAMPLES / "germany_meningococcal.csv", folder / "cases.csv")
    (folder / "morning.sh").write_text(SHELL.replace("qgis_process", program("qgis_process")))
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins" / "clusterscan").symlink_to(ROOT)
    env = {**elsewhere, "QGIS_PLUGINPATH": str(tmp_path / "plugins")}
    call(program("qgis_process"), "plugins", "enable", "clusterscan", env=env)
    for day, status in (("2005-03-30", "new"), ("2005-03-31", "ongoing")):
        call("sh", folder / "morning.sh", day, env=env)
        cluster = records(shutil.copy(folder / "clusters.gpkg", tmp_path / f"{day}.gpkg"))[0]
        assert (cluster["status"], cluster["n_areas"]) == (status, 4)
    assert round(cluster["llr"], 4) == 31.3493
    assert len(records(folder / "line_list.csv")) >= cluster["cases"]


def test_the_batch_file_has_the_same_parameters():
    shell, batch = (re.findall(r"[A-Z_]+=[\w.]+", text.split(" -- ")[1]) for text in (SHELL, BATCH))
    assert shell == batch != []
