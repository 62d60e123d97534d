import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clusterscan.core import InputError, Steps
from clusterscan.core.time.steps import DAY

units = st.sampled_from(["day", "week", "month", "year"])
ends = st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1))


def firsts(*arguments):
    return Steps(*arguments).first.astype(str).tolist()


def test_steps_count_back_from_the_end_and_the_first_takes_what_is_left():
    assert firsts("2024-01-01", "2024-01-24", "week") == ["2024-01-01", "2024-01-11", "2024-01-18"]
    assert firsts("1973-01-01", "1977-12-31", "year", 2) == ["1973-01-01", "1976-01-01"]
    assert firsts("2024-01-16", "2024-03-15", "month") == ["2024-01-16", "2024-02-16"]


def test_a_step_that_would_begin_on_a_missing_day_begins_on_the_first():
    assert firsts("2023-01-30", "2023-05-29", "month") == [
        "2023-01-30",
        "2023-03-01",
        "2023-03-30",
        "2023-04-30",
    ]
    assert firsts("2022-03-01", "2024-02-28", "year") == ["2022-03-01", "2023-03-01"]


@given(ends, st.integers(2, 40), units, st.integers(1, 5))
def test_steps_cover_each_day_once(end, count, unit, length):
    steps = Steps.ending(end, count, unit, length)
    assert (len(steps), steps.last[-1]) == (count, np.datetime64(end))
    lengths = (steps.last - steps.first).astype(int) + 1
    assert np.all(abs(lengths - steps.days) < 4)
    days = np.arange(steps.start - DAY, steps.end + 2 * DAY, DAY)
    assert steps.of(days).tolist() == [-1, *np.repeat(np.arange(count), lengths), -1]


def test_a_time_of_day_stays_on_its_day():
    steps = Steps(datetime.date(1969, 12, 30), np.datetime64("1970-01-02T23:59"))
    assert steps.of(np.array(["1969-12-31T23:59", "1970-01-01T00:00"], "M8[m]")).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("2024-02-01", "2024-01-01"), "after its end"),
        (("2024-01-01", "2024-01-13", "week"), "no room for two weeks"),
        (("1024-01-01", "2024-01-01"), "the limit is 20,000"),
        ((2020, 2024, "year"), "no numbers"),
        (("31/01/2024", "2024-03-01"), "2024-01-31"),
        ((None, "2024-03-01"), "none missing"),
        (("2024-01-01", "2024-03-01", "hour"), "'day', 'week'"),
        (("2024-01-01", "2024-03-01", "day", 0), "from 1"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(InputError, match=words):
        Steps(*arguments)
