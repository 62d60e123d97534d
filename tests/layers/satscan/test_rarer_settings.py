"""Adjustments, limits and further windows from a parameter file, and back into one."""

import numpy as np
import pytest
from support.layers import records, refusal
from support.satscan import (
    CASES,
    HOT,
    IDS,
    IN_TIME,
    PEOPLE,
    clusters_of,
    dated_cases,
    imported,
    write_analysis,
)

from clusterscan.algorithms.run import searching
from clusterscan.layers.satscan.export.folder import satscan_files
from clusterscan.layers.satscan.export.scanned import Scanned

pytestmark = pytest.mark.usefixtures("without_numba")

RISKS = {"UseAdjustmentsByRRFile": "y", "AdjustmentsByKnownRelativeRisksFilename": "a.adj"}
SIZES = {"UseMaxCirclePopulationFileOption": "y", "MaxCirclePopulationFile": "a.max"}
STRATA = {"CaseFile2": "a.cas2", "PopulationFile2": "a.pop", "MultipleDataSetsPurposeType": 1}
DATED = {"cas": dated_cases()}
FIVE_DAYS = {**IN_TIME, "TimeAggregationLength": 5}
WEIGHTS = [(name, 1, cases + n % 3, 1 + n % 5) for n, (name, cases) in enumerate(zip(IDS, CASES))]
LOW_RISK = {"ScanAreas": 3, "RiskLimitLowClusters": "y", "RiskThresholdLowClusters": 0.6}
ELLIPSES = {"SpatialWindowShapeType": 1, "EllipseShapes": "1.25,7", "EllipseAngles": "3,5"}

ANALYSES = {
    "known relative risks": (
        {**DATED, "adj": "All 1.5 2020/1/3 2020/1/11\np1 2.5\np2 0.5 2019 2020/1"},
        {**IN_TIME, **RISKS, "TimeAggregationLength": 2},
    ),
    "own rate": (DATED, {**IN_TIME, "SpatialAdjustmentType": 1}),
    "As in SaTScan, replicates did not keep each": (DATED, {**IN_TIME, "SpatialAdjustmentType": 2}),
    "50% of the expected cases": (DATED, {**IN_TIME, "SpatialAdjustmentType": 1}),
    "given trend of -35%": (
        DATED,
        {**IN_TIME, "TimeTrendAdjustmentType": 2, "TimeTrendPercentage": -35},
    ),
    "one step late": (DATED, {**IN_TIME, "TimeTrendAdjustmentType": 5}),
    "strata of one outcome": ({"cas2": list(zip(IDS, CASES[::-1]))}, STRATA),
    "less the sum": ({**DATED, "cas2": dated_cases()[100:]}, {**IN_TIME, **STRATA}),
    "weighted by weight": ({"cas": WEIGHTS}, {"ModelType": 5}),
    "at most 0.6": ({}, LOW_RISK),
    "at least 40 cases": ({}, {"ScanAreas": 2, "MinimumCasesInLowRateClusters": 40}),
    "15% of a second population": (
        {"max": [(name, 1) for name in IDS]},
        {**SIZES, "MaxSpatialSizeInMaxCirclePopulationFile": 15},
    ),
    "ratio of 7 at 5 angles": ({}, ELLIPSES),
    "semi-minor axis was at most 1": ({}, {**ELLIPSES, "UseDistanceFromCenterOption": "y"}),
    "purely spatial": (DATED, {**IN_TIME, "IncludePurelySpatial": "y", "MaxTemporalSize": 5}),
    "purely temporal": (DATED, {**IN_TIME, "IncludePurelyTemporal": "y"}),
}


def opened(folder, files, changes, **parameters):
    file = write_analysis(folder, files, **changes)
    return imported(file, **{"ALPHA": 1, "REPLICATES": 9, **parameters})


@pytest.mark.parametrize("words", ANALYSES)
def test_each_is_in_the_methods_and_survives_the_export(words, tmp_path, monkeypatch):
    def export(job, data):
        scanned = Scanned(job.analysis, data.study.ids, data.study.areas, data.model)
        for name, text in satscan_files(scanned, job.log).items():
            (tmp_path / name).write_text(text, "utf-8")

    with monkeypatch.context() as patch:
        patch.setattr(searching, "add_satscan_folder", export)
        outputs = dict.fromkeys(("REPORT", "WINDOWS"), "TEMPORARY_OUTPUT")
        found = opened(tmp_path / "first", *ANALYSES[words], **outputs)
    assert words in found.report
    assert clusters_of(imported(tmp_path / "analysis.prm", ALPHA=1)) == clusters_of(found)


