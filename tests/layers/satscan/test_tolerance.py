"""Untidy parameter files are read as SaTScan reads them, and the log says what was passed over."""

import pytest
from support.layers import refusal
from support.satscan import IN_TIME, clusters_of, dated_cases, imported, write_analysis


def edited(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))
    return file


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("5=NoRestrictions)\nno equals sign\n", "2 lines are neither a setting nor a comment"),
        ("#ScanAreas=2\n", "(#ScanAreas=2)"),
        ("ScanArea=2\n", "no setting like that of line"),
        ("CaseFile-SourceColour=red\n", "(CaseFile-SourceColour=red)"),
        ("[Analysis]\nScanAreas=2\n", "its section is in the file twice"),
        ("[Multiple Data Sets]\nCaseFile3=a.cas\nPopulationFile3=a.pop\n", "no data set 2"),
        (
            "[Cluster Restrictions]\nMinimumCasesInHighRateClusters=500\n[System]\nVersion=9.4.4\n",
            "Version is older than 9.5",
        ),
    ],
)
def test_what_is_passed_over_changes_nothing_and_is_warned_of(more, words, tmp_path):
    plain = imported(write_analysis(tmp_path, ModelType=0))
    found = imported(write_analysis(tmp_path, more=more, ModelType=0))
    assert clusters_of(found) == clusters_of(plain)
    assert words in found.warnings


@pytest.mark.parametrize(
    "more",
    [
        "[Line List]\nLineListCaseFile=n\nEventGroupKML=n\n[System]\nVersion=10.1.3\n",
        "[Analysis]\nscanareas=1\n",
        "[Border Analysis]\nCalculateOliveira=n\n[System]\nVersion=10.0\n",
    ],
)
def test_what_cannot_matter_draws_no_warning(more, tmp_path):
    assert "a.prm" not in imported(write_analysis(tmp_path, more=more, ScanAreas=1)).warnings


def test_the_first_of_two_values_counts(tmp_path):
    file = edited(
        write_analysis(tmp_path, ScanAreas=2), "Areas=2\n", "Areas=2 ; low\nScanAreas=1\n"
    )
    found = imported(file)
    assert found.clusters[0]["direction"] == "low"
    assert "(ScanAreas=1) was passed over" in found.warnings


def test_the_line_in_its_own_section_counts_before_an_earlier_one(tmp_path):
    file = edited(write_analysis(tmp_path, ScanAreas=2), "[Input]\n", "[Input]\nScanAreas=1\n")
    assert imported(file).clusters[0]["direction"] == "low"


def test_a_value_that_cannot_be_read_stops_the_run_only_if_its_line_counts(tmp_path):
    assert imported(write_analysis(tmp_path, more="[Input]\nCoordinatesType=x\n")).clusters
    assert "CoordinatesType=x" in refusal(imported, write_analysis(tmp_path, CoordinatesType="x"))


def test_decimal_commas_are_read(tmp_path):
    changes = {"MaxSpatialSizeInPopulationAtRisk": "12,5", "EllipseShapes": "1,5,2,3,4,5"}
    changes["EllipseAngles"] = "4,6,9,12,15"
    found = imported(write_analysis(tmp_path, SpatialWindowShapeType=1, **changes))
    assert "MAX_SHARE=12.5" in found.log
    assert "a comma was read as the decimal mark" in found.warnings


@pytest.mark.parametrize("time", ["T13:45:00", "T23:59:59.5-05:00", " 1:05 PM", "T00:00Z"])
def test_times_of_day_are_passed_over(time, tmp_path):
    plain = imported(write_analysis(tmp_path, {"cas": dated_cases()}, **IN_TIME))
    timed = [(name, count, f'"{day}{time}"') for name, count, day in dated_cases()]
    found = imported(write_analysis(tmp_path, {"cas": timed}, **IN_TIME))
    assert clusters_of(found) == clusters_of(plain)
    assert "times of day" in found.log
