"""A small study in files, from which any algorithm can be given its inputs."""

import csv
import datetime
import json

SIDE, METRES = 5, 1000
FIRST_DAY, DAYS = datetime.date(2024, 1, 1), 20
HOT = (6, 7, 11)
OUTBREAKS = (((6, 7), range(15, 20), 8), ((7, 8), range(2, 6), 6))
"""Areas, days, and how many times the usual rate. The weaker one shares area 7 with the other."""


def write_areas(path, points=False):
    """Squares, or their centres, each with 1,000 people. The HOT ones have more cases."""
    features = []
    for number in range(SIDE * SIDE):
        x, y = 500_000 + number % SIDE * METRES, 5_600_000 + number // SIDE * METRES
        corners = [[x + a * METRES, y + b * METRES] for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
        shape = {"type": "Polygon", "coordinates": [[*corners, corners[0]]]}
        cases = (40 if number in HOT else 10) + number % 3
        features.append(
            {
                "type": "Feature",
                "geometry": {"type": "Point", "coordinates": [x, y]} if points else shape,
                "properties": {"code": f"A{number}", "cases": cases, "population": 1000},
            }
        )
    return _write_features(path, features)


def _write_features(path, features):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return str(path)


def _write_shape(path, kind, coordinates):
    shape = {"type": kind, "coordinates": coordinates}
    return _write_features(path, [{"type": "Feature", "geometry": shape, "properties": {}}])


def _centre(column, row):
    return [500_000 + (column + 0.5) * METRES, 5_600_000 + (row + 0.5) * METRES]


def write_roads(path):
    """A road along each row and each column of the squares."""
    rows = [[_centre(column, row) for column in range(SIDE)] for row in range(SIDE)]
    return _write_shape(path, "MultiLineString", [*rows, *map(list, zip(*rows))])


def write_site(path):
    """A point among the HOT squares."""
    return _write_shape(path, "Point", _centre(1.2, 1))


def write_cases(path, low=False):
    """A row for each case. With `low`, the outbreaks have no case at all."""
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["code", "date"])
        for number in range(SIDE * SIDE):
            for day in range(DAYS):
                rates = [rate for areas, days, rate in OUTBREAKS if number in areas and day in days]
                count = (0 if rates else 4) if low else max(rates, default=1)
                table.writerows([[f"A{number}", FIRST_DAY + datetime.timedelta(day)]] * count)
    return str(path)


def write_case_points(path, areas, cases):
    """The rows of `write_cases` as points, each at the centre of its square."""
    with open(areas) as file:
        layer = json.load(file)
    corner = {
        one["properties"]["code"]: one["geometry"]["coordinates"][0][0] for one in layer["features"]
    }
    with open(cases) as file:
        layer["features"] = [
            {
                "type": "Feature",
                "geometry": {
                    "type": "Point",
                    "coordinates": [value + METRES / 2 for value in corner[row["code"]]],
                },
                "properties": row,
            }
            for row in csv.DictReader(file)
        ]
    path.write_text(json.dumps(layer))
    return str(path)
