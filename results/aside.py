"""A run's table and charts, put aside in Processing's temporary folder for the dock.

A run from the toolbox may write no timeline, and temporary layers are empty when their project is
opened again. The dock then shows these figures. They hold no shapes and no rows of the inputs.
"""

from __future__ import annotations

import contextlib
import datetime
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from qgis.core import QgsProcessingUtils

if TYPE_CHECKING:
    from .findings import Findings

MOST_COURSES, MOST_SITES = 100, 3


class Course(NamedTuple):
    """A cluster's figures in each step, as `course_chart` takes them."""

    firsts: np.ndarray
    last: Any
    figures: Mapping[str, np.ndarray]


def file_name(run: str, suffix: str) -> str:
    """A record is untrusted text, so nothing in its `run` can lead to another folder."""
    return f"clusterscan_{''.join(filter(str.isalnum, run))}{suffix}"


def aside_path(run: str) -> Path:
    return Path(QgsProcessingUtils.tempFolder(), file_name(run, ".npz"))


def put_aside(run: str, findings: Findings) -> None:
    from .map.members import course
    from .text import site_words

    arrays: dict[str, Any] = {"clusters": np.array(json.dumps(findings.records, default=_as_json))}
    if 0 < len(findings.geography.site_names) <= MOST_SITES:
        found = site_words.sentences(findings)
        arrays["answer"] = np.array(" ".join(f"{site}: {answer}" for site, answer, _ in found))
        arrays["sites"] = np.array([f"{site}: {evidence}" for site, _, evidence in found])
    elif findings.geography.site_names:
        arrays["sites"] = np.array(site_words.log_lines(findings))
    if findings.analysis.in_time:
        arrays.update(firsts=findings.model.steps.first, last=findings.model.steps.end)
        for rank, cluster in enumerate(findings.result.clusters[:MOST_COURSES], 1):
            arrays.update({f"{rank} {n}": own for n, own in course(findings, cluster).items()})
    with contextlib.suppress(OSError):  # The run's own outputs do not depend on it.
        np.savez(aside_path(run), **arrays)


def _as_json(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else str(value)


_UNREADABLE = (OSError, ValueError, LookupError, TypeError, zipfile.BadZipFile)


def clusters_in(path: Path) -> list[dict[str, Any]] | None:
    with contextlib.suppress(*_UNREADABLE), np.load(path) as arrays:
        records: list[dict[str, Any]] = json.loads(arrays["clusters"].item())
        for record in records:
            for name in record.keys() & {"start_date", "end_date"}:
                record[name] = datetime.date.fromisoformat(record[name])
        return records
    return None


def answer_in(path: Path) -> str:
    """What a focused test found around each site, if there were only a few."""
    with contextlib.suppress(*_UNREADABLE), np.load(path) as arrays:
        return str(arrays["answer"].item())
    return ""


def sites_in(path: Path) -> list[str]:
    """A line of evidence for each site. With too many sites for `answer_in`, the log's lines."""
    with contextlib.suppress(*_UNREADABLE), np.load(path) as arrays:
        return [str(line) for line in arrays["sites"]]
    return []


def course_in(path: Path, cluster: int) -> Course | None:
    with contextlib.suppress(*_UNREADABLE), np.load(path) as arrays:
        own = {n.split()[1]: arrays[n] for n in arrays.files if n.startswith(f"{cluster} ")}
        return Course(arrays["firsts"], arrays["last"][()], own) if own else None
    return None
