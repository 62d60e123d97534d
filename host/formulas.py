"""Keeping a spreadsheet from running a user's text as a formula."""

import re

_SIGNS = r"=+\-@\uff1d\uff0b\uff0d\uff20"  # With the wide forms of East Asian keyboards.
_FORMULA = re.compile(rf"['\s]*[{_SIGNS}]")
_HARMLESS = re.compile(r"['\s]*(-+|[-+][\d.,]+([eE][-+]?\d+)?%?)\s*")
"""A signed number, or the dashes that stand for a missing value."""


def is_formula(text: str) -> bool:
    """Apostrophes at the start are ignored, so that `unmarked` can always undo `marked`."""
    return bool(_FORMULA.match(text)) and not _HARMLESS.fullmatch(text)


def marked(text: str) -> str:
    """The text, with an apostrophe before it if a spreadsheet would run it."""
    return f"'{text}" if is_formula(text) else text


def unmarked(text: str) -> str:
    return text[1:] if text.startswith("'") and is_formula(text) else text


def marking_note(file: str, count: int) -> str:
    return (
        f'In "{file}", text that a spreadsheet would run as a formula was marked with an '
        f"apostrophe at its start. Cells marked: {count:,}."
    )
