"""A newcomer's jobs on a laptop, by mouse alone. Each count of clicks includes opening the dock."""

from pathlib import Path

import pytest
from support import own_files as own
from support.satscan import CASES, write_analysis

PLACE = {own.NAMES[number] for number in own.HOT}


def open_with(desktop, *files):
    for file in files:
        desktop.add_layer(file)
    desktop.count_clicks()
    desktop.click_toolbar_button()


def run_from_data_page(desktop, summary):
    """Returns the page of results."""
    seen = desktop.read_dock()
    assert (seen["page"], seen["summary"], seen["problem"]) == ("Data", summary, "")
    assert (seen["fits"], seen["chart"]) == (True, True)
    desktop.click_button("Run")
    seen = desktop.read_dock()
    assert (seen["page"], seen["fits"], seen["problem"]) == ("Results", True, "")
    return seen


def assert_every_page_fits(desktop):
    for page in ("Data", "Scan", "Results"):
        desktop.click_tab(page)
        assert desktop.read_dock()["fits"], page


def scan_counts(desktop, folder):
    open_with(desktop, own.districts(folder, "Deaths", "Pop_2020"))
    return run_from_data_page(desktop, "827 cases in 49 areas.")


def test_counts_in_a_layer(desktop, tmp_path):
    seen = scan_counts(desktop, tmp_path)
    assert desktop.count_clicks() == 2  # Of the 4 that are allowed.
    assert seen["headline"] == "1 cluster significant at 0.05."
    assert all(name in seen["clusters"][0]["Place"] for name in PLACE)
    assert_every_page_fits(desktop)


def test_a_map_and_a_dated_csv(desktop, tmp_path):
    open_with(desktop, own.districts(tmp_path, "Pop_2020"), own.weekly_counts(tmp_path))
    summary = "4,518 cases in 49 areas, 2 Jan to 30 Jul 2023 (30 weeks)."
    seen = run_from_data_page(desktop, summary)
    assert desktop.count_clicks() == 2  # Of 6.
    assert (seen["clusters"][0]["Period"], seen["chart"]) == ("22 May to 18 Jun 2023", True)
    assert [seen["settings"][name] for name in ("MODEL", "TREND")] == [0, 1]
    assert {"Place", "p", "RR", "RR ≥"} < set(seen["columns in sight"])
    assert len({"Period", "From"} & set(seen["columns in sight"])) == 1
    assert_every_page_fits(desktop)


def test_the_pages_fit_under_a_title_bar_and_can_be_read_in_a_dark_theme(desktop, tmp_path):
    desktop.set_look("Night Mapping", 740)
    try:
        open_with(desktop, own.districts(tmp_path, "Pop_2020"), own.weekly_counts(tmp_path))
        assert desktop.chart_contrast() > 90
        desktop.click_button("Run")
        assert desktop.chart_contrast() > 90
        assert_every_page_fits(desktop)
    finally:
        desktop.set_look("default", 768)


def test_a_csv_of_points_alone(desktop, tmp_path):
    open_with(desktop, own.patients(tmp_path))
    summary = "175 cases at 175 points, 2 Jan to 1 Mar 2023 (59 days)."
    seen = run_from_data_page(desktop, summary)
    assert desktop.count_clicks() == 2  # Of 5.
    assert seen["clusters"][0]["Period"] == "11 to 15 Feb 2023"
    assert "permutation" in Path(seen["report"]).read_text("utf-8")
    assert "Person" not in Path(seen["report"]).read_text("utf-8")
    assert_every_page_fits(desktop)


def test_two_tables_with_age_and_sex(desktop, tmp_path):
    open_with(desktop, own.districts(tmp_path), *own.by_age_and_sex(tmp_path))
    seen = run_from_data_page(desktop, "1,600 cases in 49 areas.")
    assert desktop.count_clicks() == 2  # Of 8.
    assert seen["settings"]["STRATA"] == ["age_group", "sex"]
    assert [row["Areas"] for row in seen["clusters"]] == ["3"]
    assert_every_page_fits(desktop)


def test_a_wrong_guess_of_the_kind_of_data_costs_two_clicks(desktop, tmp_path):
    files = own.weekly_counts(tmp_path), own.districts(tmp_path, "Deaths", "Pop_2020")
    open_with(desktop, *files)
    assert desktop.read_dock()["summary"] == "827 cases in 49 areas."
    desktop.click_choice("data", "Dated cases")
    run_from_data_page(desktop, "4,518 cases in 49 areas, 2 Jan to 30 Jul 2023 (30 weeks).")
    assert desktop.count_clicks() == 4


