"""CENTRES through the algorithms, and the answer for each site."""

import html
import math
import re

import pytest
import shapely
from qgis.core import QgsProject
from support.dated import CROSS, dated, day, iso, line_list
from support.layers import HOT, box, changed, make_layer, records, refusal, run, scan, squares
from support.places import HOT_BANK, at, banks, in_degrees, line, roads, shapes_of

pytestmark = pytest.mark.usefixtures("without_numba")

DRAWN = dict.fromkeys(("WINDOWS", "REPORT"), "TEMPORARY_OUTPUT")
PLANT, DUMP = f"POINT({at(2200, 1800)})", f"POINT({at(5400, 5300)})"
FENCE = [(1200, 1200), (2900, 1200), (2900, 3100), (1200, 1400), (1200, 1200)]


def sites(kind="Point", **shapes):
    return make_layer([{"name": n, "wkt": wkt} for n, wkt in shapes.items()], kind, name="sites")


def around(layer, algorithm="circular", **parameters):
    return scan(squares(), algorithm, CENTRES=layer, **{**DRAWN, **parameters})


def test_each_site_is_answered_also_where_nothing_is_found():
    found = around(sites(Dump=DUMP, Plant=PLANT))
    assert found.members() == HOT
    assert found.clusters[0]["site"] == "Plant"
    assert found.clusters[0]["radius"] == pytest.approx((700**2 + 300**2) ** 0.5)
    for text in (found.log, html.unescape(found.report)):
        assert "Plant: There is a significant excess." in text
        assert re.search("Dump: No (significant )?excess was found.", text)
        assert "must be chosen before looking at the cases" in text
    assert "Observed over expected cases by distance from Plant" in found.report
    assert "centred only on the sites in sites" in found.report
    assert shapes_of(found["WINDOWS"])[0].centroid.distance(shapely.from_wkt(PLANT)) < 1e-3


def test_an_excess_elsewhere_is_not_found():
    found = around(sites(Dump=DUMP), MAX_SHARE=20)
    assert found["CLUSTER_COUNT"] == 0
    assert "Dump: No excess was found." in found.report
    assert "by distance from Dump" in found.report
    assert "No area lies within the largest" in around(sites(Dump=DUMP), MAX_RADIUS=50).log


@pytest.mark.parametrize(
    "test", [{}, {"P_METHOD": 1}, {"P_METHOD": 2}, {"SECONDARY": 2}, {"SECONDARY": 3}]
)
def test_a_site_behind_a_stronger_one_is_answered_too(test):
    both = sites(Plant=PLANT, Mill=f"POINT({at(1400, 1450)})")
    found = around(both, **test)
    assert re.search(
        "Mill: There is a significant excess, but it may only reflect the one around Plant",
        found.log,
    )


def test_a_sites_p_value_allows_for_the_other_sites():
    def p_of_the_dump(**others):
        rows = changed(squares(), "cases", lambda _: 10)
        rows = changed(rows, "cases", {35: 19, 7: 30})
        log = scan(rows, "circular", CENTRES=sites(Dump=DUMP, **others), REPLICATES=999).log
        return float(re.search(r"Dump: .*\(p = (.*?)\)", log)[1])

    assert p_of_the_dump(Plant=PLANT, Mill=f"POINT({at(300, 5100)})") > 2 * p_of_the_dump()


@pytest.mark.parametrize(
    ("kind", "wkt", "radius"),
    [
        ("MultiLineString", line((1400, 1600), (2600, 1600), (2600, 2600)), 100),
        (
            "Polygon",
            f"POLYGON(({','.join(at(*corner) for corner in FENCE)}))",
            0,
        ),
    ],
)
@pytest.mark.parametrize("degrees", [False, True])
def test_distance_is_to_a_lines_or_a_polygons_shape(kind, wkt, radius, degrees):
    layer = sites(kind, Works=wkt)
    found = around(in_degrees(layer) if degrees else layer)
    assert found.members() == HOT
    assert found.clusters[0]["radius"] == pytest.approx(radius, abs=0.01)
    assert shapes_of(found["WINDOWS"])[0].buffer(0.01).contains(shapely.from_wkt(wkt))


def test_ellipses_values_and_power():
    plant = sites(Plant=PLANT)
    assert around(plant, "elliptic", REPLICATES=19).members() == HOT
    values = run("values", squares(), ID_FIELD="id", VALUE="cases", CENTRES=plant, **DRAWN)
    assert values.members() == HOT
    assert "Plant: There is a significant cluster of high values." in values.report
    given = {"POPULATION": "population", "HOTSPOT": "cases > 10", "TOTAL_CASES": 200, "METHOD": 1}
    given.update(RELATIVE_RISK=1.8, TRIALS=100, REPLICATES=99)
    whole, focused = (run("power", squares(), CENTRES=c, **given)["POWER"] for c in (None, plant))
    assert focused > whole + 0.1


