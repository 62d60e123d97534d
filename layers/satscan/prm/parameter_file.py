"""A .prm file's settings, and the faults found in them, which are reported all at once."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path
from typing import Any

from ....core.errors import InputError, examples, require
from ....host.log import Log
from ...tables.files.text import read_text
from ..words import short
from .prm_lines import PrmLine, PrmLines
from .settings import OF_A_DATA_SET, SETTINGS, Setting, first_version_of, setting_of

OLDEST = (7,)
SECTIONS_SINCE = (10,)
MOST_FAULTS = 200
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?", re.ASCII)
_REMARK = re.compile(r"(?<=\S)\s*(;|#|//).*|(?<=\d)\s*%$")
"""What may follow a number on its line."""
_USUAL_SHAPES = {"1,5,2,3,4,5": "1.5,2,3,4,5"}
"""As SaTScan writes them on a computer with decimal commas."""
_SAVE_AGAIN = "Open it in a current SaTScan, and save it again."


def lines_of(path: Path, log: Log) -> list[str]:
    return re.split(r"\r\n?|\n", read_text(path, log))


class ParameterFile:
    """`file[name]` is a setting's value. One that is absent or unreadable has its default."""

    def __init__(self, path: Path, log: Log) -> None:
        require(path.is_file(), f'"{path}" is not a file. Choose a SaTScan parameter file (.prm).')
        self.path, self.log = path, log
        self._lines: dict[str, PrmLine] = {}
        self._values: dict[str, Any] = {}
        self._faults: list[tuple[float, str]] = []
        self._refused: set[str] = set()
        self._commas: list[str] = []
        lines = PrmLines(log.each(enumerate(map(str.strip, lines_of(path, log)), 1)))
        require(
            lines.sections,
            f'"{path.name}" has no section such as [Input], from line 1 on. So it is not a SaTScan '
            f"parameter file, or is in the format of version 3 and before. {_SAVE_AGAIN}",
        )
        if versions := lines.of.pop(_known("Version"), None):
            self._set(_known("Version"), versions[0])
        if self["Version"] < OLDEST:
            self.refuse("Version", f"files from before version 7 are not read. {_SAVE_AGAIN}")
            self.stop_at_faults()
        for warning in lines.warnings():
            self._warn(warning)
        for setting, own in lines.of.items():
            self._take(setting, own)
        self.data_sets = self._data_sets()
        """What follows CaseFile in the name of each data set's setting: '', '2', '3' and so on."""
        if listed := examples((self._lines[name] for name in self._commas), 20):
            # Where a comma only spells the default, nothing that the user chose is in doubt.
            (log.warn if any(map(self._is_unusual, self._commas)) else log.note)(
                f'"{path.name}": a comma was read as the decimal mark in {listed}. On a computer '
                "with decimal points, SaTScan reads only the digits before the comma."
            )

    def _warn(self, text: str) -> None:
        self.log.warn(f'"{self.path.name}": {text}')

    def _take(self, setting: Setting, lines: list[PrmLine]) -> None:
        """Read the line that SaTScan would, and warn of any other that says something else."""
        first, name = lines[0], setting.name
        too_new = self["Version"] < first_version_of(setting)
        if not (too_new or first.repeated):
            self._set(setting, lines.pop(0))
            if self._is_misplaced(setting, first) and self._is_unusual(name):
                self._warn(
                    f"{first} was used here, but SaTScan reads {name} only under "
                    f"[{setting.section}]. If their results differ, move it there."
                )
        for line in lines:
            with contextlib.suppress(ValueError):
                if _value_of(setting, line)[0] == self[name]:
                    continue
            if too_new:
                since = ".".join(map(str, first_version_of(setting)))
                why = f"the file's Version is older than {since}, which first had that setting"
            elif name in self._lines:
                why = f"{first} gives it another value, which was used"
            else:
                why = "its section is in the file twice, and only the first is read"
            self._warn(f"{line} was passed over, as in SaTScan, because {why}.")

    def _set(self, setting: Setting, line: PrmLine) -> None:
        self._lines[setting.name] = line
        try:
            self._values[setting.name], comma = _value_of(setting, line)
            self._commas += [setting.name] * comma
        except ValueError as error:
            self._refused.add(setting.name)
            self._fault(line, f"{error} Correct it.")

    def _is_misplaced(self, setting: Setting, line: PrmLine) -> bool:
        """Older versions had other sections, and kept the replicates under [Analysis]."""
        if self["Version"] < SECTIONS_SINCE:
            todays = {one.section.lower() for one in SETTINGS.values()} | {"output"}
            if line.section not in todays or setting.name == "MonteCarloReps":
                return False
        return line.section != setting.section.lower()

    def _is_unusual(self, name: str) -> bool:
        return bool(self[name] != _known(name).read(_known(name).default))

    def _data_sets(self) -> list[str]:
        """SaTScan reads no data set after a number that is left out."""
        named = [n for n in range(2, 100) if any(self[f"{file}{n}"] for file in OF_A_DATA_SET)]
        gap = next(n for n in range(2, 101) if n not in named)
        if later := [number for number in named if number > gap]:
            self._warn(
                f"it has no data set {gap} (CaseFile{gap}), so what it gives as data set "
                f"{examples(later)} was passed over, as in SaTScan. To use every set, number them "
                "without a gap."
            )
        return ["", *map(str, range(2, gap))]

    def __getitem__(self, name: str) -> Any:
        if name in self._values:
            return self._values[name]
        setting = _known(name)
        return setting.read(setting.default)

    def has(self, name: str) -> bool:
        return name in self._lines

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

    def _fault(self, line: PrmLine, why: str) -> None:
        self._faults.append((line.number, f"Line {line.number}, {short(line.text)}: {why}"))

    def stop_at_faults(self) -> None:
        faults = [f"- {text}" for _, text in sorted(self._faults)]
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = [f"There are {len(faults) - MOST_FAULTS:,} more."]
        if faults:
            raise InputError("\n".join([f'"{self.path.name}" cannot be run as it is.', *faults]))


def _value_of(setting: Setting, line: PrmLine) -> tuple[Any, bool]:
    """The value, and whether it was written with a decimal comma."""
    text = line.value or (setting.default if "-" in setting.name else "")
    if setting.name == "EllipseShapes" and text in _USUAL_SHAPES:
        return setting.read(_USUAL_SHAPES[text]), True
    usual = setting.read(setting.default)
    if isinstance(usual, (int, float)):
        text = _REMARK.sub("", text)
    # Lists and whole numbers are read as they stand: 9,999 replicates are not 9.999.
    comma = isinstance(usual, float) and _DECIMAL_COMMA.fullmatch(text)
    return setting.read(text.replace(",", ".") if comma else text), bool(comma)


def _known(name: str) -> Setting:
    if (setting := setting_of(name)) is None:
        raise KeyError(name)
    return setting
