"""Which lines of a .prm file count, as SaTScan decides it, and what is said of the others."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ....core.errors import counted, examples
from ..words import short
from .settings import Setting, is_ignored, setting_of

_KEY = re.compile(r"[A-Za-z][\w-]*", re.ASCII)


class PrmLine(NamedTuple):
    """`repeated` says whether an earlier section of the file has the same name as this line's."""

    number: int
    section: str
    repeated: bool
    text: str

    @property
    def key(self) -> str:
        return self.text.partition("=")[0].strip()

    @property
    def value(self) -> str:
        text = self.text.partition("=")[2].strip()
        return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text

    def __str__(self) -> str:
        return f"line {self.number} ({short(self.text)})"


class PrmLines:
    """`of` has the lines of each setting. The one that counts comes first: SaTScan takes the
    first line in the setting's own section, and reads no section a second time."""

    def __init__(self, texts: Iterable[tuple[int, str]]) -> None:
        self.of: dict[Setting, list[PrmLine]] = {}
        self.sections: set[str] = set()
        self._stray: list[PrmLine] = []
        self._unknown: list[PrmLine] = []
        section, repeated = "", False
        for number, text in texts:
            if heading := re.fullmatch(r"\[([^=\]]*)\]\s*(;.*)?", text):
                section = heading[1].strip().lower()
                repeated = section in self.sections
                self.sections.add(section)
            elif text and not text.startswith(";"):
                self._add(PrmLine(number, section, repeated, text))
        for setting, lines in self.of.items():
            own = setting.section.lower()
            lines.sort(key=lambda line, own=own: (line.repeated, line.section != own))  # type: ignore[misc]

    def _add(self, line: PrmLine) -> None:
        if "=" not in line.text or not _KEY.fullmatch(line.key):
            self._stray.append(line)
        elif setting := setting_of(line.key):
            self.of.setdefault(setting, []).append(line)
        elif not is_ignored(line.key):
            self._unknown.append(line)

    def warnings(self) -> list[str]:
        """About the lines that hold no setting that we know."""
        found = []
        if self._stray:
            found.append(
                f"{counted(len(self._stray), 'line is', 'lines are')} neither a setting nor a "
                f"comment: {examples(self._stray)}. Such lines are passed over, as in SaTScan."
            )
        if self._unknown:
            found.append(
                f"SaTScan 7 to 10.3 have no setting like that of {examples(self._unknown, 20)}. "
                "Such lines are passed over. If a name is misspelt, correct it."
            )
        return found
