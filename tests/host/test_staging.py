"""All of a run's files are replaced, or none."""

import os
import stat
import sys
from pathlib import Path

import pytest

from clusterscan.core import InputError
from clusterscan.host.staging import Staging, check_writable

EARLIER = {"a.shp": "old", "a.dbf": "old", "a.qix": "old", "a.txt": "notes", "r.html": "old"}
windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks open files")


@pytest.fixture
def folder(tmp_path):
    for name, text in EARLIER.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def replace_all(folder):
    with Staging() as staging:
        draft = staging.file(folder / "a.shp")
        for suffix in (".shp", ".dbf", ".cpg"):
            draft.with_suffix(suffix).write_text("new")
        staging.write(folder / "r.html", b"new")
        staging.commit()


def test_sidecars_go_along_and_stale_ones_go_away(folder):
    replace_all(folder)
    new = dict.fromkeys(["a.shp", "a.dbf", "a.cpg", "r.html"], "new")
    assert contents(folder) == {**new, "a.txt": "notes"}


@pytest.mark.parametrize("failing", range(8))
def test_a_failure_at_any_move_puts_everything_back(folder, failing, monkeypatch):
    rename, moves = Path.rename, iter(range(99))

    def faulty(path, target):
        if next(moves) == failing:
            raise OSError(5, "Input/output error")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", faulty)
    with pytest.raises(InputError, match="cannot be written: Input/output error"):
        replace_all(folder)
    assert contents(folder) == EARLIER


def test_a_file_that_cannot_be_put_back_is_kept_and_named(folder, monkeypatch):
    def gone(*_):
        raise OSError(5, "Input/output error")

    rename = Path.rename
    monkeypatch.setattr(Path, "replace", gone)
    monkeypatch.setattr(Path, "rename", lambda a, b: (rename if a.parent == folder else gone)(a, b))
    with pytest.raises(InputError, match="could not be put back") as caught:
        replace_all(folder)
    assert Path(str(caught.value).split('"')[-2]).read_text() == "old"


def test_checking_changes_nothing_and_refuses_a_folder(folder):
    for name in ("a.shp", "r.html", "new.csv"):
        check_writable(folder / name)
    assert contents(folder) == EARLIER
    (folder / "b.csv").mkdir()
    with pytest.raises(InputError, match=r"b\.csv.* cannot be written"):
        check_writable(folder / "b.csv")


@windows
@pytest.mark.parametrize(("held", "output"), [("r.html", "r.html"), ("a.dbf", "a.shp")])
def test_a_file_held_open_is_refused_first_and_harms_nothing_later(folder, held, output):
    with (folder / held).open():
        for action in (lambda: check_writable(folder / output), lambda: replace_all(folder)):
            with pytest.raises(InputError, match=rf"{held}.*open in Excel"):
                action()
    assert contents(folder) == EARLIER


@pytest.mark.skipif(os.name == "nt", reason="these are Unix's modes and links")
def test_a_private_file_stays_private_and_a_link_stays_a_link(folder):
    (folder / "r.html").rename(folder / "real.html")
    (folder / "r.html").symlink_to("real.html")
    (folder / "real.html").chmod(0o600)
    replace_all(folder)
    assert (folder / "r.html").is_symlink()
    assert (folder / "real.html").read_text() == "new"
    assert stat.S_IMODE((folder / "real.html").stat().st_mode) == 0o600
