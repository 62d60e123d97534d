"""The sites of a layer, with their names."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
import shapely

from ...core.errors import counted, examples, require
from ..geometry.shapes import in_one_piece
from ..snapshot import Snapshot
from ..study import Study
from ..tables.cells.ids import as_id

MOST_SITES = 100_000
_NAMING = (
    r"(.*_)?(name|naam|nom|nome|nombre|navn|namn|nazwa|nimi)|(site|facility|plant)name",
    r"site|facility|plant|title|label",
    r"(.*_)?id",
)
"""The fields that may name a site, the likeliest first."""


def read_sites(study: Study, layer: Snapshot) -> tuple[list[str], np.ndarray]:
    """Each site's name, and its shape in the coordinates of the areas."""
    title, log = f'The layer of sites "{layer.name}" (CENTRES)', study.rows.log
    require(
        layer.size <= MOST_SITES,
        f"{title} has {layer.size:,} features, and the limit is {MOST_SITES:,}. Select some.",
    )
    features = list(log.each(layer.features()))
    hint = "Select some, or turn off Selected features only" if layer.partial else "Draw one"
    require(features, f"{title} has no sites. {hint}, or clear it to scan the whole map.")
    shapes = np.array(list(study.frame.brought_in(log.each(features), layer.crs)), object)
    nowhere = ~np.isfinite(shapely.bounds(shapes)).all(axis=1)
    names = _names(layer, [feature.attributes() for feature in features])
    require(
        not nowhere.any(),
        f"{title} has {counted(nowhere.sum(), 'site')} with no shape, or with no place on this map "
        f"({examples(np.array(names)[nowhere])}). Draw or delete them, and check the layer's CRS.",
    )
    return names, in_one_piece(shapes) if study.frame.degrees else shapes


def _names(layer: Snapshot, rows: list[list[object]]) -> list[str]:
    """A site with no name is called by its row, and one that shares its name gets its row too."""
    fields = [name.lower() for name in layer.fields.names()]
    likely = [n for words in _NAMING for n, one in enumerate(fields) if re.fullmatch(words, one)]
    columns = ([as_id(row[field]) for row in rows] for field in likely)
    # A field with one value throughout, such as an id that was never filled in, names nothing.
    telling = (own for own in columns if any(own) and len(set(own)) >= min(len(own), 2))
    names = next(telling, [""] * len(rows))
    names = [f"Site {one}" if one.isdigit() else one for one in names]
    names = [name or f"Site {row}" for row, name in enumerate(names, 1)]
    times = Counter(names)
    return [name if times[name] == 1 else f"{name} ({row})" for row, name in enumerate(names, 1)]
