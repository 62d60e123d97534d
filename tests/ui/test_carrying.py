"""What was set for one map or table must not reach the next."""

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QDate
from support import own_files as own
from support import places
from support.dated import line_list
from support.layers import make_layer, squares

OF_THE_MAP = {"MAX_RADIUS": 3000, "START_DATE": QDate(2024, 1, 5), "END_DATE": QDate(2024, 2, 5)}
OF_THE_TABLE = {"END_DATE": QDate(2024, 2, 5), "DATE_ORDER": 2, "COUNTS": 2, "GAPS": 1, "WEEKS": 1}


def added(layer):
    return QgsProject.instance().addMapLayer(layer).id()


def still_set(user, names):
    form = user.dock.form
    return {name for name in names if form.every_value()[name] not in ("", form.default(name))}


@pytest.fixture
def dated(user):
    user.use(squares())
    user.has("dated")
    user.dock.setup.chooser.at_site.click()
    user.dock.form.set_values({"CASE_TABLE": added(make_layer(line_list(), "None"))})
    return user


@pytest.mark.parametrize("then", ["another map", "its removal", "a restart"])
def test_a_radius_dates_a_site_and_a_network_stay_with_their_map(dated, then):
    site = added(make_layer([{"name": "plant", "wkt": f"POINT({places.at(1, 1)})"}], "Point"))
    values = {
        **OF_THE_MAP,
        "CENTRES": site,
        "NETWORK": added(make_layer(places.roads(), "MultiLineString")),
    }
    dated.dock.form.set_values({**values, "REPLICATES": 99})
    assert still_set(dated, values) == set(values)
    if then == "its removal":
        QgsProject.instance().removeMapLayer(dated.dock.form.layer().id())
    dated.reopen() if then == "a restart" else dated.use(squares())
    assert still_set(dated, [*values, "REPLICATES"]) == {"REPLICATES"}


@pytest.mark.parametrize("then", ["another table", "a restart"])
def test_what_the_rows_stand_for_stays_with_their_table(dated, then):
    dated.dock.form.set_values({**OF_THE_TABLE, "REPLICATES": 99})
    assert still_set(dated, OF_THE_TABLE) == set(OF_THE_TABLE)
    if then == "a restart":
        dated.reopen()
    else:
        dated.dock.form.set_values({"CASE_TABLE": added(make_layer(line_list(), "None"))})
    assert still_set(dated, [*OF_THE_TABLE, "REPLICATES"]) == {"REPLICATES"}


def test_the_settings_of_a_map_outlast_every_method(user):
    user.use(squares())
    links = added(make_layer([{"from_id": "a", "to_id": "b"}], "None"))
    values = {"TOLERANCE": 25, "MAX_RADIUS": 3000, "CONTIGUITY": 1, "VARIATION": 1}
    values["NEIGHBOURS"] = links
    user.dock.form.set_values(values)
    for method in ("circular", "elliptic", "connected", "twostage", "power", "flexible"):
        user.choose(method)
        shown = user.dock.form.every_value()
        assert all(shown[name] == values[name] for name in values.keys() & shown), method
    assert still_set(user, values) == set(values)


def test_a_network_keeps_its_tolerance_in_the_circular_scan(user):
    user.use(squares())
    roads = added(make_layer(places.roads(), "MultiLineString"))
    user.dock.form.set_values({"NETWORK": roads, "TOLERANCE": 25})
    user.choose("circular")
    assert [user.dock.form.values()[name] for name in ("NETWORK", "TOLERANCE")] == [roads, 25]


@pytest.mark.parametrize("then", ["another map", "its removal"])
def test_links_that_a_method_had_no_place_for_still_go(user, then):
    user.use(squares())
    links = added(make_layer([{"from_id": "a", "to_id": "b"}], "None"))
    user.dock.form.set_values({"NEIGHBOURS": links})
    user.choose("circular")
    user.use(squares()) if then == "another map" else QgsProject.instance().removeMapLayer(links)
    user.choose("flexible")
    assert not user.dock.form.every_value()["NEIGHBOURS"]


def test_a_radius_does_not_follow_a_kind_of_data_to_another_map(user, tmp_path):
    user.dock.setup.open([own.districts(tmp_path, "Deaths", "Pop_2020")])
    user.dock.form.set_values({"MAX_RADIUS": 3000})
    user.dock.setup.open([own.patients(tmp_path)])
    user.has("dated")
    assert user.dock.form.layer().name() == "patients"
    assert not still_set(user, ["MAX_RADIUS"])
