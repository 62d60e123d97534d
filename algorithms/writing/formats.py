"""What a file format demands of the features that are written in it."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFeature, QgsFields

from ...host import formulas
from ...host.compat import plain
from ...host.log import Log
from ...results.map.features import Features


def fit_for(path: Path, features: Features, output: str, log: Log) -> Features:
    if path.suffix.lower() == ".gpkg":
        return _with_usable_fid(features, output, log)
    return _without_formulas(features, path, log) if path.suffix.lower() == ".csv" else features


def _renamed(features: Features, names: list[str]) -> Features:
    fields = QgsFields()
    for field, name in zip(features.fields, names):
        field.setName(name)
        fields.append(field)
    return features._replace(fields=fields)


def _with_usable_fid(features: Features, output: str, log: Log) -> Features:
    """A GeoPackage takes the field `fid` as its key. If it cannot be a key, it is renamed."""
    index, names = features.fields.lookupField("fid"), features.fields.names()
    if index < 0:
        return features
    fids = [plain(feature.attribute(index)) for feature in features.features]
    if len(set(fids)) == len(fids) and all(type(fid) is int and fid >= 0 for fid in fids):
        return features
    spare = next(f"fid_{n}" for n in range(2, 999) if features.fields.lookupField(f"fid_{n}") < 0)
    log.note(f'Field "fid" is not a unique whole number, so {output} has it as "{spare}".')
    return _renamed(features, [*names[:index], spare, *names[index + 1 :]])


def _without_formulas(features: Features, path: Path, log: Log) -> Features:
    """CSV has no way to say that a cell is text, so an apostrophe marks it."""
    names = features.fields.names()
    count, rows = sum(map(formulas.is_formula, names)), []
    for feature in log.each(features.features):
        rows.append(QgsFeature(feature))
        for index, value in enumerate(feature.attributes()):
            if isinstance(value, str) and formulas.is_formula(value):
                rows[-1].setAttribute(index, formulas.marked(value))
                count += 1
    if count:
        log.note(formulas.marking_note(path.name, count))
    return _renamed(features._replace(features=rows), [formulas.marked(name) for name in names])
