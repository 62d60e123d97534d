"""What the name of a field says of its content. The dock reads this too, so it needs no shapely."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

_X_AND_Y = (
    (r"lon|long|lng|longitud\w*|lange\w*grad", r"lat|latitud\w*|breiten\w*"),
    (r"easting|rechtswert", r"northing|hochwert"),
    (r"x|xcoord\w*|coord\w*x", r"y|ycoord\w*|coord\w*y"),
)
_RATE = re.compile(
    r"rates?|ratio|per|pct|perc|percent\w*|proportion|share|incidenc\w+|prevalenc\w+|smr|sir|asr|"
    r"tasa|taxa|taux|tasso|inzidenz|\w*100k|\w*100000|per\d+k?"
)


def words_in(name: str) -> list[str]:
    """'CaseRate_100k' has the words case, rate and 100k."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower())


def coordinate_fields(names: Sequence[str]) -> tuple[str, str] | None:
    """The fields of X and of Y, if the names leave no doubt."""
    for patterns in _X_AND_Y:
        xs, ys = (
            [name for name in names if any(re.fullmatch(one, word) for word in words_in(name))]
            for one in patterns
        )
        if xs and ys:
            return (xs[0], ys[0]) if len(xs) == len(ys) == 1 and xs != ys else None
    return None


def sounds_like_a_rate(name: str) -> bool:
    words = words_in(name)
    if "per" in words and not re.search(r"\bper (\d|capita|cent|thousand|mil)", " ".join(words)):
        words.remove("per")  # Cases per week, or per county, are counts.
    stems = [word.rstrip("0123456789") for word in words]
    return "%" in name or any(map(_RATE.fullmatch, [*words, *stems]))
