"""Villages on the two banks of a river, with a road on each bank and a bridge at one end."""

import processing
import shapely

from .layers import make_layer, opened

BANK = 10
HOT_BANK = {"n2", "n3", "n4"}


def at(x, y):
    return f"{400_000 + x} {4_600_000 + y}"


def line(*points):
    return f"MULTILINESTRING(({', '.join(at(*point) for point in points)}))"


def banks():
    rows = [
        {"id": f"{side}{n}", "population": 1000, "wkt": f"POINT({at(1000 * n, y)})"}
        for side, y in (("n", 250), ("s", -250))
        for n in range(BANK)
    ]
    return make_layer([{**r, "cases": 40 if r["id"] in HOT_BANK else 10} for r in rows], "Point")


def roads():
    """Each takes 2 minutes a kilometre."""
    return [
        {"minutes": 18.0, "wkt": line((0, 200), (9000, 200))},
        {"minutes": 18.0, "wkt": line((0, -200), (9000, -200))},
        {"minutes": 0.8, "wkt": line((0, 200), (0, -200))},
    ]


def shapes_of(layer):
    return [shapely.from_wkb(bytes(one.geometry().asWkb())) for one in opened(layer).getFeatures()]


def in_degrees(layer):
    given = {"INPUT": layer, "TARGET_CRS": "EPSG:4326", "OUTPUT": "TEMPORARY_OUTPUT"}
    return processing.run("native:reprojectlayer", given)["OUTPUT"]
