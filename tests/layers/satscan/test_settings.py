"""Each setting of a parameter file is honoured, refused by name, or cannot change the result."""

import re

import pytest
from support.layers import refusal
from support.satscan import HOT, IDS, IN_TIME, clusters_of, dated_cases, imported, write_analysis

from clusterscan.host import resources
from clusterscan.layers.satscan.prm import refusals
from clusterscan.layers.satscan.prm.settings import SETTINGS, is_ignored

GINI = {"ReportGiniClusters": "y", "ReportHierarchicalClusters": "n"}
ELLIPSE = {"SpatialWindowShapeType": 1}
TWO_SETS = {"CaseFile2": "a.cas", "PopulationFile2": "a.pop"}
ON = ["PerformPowerEvaluation"]
ON += ["PerformStandardDrilldown", "PerformBernoulliDrilldown", "MultipleCoordinatesType"]
ON += ["IsotonicScan", "SimulatedDataMethodType"]

REFUSED = [
    *(({}, name, 1) for name in ON),
    *(({}, "AnalysisType", kind) for kind in (0, 5, 7, 8)),
    *(({}, "ModelType", model) for model in (2, 6, 8, 9, 10, 11)),
    ({}, "MonteCarloReps", 5),
    ({}, "ScanAreas", "high"),
    ({}, "MaxSpatialSizeInPopulationAtRisk", "12,5,1"),
    ({}, "MonteCarloReps", "9,999"),
    ({}, "MaxSpatialSizeInPopulationAtRisk", "nan"),
    ({}, "StartDate", "2000/2/30"),
    ({}, "EndDate", "1999/1/1"),
    ({}, "Version", "6.1.2"),
    ({}, "CaseFile", "nowhere.cas"),
    ({}, "PopulationFile", ""),
    ({}, "CaseFile__SourceType", 3),
    ({}, "CaseFile__SourceFieldMap", "1,0"),
    ({}, "CaseFile__SourceFieldMap", "1,shapeX"),
    ({"PrecisionCaseTimes": 1}, "StartDate", "2000/2/1"),
    ({"UseReportOnlySmallerClusters": "y"}, "MaxSpatialSizeInPopulationAtRisk_Reported", 0),
    ({"ScanAreas": 3, "RiskLimitLowClusters": "y"}, "RiskThresholdLowClusters", 2),
    ({**TWO_SETS, "RiskThresholdHighClusters": 2}, "RiskLimitHighClusters", "y"),
    ({"UseAdjustmentsByRRFile": "y"}, "AdjustmentsByKnownRelativeRisksFilename", ""),
    ({"UseMaxCirclePopulationFileOption": "y"}, "MaxCirclePopulationFile", "absent.max"),
    ({"RiskLimitHighClusters": "y"}, "RiskThresholdHighClusters", 0.5),
    ({"CalculateOliveira": "y"}, "OliveiraPvalueCutoff", 0.1),
    ({"ModelType": 5}, "IterativeScan", "y"),
    (ELLIPSE, "EllipseShapes", "2,4"),
    ({**ELLIPSE, "EllipseAngles": "3"}, "EllipseShapes", "0.5"),
    (ELLIPSE, "EllipseAngles", "4,4,4,4,4"),
    ({"CoordinatesType": 1}, "SpatialWindowShapeType", 1),
    ({"IterativeScan": "y"}, "ReportGiniClusters", "y"),
    (GINI, "SpatialMaxima", "5,10"),
    (GINI, "GiniIndexClustersPValueCutOff", 0.1),
    (GINI, "GiniIndexClusterReportingType", 1),
    ({"ModelType": 3}, "CaseFile2", "a.cas"),
    (IN_TIME, "IncludeClusters", 2),
    ({**IN_TIME, "TimeTrendAdjustmentType": 2}, "TimeTrendPercentage", -100),
    (IN_TIME, "TimeAggregationLength", 11),
    (IN_TIME, "TimeAggregationUnits", 4),
    (IN_TIME, "MinimumTemporalClusterSize", 11),
    (IN_TIME, "MaxTemporalSize", 1),
    (IN_TIME, "PrecisionCaseTimes", 0),
    (IN_TIME, "IterativeScan", "y"),
    ({**IN_TIME, "AnalysisType": 4}, "AdjustForEarlierAnalyses", "y"),
    ({**IN_TIME, "TimeAggregationLength": 2}, "AdjustForWeeklyTrends", "y"),
]


