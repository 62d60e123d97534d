"""Files such as a health department has, with other field names than those of the samples."""

import csv
import datetime
import json

import numpy as np

SIDE, METRES, WEST, SOUTH = 7, 5000, 500_000, 5_600_000
HOT = (8, 9, 15)
NAMES = [
    f"{start}{end}"
    for start in ("Ash", "Birch", "Clay", "Dun", "Elm", "Fern", "Glen")
    for end in ("ford", "field", "ton", "bury", "wick", "mouth", "dale")
]
CODES = [f"{7001 + 2 * number:05}" for number in range(SIDE * SIDE)]
MONDAY, WEEKS, OUTBREAK = datetime.date(2023, 1, 2), 30, range(20, 24)


def centre(number):
    return WEST + (number % SIDE + 0.5) * METRES, SOUTH + (number // SIDE + 0.5) * METRES


def _table(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return str(path)


def districts(folder, *fields):
    """A map with codes and names, and those of `Deaths` and `Pop_2020` that are asked for."""
    features = []
    for number, (code, name) in enumerate(zip(CODES, NAMES)):
        x, y = centre(number)
        ring = [
            [x + a * METRES / 2, y + b * METRES / 2]
            for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))
        ]
        own = {"Deaths": (45 if number in HOT else 14) + number % 3, "Pop_2020": 20_000 + number}
        features.append(
            {
                "type": "Feature",
                "geometry": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]},
                "properties": {"STATE_NAME": "North", "AGS": code, "NAME": name}
                | {field: own[field] for field in fields},
            }
        )
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    path = folder / "districts.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return str(path)


def weekly_counts(folder):
    """The codes have lost their leading zeros, as in a spreadsheet."""
    rows = [
        [
            int(code),
            MONDAY + datetime.timedelta(weeks=week),
            3 + 9 * (n in HOT and week in OUTBREAK),
        ]
        for n, code in enumerate(CODES)
        for week in range(WEEKS)
    ]
    return _table(folder / "notifications.csv", ["district", "reported", "count"], rows)


def patients(folder):
    """150 people anywhere and at any time, and 25 near one spot in five days."""
    rng = np.random.default_rng(3)
    spread = np.r_[np.full(150, 0.2), np.full(25, 0.01)]
    days = np.r_[rng.integers(0, 60, 150), rng.integers(40, 45, 25)].tolist()
    rows = [
        [n + 1, f"Person {n}", "1980-01-01", MONDAY + datetime.timedelta(day), *place.round(5)]
        for n, (day, place) in enumerate(
            zip(days, [50.5, 9] + rng.uniform(-1, 1, (175, 2)) * spread[:, None])
        )
    ]
    header = ["id", "name", "birth_date", "onset", "Latitude", "Longitude"]
    return _table(folder / "patients.csv", header, rows)


def by_age_and_sex(folder):
    """Deaths and people. One old district has many deaths, and only its age explains them."""
    deaths, people = [], []
    for n, code in enumerate(CODES):
        for age, rate in (("0-64", 1), ("65+", 10)):
            for sex in "FM":
                size = 2000 if age == "65+" and n != 40 else 8000
                deaths.append([code, age, sex, size * rate // 2000 * (3 if n in HOT else 1)])
                people.append([code, age, sex, size])
    return (
        _table(folder / "deaths.csv", ["code", "age_group", "sex", "n"], deaths),
        _table(folder / "census.csv", ["code", "age_group", "sex", "n"], people),
    )
