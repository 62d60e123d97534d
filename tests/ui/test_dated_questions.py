"""The questions of a dated table are answered with buttons, and the chart shows the reading."""

from support.published import IDS, Day, areas, runs, written

from clusterscan.ui.asking.opening import add_layers


def test_running_totals_with_a_revision_take_two_clicks(user, tmp_path):
    user.use(areas())
    rows = [
        {"id": name, "date": first, "cases": 20 * week - 25 * (name == IDS[2] and week > 10)}
        for name in IDS
        for week, (first, _) in enumerate(runs(Day(2021, 1, 4), 7, 21))
    ]
    add_layers(str(written(rows, tmp_path)))
    user.dock.setup.suggest()
    for answer in ("They are running totals", "Take them from the area's earlier cases"):
        button = user.read().notices.buttons[0]
        assert button.text().startswith(answer)
        button.click()
    page = user.read()
    assert page.summary.text().startswith("4,775 cases in 12 areas")
    assert page.summary.text().endswith("(20 weeks).")
    assert "running total" in page.remark.text()
    assert "Cases per week" in page.chart.picture()
    user.dock.form.set_values({"CASE_COLUMNS": ["cases"], "CASE_COUNT": None, "CASE_DATE": "date"})
    user.read().notices.buttons[1].click()
    assert not user.dock.form.values().get("CASE_ID")


def test_a_dated_table_does_not_overrule_a_field_of_cases_that_was_chosen(user, tmp_path):
    user.use([{**row, "q7": 3} for row in areas()])
    user.dock.form.set_values({"CASES": "q7"})
    rows = [{"id": name, "date": Day(2021, 1, day), "cases": 2} for name in IDS for day in (4, 5)]
    add_layers(str(written(rows, tmp_path)))
    user.dock.setup.suggest()
    assert user.read().summary.text() == "36 cases in 12 areas."