@pytest.mark.parametrize(("base", "name", "value"), REFUSED)
def test_a_refusal_names_the_setting_and_its_line_and_nothing_else(base, name, value, tmp_path):
    file = write_analysis(tmp_path, **{**base, name: value})
    line = f"{name.replace('__', '-')}={value}"
    heading, fault = refusal(imported, file).splitlines()
    assert '"a.prm"' in heading
    assert fault.startswith(f"- Line {file.read_text().splitlines().index(line) + 1}, {line}: ")


def test_all_refusals_come_in_one_message(tmp_path):
    changes = {**dict.fromkeys(ON, 1), "ScanAreas": 4, "CaseFile": "gone.cas"}
    message = refusal(imported, write_analysis(tmp_path, **changes))
    assert set(re.findall(r"Line \d+, (\w+)", message)) == {*changes}


def test_a_setting_in_the_wrong_section_is_used_with_a_warning(tmp_path):
    found = imported(write_analysis(tmp_path, more="[Output]\nScanAreas=2\n"))
    assert found.clusters[0]["direction"] == "low"
    assert "only under [Analysis]" in found.warnings


def test_the_format_without_sections_is_refused(tmp_path):
    (tmp_path / "old.prm").write_text("1 // analysis type\n1 // scan areas\na.cas\n")
    assert "version 3" in refusal(imported, tmp_path / "old.prm")


def test_output_and_mail_and_idle_options_change_nothing_and_write_nothing(tmp_path):
    plain = clusters_of(imported(write_analysis(tmp_path / "plain")))
    idle = {
        **dict.fromkeys(("ResultsFile", "SimulatedDataOutputFilename"), tmp_path / "out.txt"),
        **dict.fromkeys(
            ("EmailAlwaysSummary", "PrintSimulatedDataToFile", "OutputShapefiles"), "y"
        ),
        **dict.fromkeys(("IncludePurelyTemporal", "AdjustForEarlierAnalyses"), "y"),
        "GridFile": "absent.grd",
        "GridFile__SourceType": 1,
        "EllipseShapes": "7",
        "TimeTrendAdjustmentType": 2,
        "MinimumCasesInLowRateClusters": 5,
        "UseReportOnlySmallerClusters": "y",
    }
    file = write_analysis(tmp_path / "idle", **idle)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert clusters_of(imported(file)) == plain
    assert plain[0][0] == HOT
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "clusterscan:circular, with ID_FIELD=id CASES=cases POPULATION=population MODEL=0"),
        ({"ScanAreas": 3, "PValueReportType": 3}, "DIRECTION=2 REPLICATES=99 P_METHOD=1"),
        ({**ELLIPSE, "NonCompactnessPenalty": 2}, "clusterscan:elliptic PENALTY=1"),
        ({"MinimumCasesInHighRateClusters": 7}, "MIN_CASES=7"),
        ({"UseDistanceFromCenterOption": "y"}, "MAX_RADIUS=1"),
        ({"UseDistanceFromCenterOption": "y", "CoordinatesType": 1}, "MAX_RADIUS=1000.6296"),
        ({"ScanAreas": 2, "RiskLimitLowClusters": 1, "RiskThresholdLowClusters": 0.8}, "RISK=1.25"),
        ({"CalculateOliveira": "y", "NumBootstrapReplications": 100}, "BORDER=100"),
        ({"IterativeScan": "y"}, "SECONDARY=2"),
        (GINI, "SECONDARY=3"),
        ({"ReportGiniClusters": "y"}, "SECONDARY=4"),
        (
            {"PValueReportType": 0, "CriteriaForReportingSecondaryClusters": 3},
            "P_METHOD=2 OVERLAP=3",
        ),
    ],
)
def test_the_log_gives_our_parameters(changes, words, tmp_path):
    log = imported(write_analysis(tmp_path, **changes)).log
    assert [word for word in words.split() if word not in log] == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"TimeAggregationLength": 3}, "TIME_UNIT=0 TIME_STEP=3 MAX_DURATION=3"),
        ({"TimeAggregationLength": 7}, "TIME_UNIT=1 TIME_STEP=1 MAX_DURATION=1"),
        ({"TimeAggregationLength": 2, "MinimumTemporalClusterSize": 3}, "MIN_DURATION=2"),
        ({"MaxTemporalSizeInterpretation": 1, "MaxTemporalSize": 4}, "MAX_DURATION=4"),
        ({"AnalysisType": 4, "TimeTrendAdjustmentType": 4}, "PROSPECTIVE=True TREND=1"),
        ({"AnalysisType": 2, "TimeTrendAdjustmentType": 3}, "WINDOW=3 TREND=2"),
        ({"ModelType": 2, "AdjustForWeeklyTrends": "y", **GINI}, "MODEL=2 WEEKDAYS=True"),
    ],
)
def test_the_log_gives_our_parameters_of_time(changes, words, tmp_path):
    file = write_analysis(tmp_path, {"cas": dated_cases()}, **{**IN_TIME, **changes})
    assert set(words.split()) <= set(imported(file).log.split())


