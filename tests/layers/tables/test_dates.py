"""Dates as people write them, and the study period that follows from them."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from support.maps import seeds

from clusterscan.core import InputError
from clusterscan.host.log import Log
from clusterscan.layers.tables.cells.column import Column
from clusterscan.layers.tables.cells.dates import Order, read_dates

GERMAN = [
    "Jan.",
    "Feb.",
    "März",
    "April",
    "Mai",
    "Juni",
    "Juli",
    "Aug.",
    "Sept.",
    "Okt.",
    "Nov.",
    "Dez.",
]
POLISH = [
    "stycznia",
    "lutego",
    "marca",
    "kwietnia",
    "maja",
    "czerwca",
    "lipca",
    "sierpnia",
    "września",
    "października",
    "listopada",
    "grudnia",
]
ENGLISH = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
FORMS = {
    "ISO": str,
    "late in the east": lambda d: f"{d}T23:30:00+14:00",
    "early in the west": lambda d: f"{d} 00:10:00.5-1100",
    "field": QDate,
    "field with a zone": lambda d: QDateTime(
        QDate(d), QTime(23, 59), Qt.TimeSpec.OffsetFromUTC, -36_000
    ),
    "slashes": lambda d: f"{d.year}/{d.month}/{d.day}",
    "day first": lambda d: f"{d.day}.{d.month}.{d.year}",
    "month first": lambda d: f"{d:%m/%d/%y} 1:05 PM",
    "two digits, day first": lambda d: f"{d:%d-%m-%y}",
    "compact": lambda d: int(f"{d:%Y%m%d}"),
    "compact, as a decimal": lambda d: float(f"{d:%Y%m%d}"),
    "serial": lambda d: (d - datetime.date(1899, 12, 30)).days + 0.99,
    "spreadsheet": lambda d: f"{d.day}-{ENGLISH[d.month - 1]}-{d:%y}",
    "SAS": lambda d: f"{d:%d}{ENGLISH[d.month - 1].upper()}{d.year}",
    "American": lambda d: f"Monday, {ENGLISH[d.month - 1]} {d.day}th, {d.year}",
    "German": lambda d: f"{d.day}. {GERMAN[d.month - 1]} {d.year}",
    "Polish": lambda d: f"{d.day} {POLISH[d.month - 1]} {d.year} r.",
    "Japanese": lambda d: f"{d.year}年{d.month}月{d.day}日",
    "ISO week": lambda d: "{}-W{:02}-{}".format(*d.isocalendar()),
}


def read(values, order=Order.JUDGE, **options):
    column = Column("onset", values, [f"line {n}" for n in range(len(values))], "row")
    return read_dates(column, order, Log(QgsProcessingFeedback()), **options)


@pytest.mark.parametrize("form", FORMS)
@given(seeds)
def test_every_form_gives_the_day(form, seed):
    rng = np.random.default_rng(seed)
    days = (
        np.datetime64("1998-01-01")
        + (rng.integers(9000) + np.append(rng.integers(0, 400, 9), [0, 13, 26])).astype("m8[D]")
    ).tolist()
    assert read([FORMS[form](day) for day in days]).day.tolist() == days


@pytest.mark.parametrize(
    ("values", "span"),
    [
        ([2024, "2024", 2024.0], "2024-01-01 2024-07-01 2024-12-31"),
        (["2024-02", "02/2024", "Feb 2024", "Feb-24", 202402], "2024-02-01 2024-02-15 2024-02-29"),
        (["2024-W05", "2024W5", "KW 05/2024"], "2024-01-29 2024-02-01 2024-02-04"),
        (["2024-Q2", "Q2 2024"], "2024-04-01 2024-05-15 2024-06-30"),
    ],
)
def test_longer_dates_stand_for_their_days(values, span):
    assert {" ".join(map(str, row)) for row in zip(*read(values))} == {span}


@pytest.mark.parametrize(
    ("headings", "last"),
    [
        (["cases_2019", "cases_2020"], "2020-07-01"),
        (["X2024.01", "X2024.11"], "2024-11-15"),
        (["Jan 2024", "Jun 2024"], "2024-06-15"),
        (["n 2024-W01 all", "n 2024-W05 all"], "2024-02-01"),
    ],
)
def test_headings_may_share_a_word(headings, last):
    assert str(read(headings, headings=True).day[-1]) == last


def test_an_order_in_doubt_is_asked_for():
    for values in (["03/04/2024", "05/05/2024"], ["24-01-31", "24-02-15"]):
        with pytest.raises(InputError, match=r"ambiguous.*line 0.*DATE_ORDER"):
            read(values)
    found = [str(read(["03/04/05"], order).day[0]) for order in list(Order)[1:]]
    assert found == ["2005-04-03", "2005-03-04", "2003-04-05"]
    assert read(["05/05/2024", "06/06/2024"]).day[1] == np.datetime64("2024-06-06")


@pytest.mark.parametrize(
    "odd",
    ["2024-02-30", "2/13/2024", "2024-13", "17", "2024-W54", "24 Jan", "2004.5", "about 2024"],
)
def test_what_is_no_date_is_named(odd):
    with pytest.raises(InputError, match=f'not a date.*line 2: "{odd}"'):
        read(["13/1/2024", "14/1/2024", odd])


def test_nothing_is_no_date():
    assert np.isnat(read([None, "", "unknown", "0000-00-00", "2024-01-01"]).day).tolist() == [
        1,
        1,
        1,
        1,
        0,
    ]
