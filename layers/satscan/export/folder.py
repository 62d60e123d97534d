"""The files of an exported analysis."""

from __future__ import annotations

import datetime
from pathlib import PurePath
from typing import Any

from ....core.errors import counted, require
from ....host.log import Log
from .. import distances, names
from ..files.further_files import EVERY_LOCATION
from ..prm import adjustments
from ..prm.settings import DATA_SETS, SETTINGS
from . import rarer, reports
from .data_rows import Rows, lacking, tables_of
from .place_rows import in_coordinates, lacking_places, place_files
from .prm_settings import Choices
from .scanned import Scanned

PARAMETER_FILE = "analysis.prm"
COORDINATES = "analysis.geo"
ENDINGS = {"CaseFile": "cas", "ControlFile": "ctl", "PopulationFile": "pop"}
VERSION = "10.0.0"
"""The first with today's sections."""
OUTPUT = {
    "ResultsFile": "results.txt",
    "MostLikelyClusterEachCentroidASCII": True,
    "CensusAreasReportedClustersASCII": True,
}


def satscan_files(scan: Scanned, log: Log) -> dict[str, str]:
    """Each file's text, by its name. All that SaTScan lacks is named in one error."""
    choices, kind = Choices(scan), scan.analysis.model
    sets = [tables_of(part, kind) for part in log.each(scan.parts, every=1)]
    lacks = dict.fromkeys(
        [*choices.lacking, *lacking_places(scan), *(w for one in sets for w in lacking(one, kind))]
    )
    require(
        not lacks,
        "This analysis cannot be written for SaTScan, which lacks:\n"
        + "".join(f"- {what}\n" for what in lacks)
        + "Change these, or skip the folder for SaTScan (SATSCAN_FOLDER).",
    )
    words = names.as_words(scan.ids)
    mapping = PurePath(COORDINATES).with_suffix(names.SUFFIX).name
    files = {
        COORDINATES: _text(_coordinates(scan), words, log),
        mapping: names.mapping(words, scan.ids, log),
    }
    settings = {**choices.settings, "CoordinatesFile": COORDINATES, "Version": VERSION}
    of_places, texts = place_files(scan, words, log)
    settings.update(of_places)
    files.update(texts)
    for number, tables in enumerate(sets, 1):
        suffix = str(number) if number > 1 else ""
        for name, rows in tables.items():
            settings[name + suffix] = file = f"analysis{suffix}.{ENDINGS[name]}"
            files[file] = _text(rows, words, log)
    for name, rows in rarer.rarer_tables(scan).items():
        settings[name] = file = f"analysis.{rarer.ENDINGS[name]}"
        files[file] = _text(rows, [*words, EVERY_LOCATION], log)
    if changed := sum(word != name for word, name in zip(words, scan.ids)):
        log.note(
            f"{counted(changed, 'id was', 'ids were')} respelt as one plain word, with no space, "
            f'accent or sign of a formula. "{mapping}" pairs them with yours.'
        )
    _tell_differences(scan, log)
    return {PARAMETER_FILE: _parameter_file(settings), **files}


def _coordinates(scan: Scanned) -> Rows:
    points = in_coordinates(scan, scan.areas.x, scan.areas.y)
    return [(area, *point) for area, point in enumerate(points)]


def _written(value: Any) -> str:
    if isinstance(value, bool):
        return "y" if value else "n"
    if isinstance(value, datetime.date):
        return value.isoformat().replace("-", "/")
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _text(rows: Rows, words: list[str], log: Log) -> str:
    lines = ((words[area], *map(_written, more)) for area, *more in log.each(rows, every=5000))
    return "".join(" ".join(line) + "\n" for line in lines)


def _parameter_file(chosen: dict[str, Any]) -> str:
    """Defaults are written too, since SaTScan's window and its command line differ in theirs."""
    sections: dict[str, dict[str, Any]] = {}
    for setting in SETTINGS.values():
        if setting.name != "EarlySimulationTermination":  # Of versions before 9.
            own = sections.setdefault(setting.section, {})
            own[setting.name] = chosen.get(setting.name, setting.default)
    sections[DATA_SETS].update({n: v for n, v in chosen.items() if n.lower() not in SETTINGS})
    return "\n".join(
        f"[{section}]\n" + "".join(f"{name}={_written(value)}\n" for name, value in own.items())
        for section, own in {**sections, "Output": OUTPUT}.items()
    )


def _tell_differences(scan: Scanned, log: Log) -> None:
    if scan.areas.degrees and not scan.degrees:
        log.note(
            "SaTScan has no ellipses in degrees, so its coordinates file holds the metres of the "
            "local projection that this scan uses."
        )
    if getattr(scan.parts[0], "sizes_name", "") == "expected":
        log.note("SaTScan's population file holds the expected cases.")
    if scan.analysis.weekdays and scan.analysis.model == "poisson":
        log.warn(adjustments.WEEKDAYS_DIFFER)
    if scan.analysis.trend == "quadratic" and not scan.analysis.trend_lag:
        log.warn(adjustments.QUADRATIC_DIFFERS)
    automatic = scan.analysis.p_method == "automatic" and not scan.analysis.ranks_only
    if automatic and not reports.has_curve(scan):
        log.note(reports.NO_CURVE)
    if scan.kind.in_space:
        if scan.ranking is None:
            distances.warn_of_a_grid(scan.areas, log)
        if scan.analysis.model == "bernoulli" and len(scan.parts) > 1:
            log.warn(distances.BERNOULLI_SHARE)
