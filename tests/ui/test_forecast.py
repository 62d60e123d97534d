"""How long a scan will take. How near that comes to the truth is measured in benchmarks."""

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QDate
from support.dated import day, line_list
from support.dock import wait_until
from support.layers import changed, make_layer, squares

from clusterscan.core import assemble
from clusterscan.ui.asking.forecasting import in_words


def forecast(user):
    """The line above Run, and the offer under it."""
    user.read()
    user.dock.warmer.shut_down()
    line = user.dock.forecaster
    line.previewer.read_soon(0)
    wait_until(lambda: not line.previewer.busy)
    return line.words.text(), "" if line.offer.isHidden() else line.offer.text()


@pytest.fixture
def slow(user, monkeypatch):
    """Daily cases, on a computer that takes two seconds for each step."""
    monkeypatch.setattr(assemble, "seconds_of", lambda _, __, model, *rest: 2 * len(model.steps))
    user.use(squares())
    user.has("dated")
    cases = QgsProject.instance().addMapLayer(make_layer(line_list(), "None"))
    user.dock.form.set_values({"CASE_TABLE": cases.id()})
    return user


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (0.1, "a few seconds"),
        (8, "about 10 seconds"),
        (44, "about 40 seconds"),
        (56, "about 1 minute"),
        (800, "about 15 minutes"),
        (9000, "about 2 hours"),
        (3e7, "about 300 days"),
    ],
)
def test_a_time_is_rounded(seconds, words):
    assert in_words(seconds) == words


def test_the_time_follows_the_settings_and_goes_with_an_error(user):
    user.use(squares())
    user.choose("circular")
    assert forecast(user)[0].startswith("The scan will take ")
    assert user.dock.forecaster.own.seconds > 0
    user.dock.form.set_values({"REPLICATES": 9999})
    assert user.dock.forecaster.words.text().startswith("Working out")
    user.use(changed(squares(), "cases", {3: None}))
    assert forecast(user) == ("", "")


def test_longer_steps_are_offered_and_keep_the_durations(slow):
    slow.dock.form.set_values({"MAX_DURATION": 28, "MIN_DURATION": 2, "BASELINE": 70})
    assert forecast(slow) == (
        "The scan will take about 2 minutes.",
        "By weeks: about 20 seconds",
    )
    slow.dock.forecaster.offer.click()
    now = slow.dock.form.analysis()
    assert (now.time_unit, now.max_duration, now.min_duration, now.baseline) == ("week", 4, 1, 10)
    assert forecast(slow) == ("The scan will take about 20 seconds.", "")


def test_no_step_is_offered_that_is_longer_than_the_longest_cluster(slow):
    slow.dock.form.set_values({"MAX_DURATION": 3, "BASELINE": 70})
    assert forecast(slow) == ("The scan will take about 2 minutes.", "")


def test_a_replay_takes_the_time_of_all_its_runs(slow):
    slow.choose("replay")
    days = {"FIRST_RUN": QDate(day(61)), "END_DATE": QDate(day(63))}
    slow.dock.form.set_values({**days, "BASELINE": 40})
    assert forecast(slow) == ("The scan will take up to 4 minutes.", "")
