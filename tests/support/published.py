"""Flat dated counts, written in random mixtures of the ways in which agencies publish them."""

import csv
import datetime
import itertools

import numpy as np

from support.layers import box

Day, DAY = datetime.date, datetime.timedelta(1)
IDS = [str(350_010 + 13 * n) for n in range(12)]
A_DAY = 6
"""Each area's cases a day."""


def areas(ids=IDS, hamlet=False):
    """With `hamlet`, next to nobody lives in the first area."""
    return [
        {
            "id": name,
            "people": 1 if hamlet and not n else 5000,
            "wkt": box(n % 4 * 1000, n // 4 * 1000),
        }
        for n, name in enumerate(ids)
    ]


def months(year, month, length, count, apart=None):
    def first(later):
        return Day(year + (month - 1 + later) // 12, (month - 1 + later) % 12 + 1, 1)

    starts = (n * (apart or length) for n in range(count))
    return [(first(start), first(start + length) - DAY) for start in starts]


def runs(first, length, count):
    return [(first + n * length * DAY, first + ((n + 1) * length - 1) * DAY) for n in range(count)]


def epi_week(first):
    """By counting from the Wednesdays of the year, which is not how the product does it."""
    wednesday = first + 3 * DAY
    return wednesday.year, (wednesday.timetuple().tm_yday + 6) // 7


def calendars(year):
    """By name: the periods, the date columns of a period, and the parameters that they need."""
    monday = Day.fromisocalendar(year, 40, 1)
    weeks, epi, by_month = runs(monday, 7, 26), runs(monday - DAY, 7, 26), months(year, 5, 1, 20)
    starts = [Day(y, 1, 1) + 7 * n * DAY for y in (year, year + 1) for n in range(52)][35:65]
    restarting = [(a, b - DAY) for a, b in zip(starts, starts[1:])]
    thirds = [a.replace(day=d) for a, _ in by_month[:8] for d in (1, 11, 21)] + [by_month[8][0]]
    quarters, days = months(year, 1, 3, 12), runs(Day(year, 2, 10), 1, 35)
    apart = {"CASE_YEAR": "year"}
    return {
        "days": (days, lambda a, b: {"when": f"{a:%d.%m.%Y}"}, {}),
        "Buddhist": (days, lambda a, b: {"when": f"{a.year + 543}-{a:%m-%d}"}, {}),
        "Mondays": (weeks, lambda a, b: {"when": a}, {}),
        "moved": (weeks, lambda a, b: {"when": a + DAY * (a in (weeks[0][0], weeks[9][0]))}, {}),
        "Saturdays": (epi, lambda a, b: {"when": f"{b:%m/%d/%Y}"}, {}),
        "named Sundays": (epi, lambda a, b: {"WeekStart": a}, {}),
        "stated Sundays": (epi, lambda a, b: {"when": a}, {"DATE_MEANS": 2}),
        "ISO codes": (weeks, lambda a, b: {"when": "{}-{:02}".format(*a.isocalendar())}, {}),
        "epi codes": (epi, lambda a, b: {"when": "{}{:02}".format(*epi_week(a))}, {"WEEKS": 1}),
        "week apart": (weeks, lambda a, b: dict(zip(("year", "KW"), a.isocalendar())), apart),
        "restarting": (restarting, lambda a, b: {"when": a}, {}),
        "fortnights": (runs(monday, 14, 15), lambda a, b: {"period_end": b}, {}),
        "ten days": (
            [(a, b - DAY) for a, b in zip(thirds, thirds[1:])],
            lambda a, b: {"when": a},
            {},
        ),
        "first and last": (
            epi,
            lambda a, b: {"when": a, "until": b},
            {"CASE_END": "until"},
        ),
        "in words": (weeks, lambda a, b: {"when": f"{a:%d/%m/%Y} - {b:%d/%m/%Y}"}, {}),
        "month codes": (by_month, lambda a, b: {"when": f"{a:%YM%m}"}, {}),
        "month apart": (by_month, lambda a, b: {"year": a.year, "mes": a.month}, apart),
        "quarter ends": (quarters, lambda a, b: {"when": b}, {}),
        "quarter codes": (quarters, lambda a, b: {"when": f"Q{b.month // 3} {a.year}"}, {}),
        "fiscal": (months(year, 4, 12, 9), lambda a, b: {"when": f"{a.year}-{b:%y}"}, {}),
        "fifth years": (months(year - 30, 1, 12, 8, 60), lambda a, b: {"when": a.year}, {}),
    }


class Dressed:
    """A table in one calendar, with other kinds mixed in at random. `answers` are what its
    publisher would reply to the run's questions. `hot` is the area and period of any outbreak."""

    def __init__(self, calendar, seed, outbreak):
        rng = self.rng = np.random.default_rng(seed)
        periods, self._dated, stated = calendars(int(rng.integers(1996, 2024)))[calendar]
        self.parameters, self.answers, self.kinds = dict(stated), {}, [calendar]
        cases = np.array([[A_DAY * ((b - a).days + 1) for a, b in periods]] * len(IDS), object)
        area, when = int(rng.integers(4, 12)), int(rng.integers(3, len(periods) - 2))
        cases[area, when] *= 6 if outbreak else 1
        self.hot = IDS[area], *(str(day) for day in periods[when])
        if self._has("corrections"):
            cases[0], cases[0, 2:4] = 0, (2, -2)
            self.answers["NEGATIVE"] = 1
        if calendar != "fifth years" and self._has("totals"):
            cases = np.cumsum(cases, axis=1) + rng.integers(0, 5000, (len(IDS), 1))
            self.answers["COUNTS"] = 2
        if self._has("gaps"):
            cases[1, : len(periods) // 2] = cases[2, -2:] = None
            self.parameters["GAPS"] = 1
        if self._has("flags"):
            cases[:, -1] = [n if n is None else f"{n} p" for n in cases[:, -1]]
        self.ids = [f"{name} Vila {name[::-1]}x" for name in IDS] if self._has("names") else IDS
        self.map_ids = [name + str(int(name) % 7) for name in IDS] if self._has("digit") else IDS
        self.hot = self.map_ids[area], *self.hot[1:]
        self.rows = self._laid_out([self._dated(*period) for period in periods], cases)

    def _has(self, kind):
        self.kinds += [kind] * (chosen := bool(self.rng.random() < 0.35))
        return chosen

    def _laid_out(self, dates, cases):
        date = next(name for name in dates[0] if name not in ("year", "until"))
        if self._has("areas across"):
            self.parameters.update(CASE_DATE=date, CASE_COLUMNS=self.ids)
            return [{**own, **dict(zip(self.ids, column))} for own, column in zip(dates, cases.T)]
        if len(dates[0]) == 1 and self._has("periods across"):
            headings = [f"{date}_{own[date]}" for own in dates]
            self.parameters.update(CASE_ID="id", CASE_COLUMNS=headings)
            return [{"id": name, **dict(zip(headings, row))} for name, row in zip(self.ids, cases)]
        self.parameters.update(CASE_ID="id", CASE_DATE=date, CASE_COUNT="n")
        cells = zip(itertools.product(self.ids, dates), cases.ravel())
        rows = [{"id": name, **own, "n": n} for (name, own), n in cells if n is not None]
        return [rows[place] for place in self.rng.permutation(len(rows))]


def written(rows, folder, name="cases.csv"):
    with (folder / name).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return folder / name
