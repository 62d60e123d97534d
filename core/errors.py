"""What the core raises, and how a message names areas."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple


class InputError(ValueError):
    """The data or settings cannot be analysed. The message names the cause and the remedy."""


class Answer(NamedTuple):
    """One way to read the data, as a short sentence, and the parameter's value that chooses it."""

    text: str
    parameter: str
    value: Any


class Question(InputError):
    """The data can be read in several ways, and only the user can say which is right."""

    def __init__(self, cause: str, *answers: Answer) -> None:
        self.cause, self.answers = cause, answers
        ways = (f"{one.text}: set {one.parameter} to {one.value}." for one in answers)
        super().__init__(" ".join([cause, *ways]))


class Cancelled(Exception):
    """The progress callback asked to stop. There is no partial result."""


def examples(names: Iterable[object], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    listed = [str(name) for name in names]
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def counted(number: int, one: str, many: str = "") -> str:
    """'1 area has', '3 areas have'."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


class BadAreas(InputError):
    """A fault in some areas, by position. A caller that knows ids and fields can reword it."""

    def __init__(self, areas: Sequence[int], fault: str, column: str, or_else: str = "") -> None:
        self.areas, self.fault, self.column, self.or_else = areas, fault, column, or_else
        super().__init__(self._words((f"position {area}" for area in areas), f"`{column}`"))

    def named(self, ids: Sequence[str], fields: Mapping[str, str]) -> str:
        names = (ids[area] for area in self.areas)
        return self._words(names, f'field "{fields[self.column]}"')

    def _words(self, names: Iterable[str], column: str) -> str:
        subject = counted(len(self.areas), "area has", "areas have")
        or_else = f", or {self.or_else}" if self.or_else else ""
        return f"{subject} {self.fault} ({examples(names)}). Correct {column}{or_else}."


def refuse_areas(bad: Any, fault: str, column: str, or_else: str = "") -> None:
    if bad.any():
        raise BadAreas(bad.nonzero()[0].tolist(), fault, column, or_else)


def require(holds: object, message: str) -> None:
    if not holds:
        raise InputError(message)


def is_whole(value: object, least: float, most: float = math.inf) -> bool:
    return isinstance(value, Integral) and least <= int(value) <= most