def test_the_log_names_what_our_parameters_cannot_say(tmp_path):
    log = opened(tmp_path, *ANALYSES["semi-minor axis was at most 1"]).log
    assert "no parameter for a limit on an ellipse's minor axis, other ellipses" in log
    assert "no parameter for" not in opened(tmp_path, *ANALYSES["weighted by weight"]).log


def test_known_risks_in_space_multiply_the_days_that_they_cover(tmp_path):
    rows = "p0 3\np1 2 2000/1 2000/2\nALL 5 2000/3/1 2000/3/1\np1 0 2000/12/31 2001/1/9"
    found = opened(tmp_path, {"adj": rows}, RISKS)
    people = np.array(PEOPLE) * [3 * 370, 370 + 60 - 1, *[370] * 12]
    expected = [row["expected"] for row in records(found["OUTPUT"])]
    assert expected == pytest.approx(people * sum(CASES) / people.sum())


@pytest.mark.parametrize(
    ("rows", "changes", "named"),
    [
        ("p0 3\np0 2\np1 2 2000/1 2000/2", {}, None),
        ("p0 3\np1 2 2000/1 2000/2\np1 4 2000/9 2000/9", {}, "p1"),
        ("All 3\np1 2 2000/1 2000/2\np2 2", {}, "p1"),
        ("p1 2 2020/1/1 2020/1/5\np1 4 2020/1/6 2020/1/7", FIVE_DAYS, None),
        ("All 2 2020/1/1 2020/1/6\np1 4 2020/1/9 2020/1/12", FIVE_DAYS, "p1"),
    ],
)
def test_risks_of_which_satscan_would_lose_one_are_named(rows, changes, named, tmp_path):
    files = {**(DATED if changes else {}), "adj": rows}
    warnings = opened(tmp_path, files, {**RISKS, **changes}).warnings
    assert f"for {named}. All are applied" in warnings if named else "several risks" not in warnings


def test_only_the_first_spatial_adjustment_keeps_each_area_s_cases(tmp_path):
    kept, free = (
        opened(tmp_path, DATED, {**IN_TIME, "SpatialAdjustmentType": n}, REPLICATES=99)
        for n in (1, 2)
    )
    assert clusters_of(kept) == clusters_of(free)
    assert sum(one["p_value"] for one in kept.clusters) < sum(o["p_value"] for o in free.clusters)
    assert ["do not keep" in one.warnings for one in (kept, free)] == [False, True]


def test_a_size_file_adds_up_its_rows_and_tells_of_absent_locations(tmp_path):
    rows = "p0 2\np1 2\np2 2\np2 2\np9 8"
    found = opened(
        tmp_path, {"max": rows}, {**SIZES, "MaxSpatialSizeInMaxCirclePopulationFile": 25}
    )
    assert found.members() == HOT - {"p2"}
    assert '10 locations are not in "a.max"' in found.warnings


@pytest.mark.parametrize(
    ("files", "changes", "words"),
    [
        ({"adj": "p0 1\nq7 2"}, RISKS, '"a.adj", line 2: 1 id is not in "a.geo"'),
        ({"adj": "p0 -1"}, RISKS, '"a.adj", line 1: the relative risk cannot be read'),
        ({"adj": "p0 1\np0 2 2000/3"}, RISKS, '"a.adj", line 2: the last date is missing'),
        ({"adj": "All 2 2000/3 2000/2"}, RISKS, '"a.adj", line 1: it ends before it starts'),
        ({"adj": "p3 0"}, RISKS, "p3"),
        ({**DATED, "adj": "p0 0 2020/1/11 2020/1/12"}, {**IN_TIME, **RISKS}, "as missing (p0)"),
        ({"max": "p0 0"}, SIZES, '"a.max", line 1: every population in this file is 0'),
        ({"cas": "p0 1 5 2\np1 1 7"}, {"ModelType": 5}, "line 2: the weight is missing"),
        ({"cas": "p0 1 5 2\np1 1 7 0"}, {"ModelType": 5}, "line 2: the weight cannot be read"),
        ({"cas": "p0 1 5 2 male"}, {"ModelType": 5}, "no normal model with covariates"),
    ],
)
def test_faults_name_the_file_and_the_line(files, changes, words, tmp_path):
    assert words in refusal(opened, tmp_path, files, changes)
