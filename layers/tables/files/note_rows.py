"""Rows of a table that are no data: labels and units under the header, and notes below."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ....core.errors import counted, examples
from ....host.log import Log
from ..cells.column import Coded
from ..cells.ids import as_id
from ..cells.numbers import is_number
from .reader import Table

MOST_LABEL_ROWS = 3
_PROSE = re.compile(r"^[^\w(]|[:\uff1a=]|^\(\w\)|(?:\S+\s+){5}|\w{4}[.\u3002]$")
_LETTER = re.compile(r"[^\W\d_]")


def find_note_rows(
    table: Table, id_field: str, count_fields: Sequence[str], on_map: np.ndarray, log: Log
) -> np.ndarray:
    """The rows to leave out. None of them names an area, or has an id in the form of an area's."""
    if on_map.all() or not on_map.any():
        return np.zeros(len(on_map), bool)
    ids = table.column(id_field).coded.map(as_id)
    counts = [table.column(field).coded.map(as_id) for field in count_fields]
    cells = [column.coded.map(as_id) for column in table.columns]
    forms = ids.map(lambda text: re.sub(r"\d", "0", text) if re.search(r"\d", text) else None)
    id_forms = set(forms.take(on_map).distinct) - {None}
    filled = np.sum([cell.array(bool) for cell in cells], axis=0)
    data = on_map | forms.array(id_forms.__contains__)
    if counts:
        # A total in a table of spaces has too few cells, and a sentence often has too many.
        fits = ~table.misfit | (filled < len(cells))
        data |= np.all([count.array(is_number) for count in counts], axis=0) & fits
    prose = ids.array(lambda text: not text or _PROSE.search(text) is not None)
    # In a list of cases, a row with no area may be a case all the same, unless it is all but empty.
    sparse = filled < filled[on_map].min() if counts else (filled == 1) & (filled[on_map].min() > 1)
    if not counts:
        prose &= ids.array(bool)
    else:
        # Commas split a note over several columns, whose cells then match none of the areas' rows.
        known = (
            cell.array((set(cell.take(on_map).distinct) - {""}).__contains__) for cell in cells
        )
        prose |= ~np.any([*known, *(count.array(is_number) for count in counts)], axis=0)
    notes = ~data & (prose | sparse | table.misfit)
    notes[: np.flatnonzero(on_map)[-1]] = False
    if counts:
        written = np.sum([count.array(bool) for count in counts], axis=0)
        notes |= ~ids.array(bool) & ((written == 0) | (~data & (filled == written)))
    labels = np.zeros(len(data), bool)
    for row in range(min(MOST_LABEL_ROWS, len(data))):
        labels[row] = not data[row] and _is_labels(row, counts or cells, on_map)
        if not labels[row]:
            break
    for rows, what in ((labels, "labels below the header"), (notes & ~labels, "notes")):
        if rows.any():
            listed = examples((table.lines[row] for row in np.flatnonzero(rows)), 4)
            count = counted(rows.sum(), "row")
            log.note(f'Table "{table.name}" was read without its {count} of {what} ({listed}).')
    return labels | notes


def _is_labels(row: int, columns: list[Coded], on_map: np.ndarray) -> bool:
    """Whether a row is a second header: it has words above a column of digits, and has no number
    and no value that the areas' rows have too."""
    above_digits = False
    for column in columns:
        text, below = column[row], column.take(on_map).distinct
        if is_number(text) or (text and text in below):
            return False
        digits = sum(any(map(str.isdigit, value)) for value in below) >= len(below) / 2
        above_digits |= digits and bool(_LETTER.search(text) or set(text) & set("#%"))
    return above_digits
