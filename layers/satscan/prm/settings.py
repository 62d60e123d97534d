"""Every setting that SaTScan 7 to 10.3 writes in a parameter file, and how it is read."""

from __future__ import annotations

import enum
import re
from typing import Any, Callable, NamedTuple

from ..words import character, decimal, field_map, numbers, positive, switch, version, whole


class ModelType(enum.IntEnum):
    """The values of SaTScan's ModelType whose model we have."""

    POISSON = 0
    BERNOULLI = 1
    PERMUTATION = 2
    ORDINAL = 3
    EXPONENTIAL = 4
    NORMAL = 5
    MULTINOMIAL = 7


class AnalysisType(enum.IntEnum):
    """The values of SaTScan's AnalysisType that we can run."""

    SPATIAL = 1
    TEMPORAL = 2
    SPACE_TIME = 3
    PROSPECTIVE_SPACE_TIME = 4
    PROSPECTIVE_TEMPORAL = 6

    @property
    def in_space(self) -> bool:
        return self not in (AnalysisType.TEMPORAL, AnalysisType.PROSPECTIVE_TEMPORAL)

    @property
    def in_time(self) -> bool:
        return self is not AnalysisType.SPATIAL

    @property
    def prospective(self) -> bool:
        return self in (AnalysisType.PROSPECTIVE_SPACE_TIME, AnalysisType.PROSPECTIVE_TEMPORAL)


class Setting(NamedTuple):
    """`default` is SaTScan's, for a file that does not have the setting."""

    name: str
    section: str
    read: Callable[[str], Any]
    default: str


PENALTIES = (0.0, 0.5, 1.0)
"""By NonCompactnessPenalty."""
DATA_SETS = "Multiple Data Sets"
OF_A_DATA_SET = ("CaseFile", "ControlFile", "PopulationFile")

