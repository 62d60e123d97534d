"""Changing the tables of a GeoPackage, or of another SQLite file, all at once or not at all.

The file is never replaced, so programs that have it open, such as QGIS itself, do no harm.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..core.errors import InputError

SUFFIXES = (".gpkg", ".sqlite")
SMALLEST_PAGE = 512


def is_database(path: Path) -> bool:
    """It is judged by its size, since opening and closing the file would drop SQLite's locks."""
    size = path.stat().st_size if path.suffix.lower() in SUFFIXES and path.is_file() else 0
    return size > 0 and size % SMALLEST_PAGE == 0


@contextlib.contextmanager
def _gdal(path: Path) -> Iterator[Any]:
    """Turn GDAL's errors into ours, whether or not another plugin has told GDAL to raise them."""
    from osgeo import gdal  # type: ignore[import-not-found]

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    gdal.ErrorReset()
    try:
        yield gdal
    except RuntimeError as error:
        raise InputError(
            f'"{path}" cannot be written: {gdal.GetLastErrorMsg() or error}. Close it in other '
            "programs and stop editing its layers, or choose another file."
        ) from None
    finally:
        gdal.PopErrorHandler()


def _need(success: Any) -> None:
    if not success:
        raise RuntimeError("it is in use, or is not a GeoPackage")


def _open(gdal: Any, path: Path, update: bool = False) -> Any:
    flags = gdal.OF_VECTOR | (gdal.OF_UPDATE if update else 0)
    dataset = gdal.OpenEx(str(path), flags, ["GPKG", "SQLite"])
    _need(dataset is not None)
    return dataset


def _rows(dataset: Any, query: str) -> list[Any]:
    found = dataset.ExecuteSQL(query)
    if found is None:
        return []
    values = [row.GetField(0) for row in found]
    dataset.ReleaseResultSet(found)
    return values


def tables(path: Path) -> list[str]:
    """The names of the user's tables, rasters included. It is empty if there is no such file."""
    if not is_database(path):
        return []
    with _gdal(path) as gdal:
        dataset = _open(gdal, path, update=True)  # Only so does one without vectors open.
        names = [dataset.GetLayer(n).GetName() for n in range(dataset.GetLayerCount())]
        if dataset.GetDriver().ShortName == "GPKG":
            names += _rows(dataset, "SELECT table_name FROM gpkg_contents")
    return sorted(set(names) - {"layer_styles", "ogr_empty_table"})


def table_as_text(path: Path, table: str, fields: list[str]) -> Iterator[str]:
    """These fields and the shape of every row. SQLite joins them far faster than Python could."""
    with _gdal(path) as gdal:
        dataset, step = _open(gdal, path), 50_000
        layer = dataset.GetLayerByName(table) if table else dataset.GetLayer(0)
        names = [layer.GetName(), layer.GetGeometryColumn(), *fields]
        name, shape, *columns = (one and '"' + one.replace('"', '""') + '"' for one in names)
        cells = [f"hex({shape})" if shape else "''", *(f"ifnull({one}, '')" for one in columns)]
        rows = f"SELECT {' || char(31) || '.join(cells)} AS cells FROM {name}"  # nosec B608
        for start in range(0, layer.GetFeatureCount(), step):
            part = f"{rows} LIMIT {step} OFFSET {start}"
            (text,) = _rows(dataset, f"SELECT group_concat(cells) FROM ({part})")  # nosec B608
            yield ascii(text)


class Change:
    """A transaction. It holds the file's write lock from the start."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with _gdal(path) as gdal:
            self._dataset = _open(gdal, path, update=True)
            try:
                self._lock(gdal)
            except RuntimeError:
                self._dataset = None
                raise

    def _lock(self, gdal: Any) -> None:
        def execute(statement: str) -> list[Any]:
            gdal.ErrorReset()
            rows = _rows(self._dataset, statement)
            _need(gdal.GetLastErrorType() < gdal.CE_Failure)
            return rows

        # Rows that are replaced may be patients, and the file may be passed on.
        execute("PRAGMA secure_delete = ON")
        if execute("PRAGMA journal_mode") != ["wal"]:
            # Here a reader could hold up the commit, when other files had already been changed.
            execute("PRAGMA locking_mode = EXCLUSIVE")
            execute("BEGIN EXCLUSIVE")
            execute("END TRANSACTION")
        (version,) = execute("PRAGMA user_version")
        _need(self._dataset.StartTransaction() == 0)
        execute(f"PRAGMA user_version = {int(version)}")  # A write, which takes the lock.

    def drop(self, table: str) -> None:
        with _gdal(self._path):
            for number in range(self._dataset.GetLayerCount()):
                if self._dataset.GetLayer(number).GetName().lower() == table.lower():
                    _need(self._dataset.DeleteLayer(number) == 0)
                    return

    def copy(self, draft: Path, table: str) -> None:
        """Put the only table of the file `draft` in the place of `table`."""
        self.drop(table)
        with _gdal(self._path) as gdal:
            source = _open(gdal, draft)
            rows = source.GetLayer(0)
            options = [f"FID={rows.GetFIDColumn()}"]
            options += [f"GEOMETRY_NAME={name}" for name in [rows.GetGeometryColumn()] if name]
            copy = self._dataset.CreateLayer(
                table, rows.GetSpatialRef(), rows.GetGeomType(), options
            )
            _need(copy is not None)
            for field in rows.schema:
                _need(copy.CreateField(field) == 0)
            self._copy_rows(rows, copy)

    @staticmethod
    def _copy_rows(rows: Any, copy: Any) -> None:
        from osgeo import ogr

        fields = list(range(rows.GetLayerDefn().GetFieldCount()))
        for row in rows:
            new = ogr.Feature(copy.GetLayerDefn())
            _need(new.SetFromWithMap(row, 0, fields) == 0)
            new.SetFID(row.GetFID())
            _need(copy.CreateFeature(new) == 0)
        _need(copy.SyncToDisk() == 0)

    def commit(self) -> None:
        with _gdal(self._path):
            _need(self._dataset.CommitTransaction() == 0)
            self._dataset = None

    def abandon(self) -> None:
        """Undo whatever was not committed, and close the file."""
        if self._dataset is not None:
            with contextlib.suppress(InputError), _gdal(self._path):
                try:
                    self._dataset.RollbackTransaction()
                finally:
                    self._dataset = None
