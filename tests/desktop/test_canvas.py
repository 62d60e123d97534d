"""What the map shows after a run: each cluster, at its place, in the colour of its legend."""

import math
from collections import Counter
from functools import cache

import pytest
from qgis.PyQt.QtGui import QColor
from support import study

from clusterscan.results import palette
from clusterscan.ui.asking.data_kinds import KINDS

NEUTRAL = QColor(palette.GROUND).getRgb()[:3]
LEAST_PIXELS = 20
"""A smaller part of a weaker cluster may be all outline, or lie under a label."""

SAMPLES = [
    f"sample-{key}-{method}"
    for key, kind in KINDS.items()
    if kind.sample
    for method in (kind.methods if key == "dated" else kind.methods[:1])
]
OWN_DATA = ["dock-points-high", "dock-squares-low", "toolbox-squares-high"]
STILL = ["after the run", "after saving", "after reopening the project"]
ANIMATED = [
    "inside the period",
    "outside the period",
    "after the animation",
    "inside the period, reopened",
    "outside the period, reopened",
    "from the GeoPackage alone",
    "outside the period, from the GeoPackage alone",
]


def run_sample(desktop, kind, method):
    desktop.choose(kind, method)
    desktop.load_sample()
    desktop.run()
    assert desktop.errors() == []


def dated_study(desktop, folder, points=False, low=False):
    return {
        "INPUT": desktop.add_layer(study.write_areas(folder / "areas.geojson", points)),
        "CASE_TABLE": desktop.add_layer(study.write_cases(folder / "cases.csv", low)),
        "ID_FIELD": "code",
        "POPULATION": "population",
        "CASE_ID": "code",
        "CASE_DATE": "date",
        "DIRECTION": int(low),
    }


def run_scene(desktop, scene, folder):
    way, data, how = scene.split("-")
    if way == "sample":
        run_sample(desktop, data, how)
        return
    values = dated_study(desktop, folder, data == "points", how == "low")
    if way == "toolbox":
        desktop.run_from_toolbox("spacetime", values)
        return
    desktop.choose("dated", "spacetime")
    desktop.fill_in(values)
    desktop.run()


def walk_through(desktop, scene, folder):
    """Yields each moment's name, what the map shows, and the frame if it is animated."""
    name = "Signals" if scene.endswith("replay") else "Clusters"
    run_scene(desktop, scene, folder)
    first = desktop.look_at(name)
    yield "after the run", first, None
    days = {}
    if period := first[0]["period"]:
        others = [one["period"] for one in first]
        apart = next(one for one in others if one[1] < period[0] or one[0] > period[1])
        days = {"inside the period": period[0], "outside the period": apart[0]}

    def frames(suffix=""):
        if scene.startswith("toolbox") or "GeoPackage" in suffix:
            desktop.set_to_full_range()
        for moment, day in days.items():
            frame = desktop.animate(day)
            assert frame[0] <= day <= frame[1]
            yield moment + suffix, desktop.look_at(name), frame
        if days:
            desktop.stop_animating()

    yield from frames()
    yield "after the animation", desktop.look_at(name), None
    if scene.startswith("toolbox"):
        return
    package = folder / "results.gpkg"
    assert desktop.save_results(str(package)).startswith("Saved")
    yield "after saving", desktop.look_at(name), None
    desktop.save_and_reopen_project(str(folder / "project.qgz"))
    yield "after reopening the project", desktop.look_at(name), None
    yield from frames(", reopened")
    if days and name == "Clusters":
        desktop.new_project()
        for table in ("areas", "clusters"):
            desktop.add_layer(f"{package}|layername={table}", table.title())
        yield "from the GeoPackage alone", desktop.look_at(name), None
        yield from frames(", from the GeoPackage alone")


@pytest.fixture(scope="session")
def moments(empty_desktop, tmp_path_factory):
    """Each scene is walked through once. If that fails midway, the later moments get the error.

    A picture of the screen at each moment is left in pytest's temporary folder.
    """

    @cache
    def walked(scene):
        seen = {}
        try:
            desktop, folder = empty_desktop(), tmp_path_factory.mktemp(scene)
            for moment, features, frame in walk_through(desktop, scene, folder):
                seen[moment] = features, frame
                desktop.photograph(str(folder / f"{moment}.jpg"))
        except AssertionError as error:
            return seen, str(error)
        return seen, None

    def at(scene, moment):
        seen, error = walked(scene)
        if moment not in seen and error:
            pytest.fail(error, pytrace=False)
        return seen[moment]

    return at


