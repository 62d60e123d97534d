"""Readers of one word of a SaTScan file. Each raises a ValueError that says what is wrong."""

from __future__ import annotations

import re
from typing import Callable

MOST_COUNT = 2**31 - 1
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LONGEST = 400


def short(text: str) -> str:
    """The text as a message can show it: printable, and not too long."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:200])
    return shown + "…" * (len(text) > 200)


def decimal(least: float = -1e30, most: float = 1e30) -> Callable[[str], float]:
    def read(text: str) -> float:
        if len(text) > _LONGEST or not _DECIMAL.fullmatch(text):
            hint = " Write decimals with a point." if "," in text else ""
            raise ValueError(f'"{short(text)}" is not a number.{hint}')
        if float(text) < least:
            raise ValueError(f'"{short(text)}" is below {least:,.10g}.')
        if float(text) > most:
            raise ValueError(f'"{short(text)}" is above {most:,.10g}.')
        return float(text)

    return read


def positive(most: float = 1e30) -> Callable[[str], float]:
    def read(text: str) -> float:
        if (number := decimal(0, most)(text)) < 1e-30:
            raise ValueError(f'"{short(text)}" is not above 0.')
        return number

    return read


def whole(least: int = 0, most: int = MOST_COUNT) -> Callable[[str], int]:
    def read(text: str) -> int:
        if (number := decimal(least, most)(text)) % 1:
            raise ValueError(f'"{short(text)}" is not a whole number.')
        return int(number)

    return read


def switch(text: str) -> bool:
    if text.lower() not in ("y", "yes", "1", "n", "no", "0"):
        raise ValueError(f'"{short(text)}" is neither y nor n.')
    return text.lower() in ("y", "yes", "1")


def numbers(text: str) -> tuple[float, ...]:
    return tuple(map(decimal(), text.replace(",", " ").split()))


def listed(values: tuple[float, ...]) -> str:
    """As `numbers` reads them."""
    return ",".join(f"{number:.15g}" for number in values)


def version(text: str) -> tuple[int, ...]:
    if not (found := re.fullmatch(r"(\d{1,4}(\.\d{1,4}){1,3})( .*)?", text, re.ASCII)):
        raise ValueError(f'"{short(text)}" is not a version like 10.3.0.')
    return tuple(map(int, found[1].split(".")))


def character(text: str) -> str:
    if len(text) > 1:
        raise ValueError(f'"{short(text)}" is more than one character.')
    return text


def field_map(text: str) -> tuple[int | str, ...]:
    """Columns from 1, and the words with which the import wizard fills one in."""
    made = ("oneCount", "generatedId", "unspecifiedPopDate", "shapeX", "shapeY")
    items = filter(None, map(str.strip, text.split(",")))
    try:
        return tuple(item if item in made else whole(1)(item) for item in items)
    except ValueError as error:
        raise ValueError(f"{error} List columns from 1, or any of {', '.join(made)}.") from None
