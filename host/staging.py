"""Writing files as drafts, and then putting all or none of them in place. It needs no QGIS."""

from __future__ import annotations

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path

from ..core.errors import InputError, require
from . import geopackage

SIDECARS: dict[str, tuple[str, ...]] = {
    ".shp": (".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"),
    ".csv": (".csvt",),
    ".gml": (".xsd", ".gfs"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    **{kind: (f"{kind}-wal", f"{kind}-shm", f"{kind}-journal") for kind in geopackage.SUFFIXES},
}
"""Files that belong to a layer's file, and would be wrong for the layer that replaces it."""


def with_sidecars(path: Path) -> list[Path]:
    return [path, *map(path.with_suffix, SIDECARS.get(path.suffix.lower(), ()))]


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Choose another place."
        if isinstance(error, PermissionError) and path.is_file():
            remedy = (
                "If it is open in Excel, QGIS or another program, close it there. Or choose "
                "another file."
            )
        raise InputError(f'"{path}" cannot be written: {error.strerror}. {remedy}') from None


def check_writable(path: Path, table: str = "") -> None:
    """Fail now if the file, or its table, could not be replaced later. It creates the folder."""
    with Staging() as staging:
        if table:
            staging.table(path, table)
        else:
            staging.file(path)
        if geopackage.is_database(path):
            geopackage.Change(path).abandon()
            return
        for one in filter(Path.exists, with_sidecars(path)):
            with _writing(one):
                one.open("r+b").close()
                if os.name == "nt":
                    one.rename(one)  # Fails if a program has it open, even only to read.


class Staging:
    """A context manager for drafts. Those that `commit` has not put in place are deleted."""

    def __init__(self) -> None:
        self._folders: list[Path] = []
        self._files: dict[Path, Path] = {}
        self._tables: dict[Path, dict[str, Path | None]] = {}

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, *_: object) -> None:
        for folder in self._folders:
            shutil.rmtree(folder, ignore_errors=True)

    def _folder_beside(self, path: Path) -> Path:
        # `mkdtemp` would give its private rights, on Windows, to the files that leave it.
        folder = path.parent / f".clusterscan-{uuid.uuid4().hex[:8]}"
        with _writing(path):
            folder.mkdir(parents=True)
        self._folders.append(folder)
        return folder

    def file(self, path: Path) -> Path:
        """Where to write what is to replace `path`. Files that appear beside it go along."""
        path = path.resolve()
        self._files[path] = self._folder_beside(path) / path.name
        return self._files[path]

    def write(self, path: Path, content: bytes) -> None:
        draft = self.file(path)
        with _writing(path):
            draft.write_bytes(content)

    def table(self, path: Path, name: str) -> Path:
        """Where to write a database whose only table is to become the table `name` of `path`."""
        path = path.resolve()
        require(
            geopackage.is_database(path) or not (path.is_file() and path.stat().st_size),
            f'"{path}" cannot be written: it is not a GeoPackage. Choose another file.',
        )
        draft = self._folder_beside(path) / path.name
        self._tables.setdefault(path, {})[name] = draft
        return draft

    def drop_table(self, path: Path, name: str) -> None:
        self._tables.setdefault(path.resolve(), {}).setdefault(name, None)

    def commit(self) -> None:
        """Put every draft in place. If one fails, those before it are taken back."""
        with contextlib.ExitStack() as undo:
            changes = [self._change(path, tables, undo) for path, tables in self._tables.items()]
            for path, draft in self._files.items():
                self._replace(path, draft, undo)
            for change in filter(None, changes):
                change.commit()
            undo.pop_all()

    def _change(
        self, path: Path, tables: dict[str, Path | None], undo: contextlib.ExitStack
    ) -> geopackage.Change | None:
        """An existing database is changed in a transaction. A new one is built as a draft."""
        drafts = {name: draft for name, draft in tables.items() if draft}
        new = not geopackage.is_database(path)
        if new:
            self._files[path] = drafts.pop(next(iter(drafts)))
            if not drafts:
                return None
        change = geopackage.Change(self._files[path] if new else path)
        undo.callback(change.abandon)
        for name in tables.keys() - drafts.keys() if not new else ():
            change.drop(name)
        for name, draft in drafts.items():
            change.copy(draft, name)
        if new:
            change.commit()
        return None if new else change

    def _replace(self, path: Path, draft: Path, undo: contextlib.ExitStack) -> None:
        drafts = {path.with_name(one.name): one for one in sorted(draft.parent.iterdir())}
        aside = self._folder_beside(path)
        for place in dict.fromkeys([*with_sidecars(path), *drafts]):
            with _writing(place):
                if place.is_file():
                    if place in drafts:
                        with contextlib.suppress(OSError):  # Some drives have no modes.
                            shutil.copymode(place, drafts[place])
                    place.rename(aside / place.name)
                    undo.callback(self._put_back, aside / place.name, place)
                if place in drafts:
                    drafts[place].rename(place)
                    undo.callback(place.unlink)

    def _put_back(self, earlier: Path, place: Path) -> None:
        try:
            earlier.replace(place)
        except OSError as error:
            self._folders = [one for one in self._folders if one != earlier.parent]
            raise InputError(
                f'"{place}" could not be put back: {error.strerror}. It is kept as "{earlier}".'
            ) from None