def test_replicates_overrule_the_file(tmp_path):
    assert imported(write_analysis(tmp_path, MonteCarloReps=0), REPLICATES=19)["P_VALUE"] == 0.05


@pytest.mark.parametrize(
    ("changes", "count"),
    [
        ({"ReportHierarchicalClusters": "n"}, 1),
        ({"IterativeScan": "y", "IterativeScanMaxIterations": 1}, 1),
        ({"IterativeScan": "y", "IterativeScanMaxIterations": 9}, 2),
        ({"IterativeScan": "y", "IterativeScanMaxIterations": 3, "IterativeScanMaxPValue": 1}, 3),
    ],
)
def test_no_more_clusters_are_reported_than_the_file_asks_for(changes, count, tmp_path):
    assert len(imported(write_analysis(tmp_path, **changes), ALPHA=1).clusters) == count


def test_gini_limits_the_hierarchical_clusters_to_the_largest_of_its_sizes(tmp_path):
    changes = {"MaxSpatialSizeInPopulationAtRisk": 19.9}
    assert imported(write_analysis(tmp_path, **changes)).clusters[0]["n_areas"] == 3
    found = imported(write_analysis(tmp_path, ReportGiniClusters="y", MonteCarloReps=0, **changes))
    assert found.clusters[0]["n_areas"] == 2
    assert "no cluster above 15% is reported" in found.log


def test_what_satscan_does_otherwise_is_warned_of(tmp_path):
    controls = {"ctl": [(name, 100) for name in IDS]}
    changes = {"ModelType": 1, "ControlFile": "a.ctl", "ReportGiniClusters": "y"}
    assert "Lorenz curve" in imported(write_analysis(tmp_path, controls, **changes)).warnings
    values = {"cas": [(name, 2, n % 5) for n, name in enumerate(IDS)]}
    file = write_analysis(tmp_path, values, ModelType=5, MinimumCasesInHighRateClusters=4)
    assert "applies MinimumCasesInHighRateClusters to low" in imported(file).warnings


def test_no_setting_is_both_read_and_ignored_and_the_page_lists_the_refused():
    assert [name for name in SETTINGS if is_ignored(name)] == []
    page = (resources.ROOT / "docs" / "from-satscan.md").read_text("utf-8")
    refused = {*ON, *refusals._ALWAYS, *refusals._IN_SPACE}
    assert sorted(name for name in refused if f"`{name}`" not in page) == []


@pytest.mark.parametrize("method", [0, 3])
def test_a_gumbel_curve_that_does_not_fit_is_used_as_in_satscan(method, tmp_path):
    few_windows = {"MaxSpatialSizeInPopulationAtRisk": 7}
    file = write_analysis(tmp_path, PValueReportType=method, MonteCarloReps=999, **few_windows)
    (tmp_path / "a.cas").write_text(f"{IDS[0]} 3\n")
    found = imported(file)
    assert "It was used all the same" in found.warnings
    assert found["P_VALUE"] < 0.001


def test_a_warning_that_advises_a_parameter_names_the_files_own_key(tmp_path):
    file = write_analysis(tmp_path, **IN_TIME)
    rising = "".join(f"{one} {day * day} 2020/1/{day}\n" for one in IDS for day in range(1, 21))
    (tmp_path / "a.cas").write_text(rising)
    assert "own rate with TimeTrendAdjustmentType=4." in imported(file).warnings


def test_a_cluster_in_time_alone_among_cylinders_has_no_centre(tmp_path):
    file = write_analysis(tmp_path, **IN_TIME, IncludePurelyTemporal="y")
    rows = (
        f"{one} {1 + 5 * (day in (3, 4))} 2020/1/{day}\n" for one in IDS for day in range(1, 21)
    )
    (tmp_path / "a.cas").write_text("".join(rows))
    first = imported(file).clusters[0]
    assert (first["n_areas"], first["centre"]) == (len(IDS), None)
