"""Columns that tell rows of cases apart, but were not chosen, so that those rows are summed."""

from __future__ import annotations

from ....core.errors import examples
from ....host.log import Log
from ..cells.vocabulary import measures_in
from ..records import DATE, Records

MOST_VALUES = 50


def tell_of_sums(cases: Records, log: Log) -> None:
    """Ages and causes add up to a number of cases. Cases, deaths and tests do not."""
    for name, column in cases.splits.items():
        values = cases.texts(name).distinct
        # The headings of a wide table are a split under another name, and the user chose them.
        if name != column.field or not 1 < len(values) <= MOST_VALUES:
            continue
        said = (
            f'The counts in {cases.column.title} were summed over the values of "{name}" '
            f"({examples((value or 'blank' for value in values), 4)})."
        )
        kinds = [measures_in(value) & {"cases", "other measure"} for value in values]
        unlike = {"cases"} in kinds and any("other measure" in own for own in kinds)
        # Eurostat's "unit" has NR for numbers, beside rates. Elsewhere a unit may be a ward.
        if unlike or "measure" in measures_in(name) or (name == "unit" and "NR" in values):
            apart = ", or choose that field as Series (SERIES)" * (DATE in cases.keys)
            log.warn(
                f"{said} These seem to be different measures, whose sum means nothing. Keep one "
                f"of them with Layer > Filter{apart}."
            )
        else:
            log.note(said)
