"""The Data page: what is guessed, what was read, and what is wrong."""

import threading

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QDate
from support import own_files as own
from support.dock import wait_until
from support.layers import changed, make_layer, squares

from clusterscan.algorithms.flexible_scan import FlexibleScan
from clusterscan.ui.asking.glimpse import Glimpse
from clusterscan.ui.asking.guess import likely_field
from clusterscan.ui.asking.opening import add_layers
from clusterscan.ui.notices import by_labels


def marked(user):
    return user.dock.form.data_part.marked | user.dock.form.scan_part.marked


def test_what_was_read_is_shown_with_its_warnings_in_full_and_follows_edits(user):
    layer = user.use([{**row, "rate_per_100k": row["cases"] / 0.021} for row in squares()])
    page = user.read()
    assert (page.summary.text(), user.messages) == ("450 cases in 36 areas.", "")
    assert "Areas by observed over expected" in page.chart.picture()
    layer.setSubsetString("cases = 10")
    assert user.dock.setup.checker.previewer.is_stale
    assert user.read().summary.text() == "330 cases in 33 areas."
    user.dock.form.set_values({"CASES": "rate_per_100k"})
    assert "rate" in user.read().notices.warnings.text()
    assert "CASES" not in user.messages
    assert not user.dock.pages.tabIcon(0).isNull()


def test_reading_leaves_the_main_thread_free_and_only_the_latest_is_shown(user, monkeypatch):
    begun, go_on, read = threading.Event(), threading.Event(), FlexibleScan.read

    def slowly(self, job):
        begun.set()
        assert go_on.wait(60)
        return read(self, job)

    monkeypatch.setattr(FlexibleScan, "read", slowly)
    user.use(squares())
    user.dock.setup.checker.previewer.read_soon(0)
    wait_until(begun.is_set)
    user.use(squares(3))
    go_on.set()
    assert user.read().summary.text() == "150 cases in 9 areas."


def test_a_question_has_its_answers_as_buttons_which_hold_for_these_data_alone(user):
    user.use(changed(squares(), "cases", {3: None}))
    page = user.read()
    assert [one.text() for one in page.notices.buttons] == [
        "Count them as zero",
        "Leave their areas out",
    ]
    assert marked(user) == {"CASES"}
    page.notices.buttons[1].click()
    assert user.read().summary.text() == "440 cases in 35 areas."
    assert (page.notices.buttons, marked(user), "MISSING" in user.shown()) == ([], set(), True)
    user.use(changed(squares(), "cases", {4: None}))
    assert len(user.read().notices.buttons) == 2
    page.notices.buttons[0].click()
    user.reopen()
    assert user.dock.form.values()["MISSING"] == 0


def test_a_question_from_a_run_has_its_buttons_too(user):
    user.use(changed(squares(), "cases", {3: None}))
    user.dock.pages.setCurrentIndex(1)
    user.start()
    user.finish()
    assert len(user.dock.pages.currentWidget().notices.buttons) == 2
    assert user.dock.pages.currentIndex() == 0


def test_an_error_marks_its_field_on_either_page_and_names_it_by_its_label(user, tmp_path):
    user.use(squares())
    user.dock.form.set_values({"POPULATION": None})
    user.read()
    assert "POPULATION" in marked(user)
    assert '"Population"' in user.messages
    assert not {"POPULATION", "EXPECTED", "CONTROLS"} & set(user.messages.replace(")", " ").split())
    QgsProject.instance().clear()
    user.dock.setup.open([own.districts(tmp_path, "Pop_2020"), own.weekly_counts(tmp_path)])
    user.start(TIME_UNIT=0)
    user.finish()
    assert marked(user) == {"CASE_DATE"}
    user.dock.setup.data_page.notices.buttons[0].click()
    user.start(TREND=3)
    user.finish()
    assert marked(user) == {"TREND", "TREND_PERCENT"}
    assert user.dock.pages.currentWidget() is user.dock.setup.scan_page
    assert "TREND" not in user.messages


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ('Choose "Cases" (CASES).', 'Choose "Cases".'),
        ("Use more replicates (REPLICATES).", "Use more replicates."),
        ("Give the people (POPULATION).", 'Give the people ("Population").'),
        ("Say so in Missing values (MISSING).", 'Say so in "Missing values".'),
        ("Set MISSING to 1.", 'Set "Missing values" to 1.'),
        ('Field "CASES" has NULL (USA).', 'Field "CASES" has NULL (USA).'),
    ],
)
def test_names_for_scripts_become_labels(user, text, shown):
    assert by_labels(text, user.dock.form.algorithm) == shown


