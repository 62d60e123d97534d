"""Dated tables in the forms that agencies publish, opened in the dock with nothing filled in."""

import pytest
from qgis.core import QgsProject
from support.layers import make_layer, opened

from clusterscan.host.resources import ROOT
from clusterscan.ui.asking.glimpse import Glimpse
from clusterscan.ui.asking.guess import likely_field

FOLDER = ROOT / "tests" / "data" / "dated"
WEEKS = "7,260 cases in 9 areas, 31 Dec 2018 to 6 Oct 2019 (40 weeks)."


def open_with_the_map(user, table):
    user.dock.setup.open([str(FOLDER / "areas.gpkg"), str(FOLDER / f"{table}.csv")])
    return user.read()


def press(user, words):
    (button,) = (one for one in user.dock.setup.data_page.notices.buttons if words in one.text())
    button.click()
    return user.read()


@pytest.mark.parametrize(
    "table", ["weeks", "week_codes", "year_week", "intervals", "areas_across", "ids_with_names"]
)
def test_each_form_of_the_same_weeks_is_guessed(user, table):
    assert (open_with_the_map(user, table).summary.text(), user.messages) == (WEEKS, "")


def test_running_totals_are_asked_about(user):
    assert open_with_the_map(user, "running").summary.text() == ""
    assert press(user, "unning totals").summary.text().startswith("7,080 cases in 9 areas")
    assert "COUNTS" in user.shown()


def test_the_last_day_of_each_row_is_guessed_and_follows_the_date(user):
    open_with_the_map(user, "year_among_months")
    form = user.dock.form
    assert (form.values()["CASE_END"], "CASE_END" in user.shown()) == ("until", True)
    assert press(user, "Scan by years").summary.text().endswith("2019 to 2021 (3 years).")
    form.wrappers["CASE_DATE"].wrappedWidget().setField("until")
    assert not form.values()["CASE_END"]


def test_what_a_warning_advises_comes_into_sight(user):
    assert "no row" in open_with_the_map(user, "late_start").notices.warnings.text()
    assert "GAPS" in user.shown()
    user.dock.form.set_values({"GAPS": 1})
    assert user.read().notices.warnings.text() == ""


def test_a_header_that_qgis_took_for_a_row_is_explained(user):
    layers = [opened(FOLDER / name) for name in ("areas.gpkg", "areas_across.csv")]
    QgsProject.instance().addMapLayers(layers)
    user.has("dated")
    user.dock.form.set_values({"INPUT": layers[0].id(), "CASE_TABLE": layers[1].id()})
    assert "Open that file with Open files" in user.read().remark.text()


@pytest.mark.parametrize(
    ("names", "same_ends", "likely"),
    [
        ("calendar_end_date calendar_start_date dengue_total", True, [1, 0, 2]),
        ("week_ending other cases", True, [0, None, 2]),
        ("isolation_end onset cases", False, [1, None, 2]),
        ("end_date start_date total_population", True, [0, None, None]),
    ],
)
def test_only_counts_of_periods_have_a_last_day(plugin, names, same_ends, likely):
    end, start, count = names = names.split()
    rows = [
        {end: f"2024-02-{10 + (n % 3 if same_ends else n)}", start: f"2024-01-1{n % 3}", count: 1}
        for n in range(12)
    ]
    table = Glimpse(make_layer([{**row, "other": "x"} for row in rows], "None"))
    found = [likely_field(table, name) for name in ("CASE_DATE", "CASE_END", "CASE_COUNT")]
    assert found == [None if place is None else names[place] for place in likely]
