r"""Several keys in one column, as in Eurostat's "F,NR,AT" under the heading "sex,unit,geo\time"."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...host.log import Log
from .cells.column import Coded
from .cells.ids import as_id, loose
from .files.reader import Table

_HEADING = re.compile(r"(\w+(?:,\w+)+)\\\w+")


def with_keys_apart(table: Table, id_field: str, ids: Sequence[str], log: Log) -> Table:
    """The id column keeps only the key that names the areas. The other keys become columns."""
    packed = table.column(id_field)
    heading, known = _HEADING.fullmatch(packed.field), set(map(loose, ids))
    if not heading or any(loose(as_id(value)) in known for value in packed.coded.distinct):
        return table
    names = heading[1].split(",")

    def key(place: int) -> Coded:
        parts = packed.coded.map(lambda value: tuple(as_id(value).split(",")))
        return parts.map(lambda own: own[place] if len(own) == len(names) else ",".join(own))

    keys = {name: key(place) for place, name in enumerate(names)}
    area = max(reversed(keys), key=lambda name: len(known & set(map(loose, keys[name].distinct))))
    log.note(f'Field {packed.title} holds several keys, of which "{area}" was read as the area.')
    columns = [
        packed._replace(field=packed.field if name == area else name, values=values)
        for name, values in keys.items()
    ]
    return table._replace(columns=[*columns, *(c for c in table.columns if c is not packed)])