@pytest.mark.parametrize(
    ("kind", "names", "parameter", "likely"),
    [
        ("Polygon", "STATE_NAME NAME", "NAME_FIELD", "NAME"),
        ("Polygon", "STATE_NAME ADM2_EN", "NAME_FIELD", "ADM2_EN"),
        ("Point", "name population", "NAME_FIELD", "name"),
        ("Point", "name onset", "NAME_FIELD", None),
        ("None", "name town lon lat", "NAME_FIELD", "town"),
        ("Polygon", "STATE_CODE county_code", "ID_FIELD", "county_code"),
        ("Polygon", "cases_per_100k cases_2020", "CASES", "cases_2020"),
        ("None", "date_of_birth report_date", "CASE_DATE", "report_date"),
        ("Point", "lon lat", "X_FIELD", None),
    ],
)
def test_fields_are_guessed(plugin, kind, names, parameter, likely):
    rows = [{n: "one" if "STATE" in n else f"x{row}" for n in names.split()} for row in range(5)]
    assert likely_field(Glimpse(make_layer(rows, kind)), parameter) == likely


def test_a_wide_table_is_dated_by_its_columns(user, tmp_path):
    rows = "".join(f"{code},1,2,3\n" for code in own.CODES)
    (tmp_path / "wide.csv").write_text(f"code,2019,2020,2021\n{rows}")
    user.dock.setup.open([own.districts(tmp_path, "Pop_2020"), str(tmp_path / "wide.csv")])
    assert user.read().summary.text() == "294 cases in 49 areas, 2019 to 2021 (3 years)."


def test_the_model_and_the_trend_follow_the_data_until_they_are_chosen(user, tmp_path):
    def settings():
        analysis = user.dock.form.analysis()
        return analysis.model, analysis.trend

    user.dock.setup.open([own.districts(tmp_path, "Pop_2020"), own.weekly_counts(tmp_path)])
    form = user.dock.form
    assert settings() == ("poisson", "steps")
    form.set_values({"POPULATION": None})
    assert (settings(), "POPULATION" in user.shown()) == (("permutation", "none"), True)
    form.set_values({"POPULATION": "Pop_2020"})
    windows = form.wrappers["WINDOW"].wrappedWidget()
    assert not windows.view().isRowHidden(3)
    windows.setCurrentIndex(3)  # The whole map cannot stand out if each step has its own rate.
    assert settings() == ("poisson", "none")
    form.set_values({"WINDOW": 0})
    assert settings() == ("poisson", "steps")
    form.wrappers["TREND"].wrappedWidget().setCurrentIndex(0)
    user.reopen()
    assert settings() == ("poisson", "none")


def test_surveillance_starts_from_automatic_p_values(user, tmp_path):
    user.dock.setup.open([own.districts(tmp_path, "Pop_2020"), own.weekly_counts(tmp_path)])
    for prospective, method in ((True, "automatic"), (False, "rank")):
        user.dock.form.set_values({"PROSPECTIVE": prospective})
        assert user.dock.form.analysis().p_method == method
    user.choose("replay")
    assert user.dock.form.analysis().p_method == "automatic"
    user.dock.form.wrappers["P_METHOD"].wrappedWidget().setCurrentIndex(0)
    user.reopen()
    assert user.dock.form.analysis().p_method == "rank"


@pytest.mark.parametrize(
    ("fields", "points", "kind"),
    [(["Deaths"], 40, "counts"), ([], 2, "counts"), ([], 40, "tables")],
)
def test_sites_are_not_taken_for_cases(user, tmp_path, fields, points, kind):
    add_layers(own.districts(tmp_path, "Pop_2020", *fields))
    rows = [{"name": "x", "wkt": "POINT({} {})".format(*own.centre(n))} for n in range(points)]
    QgsProject.instance().addMapLayer(make_layer(rows, "Point", "EPSG:32632"))
    user.dock.setup.suggest()
    assert user.dock.data.currentData() == kind


def test_layers_that_come_later_fill_the_form_but_never_undo_a_choice(user, tmp_path):
    def add(path):
        add_layers(path)
        user.dock.setup.suggest()
        return user.dock.data.currentData()

    assert add(own.districts(tmp_path, "Pop_2020")) == "counts"
    assert add(own.weekly_counts(tmp_path)) == "dated"
    form = user.dock.form
    form.set_values({"CASE_COUNT": None, "CASE_DATE": "reported", "END_DATE": QDate(2023, 7, 2)})
    before = form.values()
    add(own.patients(tmp_path))
    assert user.dock.form.values() == before
    QgsProject.instance().removeMapLayer(form.layer().id())
    assert (form.layer(), form.analysis().end_date) == (None, None)
