"""A .prm file's settings, and the faults found in them, which are reported all at once."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from ....core.errors import InputError, require
from ....host.log import Log
from ...tables.files.text import read_text
from ..words import short
from .settings import OF_A_DATA_SET, Setting, is_ignored, setting_of

OLDEST = (7,)
SECTIONS_SINCE = (10,)
MOST_FAULTS = 200
_SAVE_AGAIN = "Open it in a current SaTScan, and save it again."


class _Line(NamedTuple):
    number: int
    section: str
    text: str


def lines_of(path: Path, log: Log) -> list[str]:
    return re.split(r"\r\n?|\n", read_text(path, log))


class ParameterFile:
    """`file[name]` is a setting's value. One that is absent or unreadable has its default."""

    def __init__(self, path: Path, log: Log) -> None:
        require(path.is_file(), f'"{path}" is not a file. Choose a SaTScan parameter file (.prm).')
        self.path, self.log = path, log
        self._lines: dict[str, _Line] = {}
        self._values: dict[str, Any] = {}
        self._faults: list[tuple[float, str]] = []
        self._refused: set[str] = set()
        section = ""
        for number, text in log.each(enumerate(map(str.strip, lines_of(path, log)), 1)):
            if text.startswith("[") and text.endswith("]"):
                section = text[1:-1].strip()
            elif text and not text.startswith(";"):
                self._add(_Line(number, section, text))
        require(
            section,
            f'"{path.name}" has no section such as [Input], from line 1 on. So it is not a SaTScan '
            f"parameter file, or is in the format of version 3 and before. {_SAVE_AGAIN}",
        )
        if self["Version"] < OLDEST:
            self._faults.clear()
            self.refuse("Version", f"files from before version 7 are not read. {_SAVE_AGAIN}")
            self.stop_at_faults()
        self._warn_of_wrong_sections()

    def _add(self, line: _Line) -> None:
        name, equals, text = (part.strip() for part in line.text.partition("="))
        setting = setting_of(name)
        if not equals:
            self._fault(line, 'it has no "=". Correct the line, or delete it.')
        elif not (setting or is_ignored(name)):
            self._fault(line, "SaTScan 10.3 has no such setting. Correct the line, or delete it.")
        elif setting:
            quoted = len(text) > 1 and text[0] == text[-1] == '"'
            self._set(setting, line, text[1:-1].strip() if quoted else text)

    def _set(self, setting: Setting, line: _Line, text: str) -> None:
        name = setting.name
        first = self._lines.setdefault(name, line)
        try:
            value = setting.read(text or (setting.default if "-" in name else ""))
        except ValueError as error:
            self._refused.add(name)
            self._fault(line, f"{error} Correct it.")
            return
        if self._values.setdefault(name, value) != value:
            self._fault(line, f"line {first.number} gives it another value. Delete one of them.")

    def _warn_of_wrong_sections(self) -> None:
        for name, line in self._lines.items():
            section = _known(name).section
            if line.section.lower() != section.lower() and self["Version"] >= SECTIONS_SINCE:
                self.log.warn(
                    f'"{self.path.name}", line {line.number}: {name} was used here, but SaTScan '
                    f"reads it only under [{section}]. If their results differ, move it there."
                )

    def __getitem__(self, name: str) -> Any:
        if name in self._values:
            return self._values[name]
        setting = _known(name)
        return setting.read(setting.default)

    @property
    def data_sets(self) -> list[str]:
        """What follows CaseFile in the name of each data set's setting: '', '2', '3' and so on."""
        named = (n for n in range(2, 100) if any(self[f"{file}{n}"] for file in OF_A_DATA_SET))
        return ["", *map(str, range(2, max(named, default=1) + 1))]

    def sound(self, *names: str) -> bool:
        """Whether none of these is at fault, so that what follows from them is worth checking."""
        return self._refused.isdisjoint(names)

    def refuse(self, name: str, why: str) -> None:
        if not self.sound(name):
            return
        self._refused.add(name)
        if name in self._lines:
            self._fault(self._lines[name], why)
        else:
            self._faults.append((float("inf"), f"{name}, which the file does not set: {why}"))

    def _fault(self, line: _Line, why: str) -> None:
        self._faults.append((line.number, f"Line {line.number}, {short(line.text)}: {why}"))

    def stop_at_faults(self) -> None:
        faults = [f"- {text}" for _, text in sorted(self._faults)]
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [f"There are {len(faults) - MOST_FAULTS:,} more."]
        if faults:
            raise InputError("\n".join([f'"{self.path.name}" cannot be run as it is.', *faults]))


def _known(name: str) -> Setting:
    if (setting := setting_of(name)) is None:
        raise KeyError(name)
    return setting
