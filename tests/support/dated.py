"""A grid with a hundred days of cases, and an outbreak in five of its areas."""

import datetime

import numpy as np

from support.layers import make_layer, run, squares

CROSS = {"008", "013", "014", "015", "020"}
FIRST = datetime.date(2023, 12, 1)
SETTINGS = {
    "ID_FIELD": "id",
    "CASE_ID": "id",
    "CASE_DATE": "date",
    "POPULATION": "population",
    "MAX_DURATION": 14,
    "MAX_SHARE": 20,
    "REPLICATES": 99,
}


def day(number):
    return FIRST + datetime.timedelta(int(number))


def line_list(outbreak=range(60, 66), seed=0):
    rng = np.random.default_rng(seed)
    cases = [(f"{rng.integers(36):03}", n) for n in range(100) for _ in range(1 + rng.poisson(3))]
    cases += [(name, n) for name in sorted(CROSS) for n in outbreak for _ in range(2)]
    return [
        {
            "id": name,
            "date": day(n).isoformat(),
            "patient": f"P{number:04}",
            "type": "BC"[number % 2],
        }
        for number, (name, n) in enumerate(cases)
    ]


def twice():
    """A line list whose outbreak has a weaker forerunner in two of its areas, on 21 December."""
    earlier = [{"id": name, "date": day(20).isoformat()} for name in ("014", "015")] * 9
    return [*line_list(), *({**row, "patient": "", "type": "B"} for row in earlier)]


def dated(cases, algorithm="spacetime", areas=None, **parameters):
    table = make_layer(cases, "None", name="cases") if isinstance(cases, list) else cases
    return run(algorithm, areas or squares(), **{**SETTINGS, "CASE_TABLE": table, **parameters})


def iso(value):
    return value.toString("yyyy-MM-dd")


def summary(outcome):
    return [
        (one["n_areas"], iso(one["start_date"]), iso(one["end_date"]), round(one["llr"], 8))
        for one in outcome.clusters
    ]