_OFF = (switch, "n")
_FILE = (str, "")
_SECTIONS: dict[str, dict[str, tuple[Callable[[str], Any], str]]] = {
    "Input": {
        **dict.fromkeys((*OF_A_DATA_SET, "CoordinatesFile"), _FILE),
        "PrecisionCaseTimes": (whole(0, 4), "1"),
        "StartDate": (str, "2000/1/1"),
        "EndDate": (str, "2000/12/31"),
        "UseGridFile": _OFF,
        "GridFile": _FILE,
        "CoordinatesType": (whole(0, 1), "1"),
    },
    "Analysis": {
        "AnalysisType": (whole(1, 7), "1"),
        "ModelType": (whole(0, 10), "0"),
        "ScanAreas": (whole(1, 3), "1"),
        "TimeAggregationUnits": (whole(0, 4), "0"),
        "TimeAggregationLength": (whole(), "0"),
    },
    DATA_SETS: {"MultipleDataSetsPurposeType": (whole(0, 1), "0")},
    "Data Checking": {
        "StudyPeriodCheckType": (whole(0, 1), "0"),
        "GeographicalCoordinatesCheckType": (whole(0, 1), "0"),
    },
    "Locations Network": {"UseLocationsNetworkFile": _OFF, "LocationsNetworkFilename": _FILE},
    "Spatial Neighbors": {
        "UseNeighborsFile": _OFF,
        "NeighborsFilename": _FILE,
        "UseMetaLocationsFile": _OFF,
        "MetaLocationsFilename": _FILE,
        "MultipleCoordinatesType": (whole(0, 2), "0"),
    },
    "Spatial Window": {
        "MaxSpatialSizeInPopulationAtRisk": (positive(100), "50"),
        "UseMaxCirclePopulationFileOption": _OFF,
        "MaxSpatialSizeInMaxCirclePopulationFile": (decimal(0), "50"),
        "MaxCirclePopulationFile": _FILE,
        "UseDistanceFromCenterOption": _OFF,
        "MaxSpatialSizeInDistanceFromCenter": (decimal(0), "1"),
        "IncludePurelyTemporal": _OFF,
        "SpatialWindowShapeType": (whole(0, 1), "0"),
        "NonCompactnessPenalty": (whole(0, 2), "1"),
        "IsotonicScan": (whole(0, 1), "0"),
    },
    "Temporal Window": {
        "MinimumTemporalClusterSize": (whole(), "1"),
        "MaxTemporalSizeInterpretation": (whole(0, 1), "0"),
        "MaxTemporalSize": (decimal(0, 1e9), "50"),
        "IncludePurelySpatial": _OFF,
        "IncludeClusters": (whole(0, 2), "0"),
    },
    "Cluster Restrictions": {
        "RiskLimitHighClusters": _OFF,
        "RiskThresholdHighClusters": (decimal(0), "1"),
        "RiskLimitLowClusters": _OFF,
        "RiskThresholdLowClusters": (decimal(0), "1"),
        "MinimumCasesInLowRateClusters": (whole(), "0"),
        "MinimumCasesInHighRateClusters": (whole(), "2"),
    },
    "Space and Time Adjustments": {
        "TimeTrendAdjustmentType": (whole(0, 5), "0"),
        "TimeTrendPercentage": (decimal(), "0"),
        "AdjustForWeeklyTrends": _OFF,
        "SpatialAdjustmentType": (whole(0, 2), "0"),
        "UseAdjustmentsByRRFile": _OFF,
        "AdjustmentsByKnownRelativeRisksFilename": _FILE,
    },
    "Inference": {
        "PValueReportType": (whole(0, 3), "0"),
        "EarlyTerminationThreshold": (whole(), "50"),
        "MonteCarloReps": (whole(), "999"),
        "AdjustForEarlierAnalyses": _OFF,
        "IterativeScan": _OFF,
        "IterativeScanMaxIterations": (whole(), "0"),
        "IterativeScanMaxPValue": (decimal(0), "0.05"),
        "EarlySimulationTermination": _OFF,
    },
    "Cluster Drilldown": {"PerformStandardDrilldown": _OFF, "PerformBernoulliDrilldown": _OFF},
    "Miscellaneous Analysis": {
        "CalculateOliveira": _OFF,
        "NumBootstrapReplications": (whole(), "1000"),
        "OliveiraPvalueCutoff": (decimal(0), "0.05"),
        "ProspectiveFrequencyType": (whole(0, 5), "0"),
        "ProspectiveFrequency": (whole(), "1"),
    },
    "Power Evaluation": {"PerformPowerEvaluation": _OFF},
    "Spatial Output": {
        "ReportHierarchicalClusters": (switch, "y"),
        "CriteriaForReportingSecondaryClusters": (whole(0, 5), "0"),
        "ReportGiniClusters": _OFF,
        "GiniIndexClusterReportingType": (whole(0, 1), "0"),
        "SpatialMaxima": (numbers, ""),
        "GiniIndexClustersPValueCutOff": (decimal(0), "0.05"),
        "UseReportOnlySmallerClusters": _OFF,
        "MaxSpatialSizeInPopulationAtRisk_Reported": (decimal(0), "50"),
        "UseMaxCirclePopulationFileOption_Reported": _OFF,
        "MaxSizeInMaxCirclePopulationFile_Reported": (decimal(0), "50"),
        "UseDistanceFromCenterOption_Reported": _OFF,
        "MaxSpatialSizeInDistanceFromCenter_Reported": (decimal(0), "1"),
    },
    "Elliptic Scan": {"EllipseShapes": (numbers, ""), "EllipseAngles": (numbers, "")},
    "Power Simulations": {"SimulatedDataMethodType": (whole(0, 2), "0")},
    "System": {"Version": (version, "10.3.0")},
}
_OF_A_SOURCE: dict[str, tuple[Callable[[str], Any], str]] = {
    "SourceType": (whole(0, 2), "0"),
    "SourceFieldMap": (field_map, ""),
    "SourceDelimiter": (character, ""),
    "SourceGrouper": (character, '"'),
    "SourceSkip": (whole(), "0"),
    "SourceFirstRowHeader": _OFF,
}
SETTINGS = {
    name.lower(): Setting(name, section, *how)
    for section, own in _SECTIONS.items()
    for name, how in own.items()
}

