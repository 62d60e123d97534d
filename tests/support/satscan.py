"""A small analysis in SaTScan's files, and ways to change it and run it."""

import datetime

import numpy as np

from clusterscan.layers.satscan.prm.settings import setting_of

from .layers import records, run

PLACES = 14
HOT = {"p0", "p1", "p2"}
_RANDOM = np.random.default_rng(4)
POINTS = np.vstack([[[0, 0], [1, 0.3], [0.4, 1.2]], _RANDOM.uniform(3, 20, (PLACES - 3, 2))]).round(
    3
)
IDS = [f"p{n}" for n in range(PLACES)]
PEOPLE = [1000 + 37 * n for n in range(PLACES)]
CASES = [30 if name in HOT else 8 + n % 4 for n, name in enumerate(IDS)]

SPATIAL = {
    "CaseFile": "a.cas",
    "PopulationFile": "a.pop",
    "CoordinatesFile": "a.geo",
    "PrecisionCaseTimes": 0,
    "CoordinatesType": 0,
    "MonteCarloReps": 99,
    "PValueReportType": 1,
}
IN_TIME = {
    "AnalysisType": 3,
    "PrecisionCaseTimes": 3,
    "StartDate": "2020/1/1",
    "EndDate": "2020/1/20",
    "TimeAggregationUnits": 3,
    "TimeAggregationLength": 1,
}


def text(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def day(number):
    return datetime.date(2020, 1, 1) + datetime.timedelta(number)


def dated_cases():
    """Rows of id, count and date, with an outbreak in the HOT places on 11 to 13 January."""
    random = np.random.default_rng(5)
    return [
        (name, random.poisson(6 if name in HOT and 10 <= n <= 12 else 0.5), day(n))
        for name in IDS
        for n in range(20)
    ]


def write_analysis(folder, files=None, more="", **changes):
    """Returns the parameter file. `files` are text or rows by their endings, and `more` is lines
    for its end. In a setting's name, __ stands for a hyphen."""
    usual = {
        "cas": zip(IDS, CASES),
        "pop": ((name, 2000, people) for name, people in zip(IDS, PEOPLE)),
        "geo": zip(IDS, *POINTS.T.tolist()),
    }
    folder.mkdir(exist_ok=True)
    for ending, rows in {**usual, **(files or {})}.items():
        (folder / f"a.{ending}").write_bytes(
            (rows if isinstance(rows, str) else text(rows)).encode()
        )
    sections = {}
    for name, value in {**SPATIAL, **changes}.items():
        name = name.replace("__", "-")
        section = setting_of(name).section if setting_of(name) else "Output"
        sections.setdefault(section, []).append(f"{name}={value}\n")
    lines = "".join(f"[{section}]\n{''.join(own)}" for section, own in sections.items())
    (folder / "a.prm").write_bytes((lines + more).encode())
    return folder / "a.prm"


def imported(file, layer=None, **parameters):
    return run("satscan", layer, PARAMETER_FILE=file, MEMBERS="TEMPORARY_OUTPUT", **parameters)


def clusters_of(found):
    """Each cluster's ids, period and ratio, to compare."""
    members = records(found["MEMBERS"])
    return [
        (
            {row["area_id"] for row in members if row["cluster"] == one["cluster"]},
            *(iso(one[name]) for name in ("start_date", "end_date") if name in one),
            round(one["llr"], 6),
        )
        for one in found.clusters
    ]


def iso(date):
    return date if isinstance(date, str) else date.toPyDate().isoformat()
