"""The dock offers each adjustment where it fits, and runs it as the toolbox does."""

import pytest
from qgis.core import QgsProject
from support.dated import dated, line_list
from support.layers import make_layer, run, squares

pytestmark = pytest.mark.usefixtures("without_numba")
QUICK = {"TIME_UNIT": 0, "TIME_STEP": 5, "MAX_DURATION": 3, "REPLICATES": 19, "TREND": 0}


def unfold(user):
    for part in (user.dock.form.data_part, user.dock.form.scan_part):
        part.more.click()


@pytest.fixture
def with_dates(user):
    user.use(squares())
    user.has("dated")
    cases = QgsProject.instance().addMapLayer(make_layer(line_list(), "None"))
    user.dock.form.set_values({"CASE_TABLE": cases.id()})
    unfold(user)
    return user


@pytest.mark.parametrize(
    "chosen",
    [{"MIN_RISK": 12}, {"AREA_RATES": True}, {"TREND": 3, "TREND_PERCENT": -90}, {"TREND": 4}],
    ids=str,
)
def test_each_setting_in_time_reaches_the_scan(with_dates, chosen):
    given = {**QUICK, "ALPHA": 1, "MAX_SHARE": 50}
    with_dates.start(**{**given, **chosen})
    assert chosen.keys() <= with_dates.shown()
    with_dates.finish()
    own, plain = (dated(line_list(), **{**given, **more})["LLR"] for more in (chosen, {}))
    assert with_dates.column("LLR")[0] == f"{own:.3f}" != f"{plain:.3f}"


def test_they_are_shown_only_where_they_fit(with_dates):
    names = {"MIN_RISK", "AREA_RATES", "TREND", "TREND_PERCENT"}
    assert names & with_dates.shown() == {"MIN_RISK", "AREA_RATES", "TREND"}
    with_dates.dock.form.set_values({"MODEL": 1})
    assert names & with_dates.shown() == {"MIN_RISK", "TREND"}
    with_dates.dock.form.set_values({"MODEL": 2})
    assert names & with_dates.shown() == {"MIN_RISK"}


def test_measurements_take_weights_and_survival_times_do_not(user):
    rows = [
        {**row, "value": n * 7 % 11 + row["cases"] / 3, "precision": 1 + n * 5 % 13}
        for n, row in enumerate(squares())
    ]
    user.use(rows)
    user.has("measurements")
    unfold(user)
    chosen = {"VALUE": "value", "COUNT": None, "WEIGHT": "precision", "REPLICATES": 19, "ALPHA": 1}
    user.start(**chosen)
    assert "WEIGHT" in user.shown()
    user.finish()
    assert user.column("LLR")[0] == f"{run('values', rows, **chosen)['LLR']:.3f}"
    user.has("survival")
    assert "WEIGHT" not in user.shown() | user.dock.form.values().keys()
