"""What the places of a study, and its clusters, are called."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...layers.study import Study

MOST_NAMES = 3
MOST_LETTERS = 60
"""Of the names in one `place`. Even at four bytes a letter, that fits a shapefile's field."""
WHOLE_MAP = "The whole map"


def unit(study: Study) -> str:
    """A point may be a patient's home or a town's centre, so it is not called an area."""
    return "point" if study.is_points else "area"


def for_study(study: Study, words: str) -> str:
    """Our own words about areas, as they are said of this study. They must hold no user's text."""
    if not study.is_points:
        return words
    words = re.sub(r"\b([Aa])n area\b", r"\1 point", words)
    return re.sub(r"\b([Aa])rea(?=s?\b)", lambda one: "Point" if one[1] == "A" else "point", words)


def ranked_names(study: Study, areas: Sequence[int], weights: Sequence[float]) -> list[str]:
    """These areas' distinct names, the weightiest first. Each nameless one adds a blank."""
    if study.names and len(areas) == len(study.ids):
        return [WHOLE_MAP]
    totals: dict[str, float] = defaultdict(float)
    for area in areas if study.names else ():
        totals[study.names[area]] += weights[area]
    named = sorted(filter(None, totals), key=lambda name: (-round(totals[name], 9), name))
    return named and named + [""] * sum(not study.names[area] for area in areas)


def place(names: Sequence[str], most: int = MOST_NAMES) -> str | None:
    """'Anson, Robeson, Hoke and 4 more', or None if there are no names."""
    if not names:
        return None
    shown = [shortened(name, MOST_LETTERS - 5) for name in names[:most] if name]
    while len(", ".join(shown)) > MOST_LETTERS:
        shown.pop()
    rest = len(names) - len(shown)
    last = f"{rest:,} more" if rest else shown.pop()
    return " and ".join(filter(None, [listed(shown), last]))


def listed(names: Iterable[str]) -> str:
    """Names such as 'Leipzig, Stadt' are parted by semicolons."""
    names = list(names)
    return ("; " if any("," in name for name in names) else ", ").join(names)


def shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else text[: letters - 1].rstrip() + "…"


def cut(place: str, letters: int) -> str:
    """A `place` for a narrow space. It loses whole names if it can, and never part of a count."""
    if len(place) <= letters:
        return place
    names = re.sub(r" and [\d,]+ more$", "", place)
    ends = [found.start() for found in re.finditer("; " if ";" in names else ", ", names)]
    ends += [len(names)] * (names != place)
    if not ends:
        return shortened(place, letters)
    room = letters - len(" etc.")
    end = max((one for one in ends if one <= room), default=ends[0])
    return f"{shortened(names[:end], room)} etc."


def inert(text: str) -> str:
    """For a legend or a layout, where QGIS would evaluate what stands between [% and %]."""
    return text.replace("[%", "[ %")