def test_along_a_network():
    given = {"NETWORK": make_layer(roads(), "MultiLineString"), **DRAWN}
    found = scan(banks(), "circular", CENTRES=sites(Pump=f"POINT({at(3000, 100)})"), **given)
    assert found.members() == HOT_BANK
    assert "reaches 1.15 km from it along the network" in found.report


def test_since_the_plant_opened():
    plant, cases = sites(Plant=f"POINT({at(2500, 2500)})"), line_list(range(90, 100))
    found = dated(cases, CENTRES=plant, PROSPECTIVE=True, MIN_DURATION=10, MAX_DURATION=10, **DRAWN)
    assert found.members() == CROSS
    assert iso(found.clusters[0]["start_date"]) == str(day(90))
    assert "Rings around Plant, during" in found.report
    days = {"FIRST_RUN": str(day(99)), "MIN_RECURRENCE": 50, "SIGNALS": "TEMPORARY_OUTPUT"}
    signals = records(dated(cases, "replay", CENTRES=plant, **days)["SIGNALS"])
    assert [one["site"] for one in signals] == ["Plant"]


def test_names_stay_text_and_bad_sites_are_refused_by_cause():
    assert (
        "<b>" not in around(sites(**{"<b>A</b>": PLANT})).report.split("Around the site")[1][:900]
    )
    assert "1 site with no shape" in refusal(around, sites(Plant=PLANT, Lost=""))
    assert "a table with no shapes" in refusal(around, sites("None", Plant=""))
    assert "Check the sites" in around(sites("Polygon", Far=box(0, 0))).warnings
    given = {"VALUE": "cases", "WINDOW": 2, "CENTRES": sites(Plant=PLANT)}
    assert "are circles or ellipses" in refusal(run, "values", squares(), **given)


def test_repeat_has_a_site_that_was_never_saved(tmp_path):
    areas = QgsProject.instance().addMapLayer(make_layer(squares()))
    first = scan(areas, "circular", CENTRES=sites(Plant=PLANT), CLUSTERS=tmp_path / "first.gpkg")
    again = run("repeat", None, RESULT=first["CLUSTERS"])
    assert again.clusters[0]["site"] == "Plant"
    assert again["LLR"] == first["LLR"]


def test_an_id_that_was_never_filled_in_names_no_site():
    layer = make_layer([{"id": 0, "wkt": wkt} for wkt in (DUMP, PLANT)], "Point")
    assert around(layer).clusters[0]["site"] == "Site 2"


def test_distances_in_web_mercator_draw_a_warning():
    areas, plant = (
        make_layer(rows, kind, "EPSG:3857")
        for rows, kind in ((squares(), "Polygon"), ([{"name": "A", "wkt": PLANT}], "Point"))
    )
    assert "not a true distance" in scan(areas, "circular", CENTRES=plant).warnings


def test_sites_are_answered_without_replicates_and_with_extra_variation():
    both = sites(Plant=PLANT, Mill=f"POINT({at(1400, 1450)})")
    assert "Mill: It was not tested" in around(both, REPLICATES=0).log
    found = around(both, VARIATION=1)
    assert "This is cluster 1." in found.log
    assert re.search(r"Mill: .*\(p = ", found.log)


def test_an_excess_that_only_a_wide_window_reaches_is_not_close_to_the_site():
    ring = {n: 30 for n in range(36) if 1.5 < math.hypot(n % 6 - 2, n // 6 - 2) < 2.1}
    rows = changed(changed(squares(), "cases", lambda _: 10), "cases", ring)
    log = scan(rows, "circular", CENTRES=sites(Plant=f"POINT({at(2500, 2500)})")).log
    assert "Plant: There is a significant excess, but not close to it." in log
    assert "This is cluster 1. But within 1 km of the site there are 50 cases, where" in log


def test_a_site_far_from_every_area_has_no_excess_close_to_it():
    rows = changed(squares(), "cases", lambda _: 10)
    rows = changed(rows, "cases", dict.fromkeys((12, 18, 24), 40))
    log = scan(rows, "circular", CENTRES=sites(Plant=f"POINT({at(-4500, 3500)})")).log
    assert "but not close to it." in log
    assert "But no area lies closer to the site than 5 km." in log