@pytest.mark.parametrize("dated", [False, True], ids=["in space", "in time"])
def test_a_site_is_clicked_on_the_map(desktop, tmp_path, dated):
    fields = ["Pop_2020"] if dated else ["Deaths", "Pop_2020"]
    open_with(desktop, own.districts(tmp_path, *fields), *[own.weekly_counts(tmp_path)] * dated)
    desktop.click_tab("Scan")
    desktop.click_button("around this site")
    desktop.click_button("Run")
    assert "Click the site on the map" in desktop.read_dock()["problem"]
    for area, answer in ((own.HOT[0], "Site 1: There"), (32, "Site 2: No")):
        desktop.click_tab("Scan")
        desktop.click_button("Click the site")
        view = desktop.view()
        desktop.click_map(*own.centre(area))
        assert desktop.view() == view
        assert desktop.read_dock()["fits"]
        desktop.click_button("Run")
        seen = desktop.read_dock()
        assert seen["headline"].startswith(answer)
        assert (seen["page"], seen["fits"]) == ("Results", True)


@pytest.mark.parametrize("panel", ["ResultsViewer", "ProcessingToolbox"])
@pytest.mark.parametrize("first", [True, False], ids=["before the dock", "after it"])
def test_another_panel_does_not_squeeze_the_dock(desktop, tmp_path, panel, first):
    desktop.stack_panel(panel)
    try:
        if first:
            desktop.open_panel(panel)
        open_with(desktop, own.districts(tmp_path, "Pop_2020"), own.weekly_counts(tmp_path))
        if not first:
            desktop.open_panel(panel)
            assert desktop.panel_in_front(panel, "ClusterScanDock") == [panel]
            desktop.click_toolbar_button()
        assert desktop.panel_in_front(panel, "ClusterScanDock") == ["ClusterScanDock"]
        assert_every_page_fits(desktop)
    finally:
        desktop.stack_panel(panel)


def test_the_dock_opens_by_itself_once_after_an_installation(desktop):
    assert desktop.start_plugin_with({"clusterscan/dock/reopen": True})
    assert not desktop.start_plugin_with({})


def test_a_parameter_file(desktop, tmp_path):
    open_with(desktop)
    desktop.click_for_file("Open files", str(write_analysis(tmp_path)), 1)  # A double click.
    seen = run_from_data_page(desktop, f"{sum(CASES)} cases at 14 points.")
    assert desktop.count_clicks() == 4  # Of 4.
    assert seen["clusters"][0]["Points"] == "3"


def test_files_that_are_opened_after_a_run_stay_out_of_its_group(desktop, tmp_path):
    scan_counts(desktop, tmp_path)
    desktop.activate("Clusters")
    desktop.click_tab("Data")
    desktop.click_for_file("Open files", own.patients(tmp_path), 1)
    assert desktop.group_of("patients") == ""
    assert desktop.read_dock()["summary"].startswith("175 cases at 175 points")


def test_from_a_result_to_a_pdf_map(desktop, tmp_path):
    scan_counts(desktop, tmp_path)
    desktop.count_clicks()
    desktop.click_for_file("Map as PDF", str(tmp_path / "figure"), 2)
    assert desktop.count_clicks() == 3  # Of 3.
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    desktop.click_button("Make a map")
    assert len(desktop.close_layouts()) == 1


@pytest.mark.parametrize("saved", [True, False], ids=["saved", "temporary"])
def test_a_reopened_project_to_the_same_run_with_one_setting_changed(desktop, tmp_path, saved):
    first = scan_counts(desktop, tmp_path)
    report = Path(first["report"]).read_bytes()
    if saved:
        desktop.save_results(str(tmp_path / "results.gpkg"))
    desktop.save_and_reopen_project(str(tmp_path / "study.qgz"))
    Path(first["report"]).unlink()  # As QGIS does when it ends.
    open_with(desktop)
    seen = desktop.read_dock()
    assert [seen[key] for key in ("page", "clusters", "runs", "headline")] == [
        "Results",
        first["clusters"],
        first["runs"],
        first["headline"],
    ]
    assert Path(seen["report"]).read_bytes() == report
    assert ("are empty now" in seen["warnings"]) != saved
    desktop.click_button("Edit and run again")
    desktop.click_and_type("MAX_AREAS", "5")
    desktop.click_button("Run")
    assert desktop.count_clicks() == 4  # Of 4.
    second = desktop.read_dock()
    assert second["settings"] == {**first["settings"], "MAX_AREAS": 5}
    assert len(set(second["runs"])) == 2
    desktop.click_choice("run", second["runs"][1])
    assert desktop.read_dock()["settings"] == first["settings"]
