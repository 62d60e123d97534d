"""Finding the inputs of a stored analysis again. What is stored is untrusted text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath

from qgis.core import QgsExpression, QgsProject, QgsProviderRegistry, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

from ..core.errors import InputError, require
from ..layers.drawn import from_drawing
from ..layers.fingerprint import digest
from ..results.record import DAMAGED, StoredInput, file_of


def find_input(
    title: str, stored: StoredInput, result: QgsVectorLayer, project: QgsProject | None
) -> QgsVectorLayer | str:
    """The same layer of the project, or else its stored sites or its file, or else the only layer
    with its name."""
    layers = [one for one in (project.mapLayers().values() if project else []) if _has_data(one)]
    subset = stored.file.get("subset", "")
    same = [one for one in layers if digest([one.id().encode()]) == stored.layer]
    if same and (not stored.file or same[0].subsetString() == subset):
        return same[0]
    if stored.drawing:
        return from_drawing(stored.name, stored.drawing)
    if stored.file:
        folders = [Path(project.homePath())] if project and project.homePath() else []
        folders += list(path.parents)[:3] if (path := file_of(result)[0]) else []
        places = [*(file_of(one)[0] for one in same), *_places(stored.file["path"], folders)]
        path = next((place for place in places if place and place.exists()), None)
        if path and _is_plain_filter(subset):
            return _source(path, stored.file)
    named = [one for one in layers if (one.name(), one.subsetString()) == (stored.name, subset)]
    if stored.name and len(named) == 1:
        return named[0]
    if not stored.file:
        raise InputError(
            f"The input {title} was a temporary layer or came from a server, and this project does "
            "not have its data. Open the project that has it, or add the layer under that name. "
            "If an earlier step of a model made it, run the model again."
        )
    require(
        _is_plain_filter(subset),
        f"The input {title} had a filter that is not run unseen: {subset}. Add the layer to the "
        "project under that name, give it this filter, and repeat again.",
    )
    raise InputError(
        f'The input {title} was not found. It was "{stored.file["path"]}". Put the file back, or '
        "beside the result or the project."
    )


def _has_data(layer: QgsVectorLayer) -> bool:
    """A temporary layer is empty when its project is opened again."""
    usable = isinstance(layer, QgsVectorLayer) and layer.isValid()
    return usable and not (layer.providerType() == "memory" and layer.featureCount() == 0)


def _places(path: str, folders: list[Path]) -> Iterator[Path]:
    """Where the file was, and then where it would be if it had moved with one of these folders."""
    parts = PurePosixPath(path).parts
    yield Path(path)
    for start in range(1, len(parts)):
        yield from (folder.joinpath(*parts[start:]) for folder in folders)


def _is_plain_filter(subset: str) -> bool:
    """A filter is SQL, which can do more than choose rows. One that only compares values cannot."""
    parsed = QgsExpression(subset)
    return not subset or not (
        parsed.hasParserError() or parsed.referencedFunctions() or re.search(r"\\|--|/\*", subset)
    )


def _source(path: Path, file: Mapping[str, str]) -> str:
    """The source as Processing takes it."""
    archive = file.get("vsiPrefix", "/vsizip/") in ("/vsizip/", "/vsigzip/", "/vsitar/")
    require(archive and "|" not in "".join(file.values()), DAMAGED)
    if "text" in file:
        subset = bytes(QUrl.toPercentEncoding(file.get("subset", ""))).decode()
        return f"delimitedtext://{path.absolute().as_uri()}?{file['text']}&subset={subset}"
    names = ("layerName", "layerId", "vsiPrefix", "vsiSuffix", "subset")
    parts = {name: file[name] for name in names if name in file}
    return str(QgsProviderRegistry.instance().encodeUri("ogr", {**parts, "path": str(path)}))