_OF_REFUSED_OPTIONS = """
    PurposeLocationsNetworkFile MultipleLocationsFile IntervalStartRange IntervalEndRange
    TimeStratifiedAdjLength TimeTrendType ProspectiveStartDate
    DrilldownMinimumClusterLocations
    DrilldownMinimumClusterCases DrilldownClusterCutoff DrilldownClusterPvalueCutoff
    DrilldownAdjustForWeeklyTrends PowerEvaluationsMethod PowerEvaluationTotalCases
    CriticalValueType CriticalValue05 CriticalValue01 CriticalValue001 PowerEstimationType
    NumberPowerReplications AlternativeHypothesisFilename PowerEvaluationsSimulationMethod
    PowerEvaluationsSimulationSourceFilename SimulatedDataInputFilename Polygons
"""
_OF_OUTPUT = """
    ResultsFile ResultsTitle OutputGoogleEarthKML OutputShapefiles OutputCartesianGraph
    OutputGoogleMaps MostLikelyClusterEachCentroidASCII MostLikelyClusterEachCentroidDBase
    MostLikelyClusterCaseInfoEachCentroidASCII MostLikelyClusterCaseInfoEachCentroidDBase
    CensusAreasReportedClustersASCII CensusAreasReportedClustersDBase
    IncludeRelativeRisksCensusAreasASCII IncludeRelativeRisksCensusAreasDBase SaveSimLLRsASCII
    SaveSimLLRsDBase ReportGumbel LaunchMapViewer LaunchKMLViewer LaunchCartesianGraph
    CompressKMLtoKMZ IncludeClusterLocationsKML ThresholdLocationsSeparateKML
    ReportGiniIndexCoefficents OutputTemporalGraphHTML TemporalGraphReportType
    TemporalGraphMostMLC TemporalGraphSignificanceCutoff CriticalValue ReportClusterRank
    PrintAsciiColumnHeaders CutoffClusterLinelistCSV LineListIndividualCache LineListEventCache
    PrintSimulatedDataToFile SimulatedDataOutputFilename ReportPowerEvaluationSimulationData
    PowerEvaluationsSimulationOutputFilename PValues2PrespecifiedLLRs LLR1 LLR2
"""
_OF_MAIL = """
    EmailAlwaysSummary EmailAlwaysRecipients EmailCutoffSummary EmailCutoffRecipients
    EmailCutoffValue EmailAttachResults EmailIncludeResults CustomEmail CustomEmailSubjectLine
    CustomEmailMessageBody EmailResultsSummary EmailSignificantRecipients
    EmailSubjectLineNoSignificant EmailMessageBodyNoSignificant EmailSubjectLineSignificant
    EmailMessageBodySignificant ClusterSignificanceByRecurrence ClusterSignificanceByPvalue
    ClusterSignificanceRecurrenceCutoff ClusterSignificanceRecurrenceCutoffType
    ClusterSignificancePvalueCutoff
"""
_OF_LINE_LISTS = """
    LineListCaseFile LineListHeaderCaseFile EventGroupKML EventGroupByKML RestrictClusterLinelistCSV
"""
_OF_RUNNING = """
    NumberParallelProcesses SuppressWarnings LogRunToHistoryFile ExecutionType ValidateParameters
    RandomSeed RandomlyGenerateSeed
"""
_IDLE = _OF_REFUSED_OPTIONS + _OF_OUTPUT + _OF_MAIL + _OF_LINE_LISTS + _OF_RUNNING
_IGNORED = frozenset(_IDLE.lower().split())

_FIRST_VERSIONS = {
    (8, 0): "UseMetaLocationsFile MultipleCoordinatesType",
    (9, 0): "PValueReportType EarlyTerminationThreshold",
    (9, 2): "AdjustForWeeklyTrends PerformPowerEvaluation ReportHierarchicalClusters "
    "ReportGiniClusters GiniIndexClusterReportingType SpatialMaxima GiniIndexClustersPValueCutOff",
    (9, 3): "MinimumTemporalClusterSize",
    (9, 4): "CalculateOliveira NumBootstrapReplications OliveiraPvalueCutoff",
    (9, 5): " ".join(_SECTIONS["Cluster Restrictions"]),
    (10, 0): "UseLocationsNetworkFile PerformStandardDrilldown PerformBernoulliDrilldown "
    "ProspectiveFrequencyType ProspectiveFrequency",
}


def first_version_of(setting: Setting) -> tuple[int, ...]:
    """SaTScan does not read the setting from a file whose Version is older than this."""
    found = (since for since, names in _FIRST_VERSIONS.items() if setting.name in names.split())
    return next(found, ())


def is_ignored(name: str) -> bool:
    """Whether it cannot change the clusters, or can only under an option that is refused."""
    file, _, part = name.lower().partition("-source")
    if part:
        return part == "linelistfieldmap" or (file in _IGNORED and bool(_of_source(part)))
    return file in _IGNORED or bool(re.fullmatch(r"dataset\d+-name|polygon\d+", file))


def _of_source(part: str) -> str | None:
    return next((name for name in _OF_A_SOURCE if name.lower() == f"source{part}"), None)


def setting_of(name: str) -> Setting | None:
    """Letter case plays no part. CaseFile2 is of the second data set, and CaseFile2-SourceSkip
    says how to read it."""
    file, sourced, part = name.lower().partition("-source")
    found = SETTINGS.get(file)
    if further := re.fullmatch(r"([a-z]+)([2-9]|[1-9]\d)", file, re.ASCII):
        first = SETTINGS.get(further[1])
        if first and first.name in OF_A_DATA_SET:
            found = first._replace(name=first.name + further[2], section=DATA_SETS)
    if not sourced:
        return found
    own = _of_source(part)
    if found and own and found[2:] == _FILE:
        return Setting(f"{found.name}-{own}", found.section, *_OF_A_SOURCE[own])
    return None