def assert_shown(features, frame=None):
    """A place has the colour of the best cluster that is there in the frame, or else is neutral.

    A pixel counts for the nearest of those colours, each as it is or as it looks over the neutral
    map.
    """
    shown = {
        number
        for number, one in enumerate(features)
        if not frame or (one["period"][0] <= frame[1] and one["period"][1] >= frame[0])
    }
    looks = {NEUTRAL: NEUTRAL}
    for one in features:
        colour, share = one["colour"], one["opacity"]
        over_neutral = tuple(share * a + (1 - share) * b for a, b in zip(colour, NEUTRAL))
        looks.update({colour: colour, over_neutral: colour})
    assert features[0]["pixels"], "The first cluster is not on the screen."
    for number, one in enumerate(features):
        votes = {}
        for (there, pixel), count in one["pixels"].items():
            wanted = features[min(there & shown)]["colour"] if there & shown else NEUTRAL
            nearest = looks[min(looks, key=lambda look: math.dist(look, pixel))]
            votes.setdefault((there, wanted), Counter())[nearest] += count
        largest = max((sum(found.values()) for found in votes.values()), default=0)
        is_small = largest < LEAST_PIXELS and number == 0
        for (_, wanted), found in votes.items():
            if sum(found.values()) >= LEAST_PIXELS or is_small:
                assert found.most_common(1)[0][0] == wanted, f"At {one['label']}: {found}"


def cases():
    for scene in (*SAMPLES, *OWN_DATA):
        dated = scene in OWN_DATA or "dated" in scene
        for moment in (*STILL, *ANIMATED) if dated else STILL:
            saved = "sav" in moment or "reopen" in moment or "GeoPackage" in moment
            if scene.startswith("toolbox") and saved:
                continue
            if not (scene.endswith("replay") and "GeoPackage" in moment):
                yield scene, moment


@pytest.mark.parametrize(("scene", "moment"), list(cases()))
def test_the_map_shows_each_cluster_in_its_colour(moments, scene, moment):
    assert_shown(*moments(scene, moment))


def test_a_run_during_the_animation_shows_all_its_clusters(desktop, tmp_path):
    run_scene(desktop, "dock-squares-high", tmp_path)
    desktop.animate(study.FIRST_DAY)
    desktop.run()
    assert_shown(desktop.look_at("Clusters"))
    desktop.save_results(str(tmp_path / "results.gpkg"))
    desktop.save_and_reopen_project(str(tmp_path / "project.qgz"))
    assert_shown(desktop.look_at("Clusters"))


def test_a_frame_is_one_step_of_the_scan(desktop, tmp_path):
    """Steps count back from the last day, so these weeks do not start on the study's first day."""
    values = dated_study(desktop, tmp_path)
    desktop.choose("dated", "spacetime")
    desktop.fill_in({**values, "TIME_UNIT": 1})
    desktop.run()
    period = desktop.look_at("Clusters")[0]["period"]
    assert desktop.animate(period[1]) == period


def test_a_frame_of_a_replay_is_one_run(moments):
    features, (first, last) = moments("sample-dated-replay", "inside the period")
    assert ((last - first).days + 1, last) == (7, features[0]["period"][0])


def test_the_cases_of_a_line_list_show_only_in_their_cluster_s_period(desktop, tmp_path):
    values = dated_study(desktop, tmp_path)
    files = (tmp_path / name for name in ("points.geojson", "areas.geojson", "cases.csv"))
    values["CASE_TABLE"] = desktop.add_layer(study.write_case_points(*files))
    desktop.choose("dated", "spacetime")
    desktop.fill_in({**values, "PROSPECTIVE": True})
    desktop.run()
    desktop.hide_layer("Clusters")
    for day in (desktop.look_at("Clusters")[0]["period"][0], study.FIRST_DAY):
        frame = desktop.animate(day)
        assert_shown(desktop.look_at("Clusters", True), frame)


@pytest.mark.parametrize("active", ["Timeline", "cases"])
def test_the_dock_guesses_no_result_and_no_table_as_the_areas(desktop, tmp_path, active):
    run_scene(desktop, "dock-squares-high", tmp_path)
    desktop.save_results(str(tmp_path / "results.gpkg"))
    desktop.save_and_reopen_project(str(tmp_path / "project.qgz"))
    desktop.activate(active)
    assert desktop.offered_as_areas()[1] == "areas [EPSG:32632]"
    desktop.new_project()
    assert desktop.offered_as_areas() == ([""], "")
