"""Made-up tables in the layouts of agencies' downloads, from Open files to a result."""

import json

import pytest

from clusterscan.ui.asking.titled import below_titles

AREAS = range(9)


def code(area):
    return 310010 + 10 * area


def count(area, step):
    return 3 + (area * 5 + step * 7) % 4


def total(steps):
    return sum(count(area, step) for area in AREAS for step in steps)


def write_map(folder, id_of):
    def square(area):
        x, y = 10 + area % 3, 40 + area // 3
        ring = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1], [x, y]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"id": id_of(area)}, "geometry": shape}

    path = folder / "map.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [*map(square, AREAS)]}))
    return str(path)


def write(path, rows, mark=",", encoding="utf-8"):
    path.write_text("".join(mark.join(map(str, row)) + "\n" for row in rows), encoding)
    return str(path)


def scanned(user, *paths):
    """The summary of what was read, once a scan of it has ended well."""
    user.dock.setup.open(paths)
    page = user.read()
    assert page.notices.problem.text() == ""
    user.start(REPLICATES=99)
    user.finish()
    assert user.dock.pages.currentWidget() is user.dock.results
    return page.summary.text()


def test_weekly_counts_with_the_population_beside_them(user, tmp_path):
    rows = [["country_code", "population", "cumulative_count", "weekly_count", "year_week"]]
    for area in AREAS:
        counts = [count(area, week) for week in range(20)]
        rows += [
            [f"C{area}", 1000 + area, sum(counts[: n + 1]), counts[n], f"2021-{n + 1:02}"]
            for n in range(20)
        ]
    paths = write_map(tmp_path, "C{}".format), write(tmp_path / "download.csv", rows)
    assert scanned(user, *paths).startswith(f"{total(range(20))} cases in 9 areas")
    assert user.dock.form.values()["POPULATION_COUNT"] == "population"


@pytest.mark.parametrize("people", [[], ["Population"]])
@pytest.mark.parametrize("order", ["alone", "map first", "map last"])
def test_a_column_for_each_day_beside_coordinates(user, tmp_path, order, people):
    rows = [["Country/Region", "Lat", "Long", *people, *(f"1/{10 + n}/21" for n in range(12))]]
    for area in AREAS:
        place = [f"C{area}", 40.5 + area // 3, 10.5 + area % 3, *[1000 + area] * len(people)]
        rows.append([*place, *(count(area, day) for day in range(12))])
    table, areas = write(tmp_path / "series.csv", rows), write_map(tmp_path, "C{}".format)
    paths = {"alone": [table], "map first": [areas, table], "map last": [table, areas]}[order]
    assert scanned(user, *paths).startswith(f"{total(range(12))} cases ")
    assert user.dock.form.layer().name() == ("series" if order == "alone" else "map")


@pytest.mark.parametrize(
    ("mark", "encoding"), [(";", "cp1252"), (",", "utf-8-sig"), ("\t", "utf-16")]
)
def test_years_below_titles_with_codes_that_lack_a_check_digit(user, tmp_path, mark, encoding):
    years = [2018, 2019, 2020, 2021]
    rows = [["Notificações"], ["Anos: 2018, 2019, 2020"], [], ["Município", *years, "Total"]]
    for area in AREAS:
        counts = [count(area, step) for step in range(4)]
        rows.append([f'"{code(area)} VILA {"ABCDEFGHI"[area]}"', *counts, sum(counts)])
    table = write(tmp_path / "a #1 & b.csv", [*rows, ["Fonte: inventada."]], mark, encoding)
    people = [["id", *years], *([code(area), 900, 910, 920, 930] for area in AREAS)]
    areas = write_map(tmp_path, lambda area: f"{code(area)}{area}")
    found = scanned(user, areas, table, write(tmp_path / "population.csv", people))
    assert found.startswith(f"{total(range(4))} cases in 9 areas")
    assert user.dock.form.values()["CASE_ID"] == "Município"


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("Deaths,,\n,,\nid,cases,pop\na,1,9\nb,2,9\n", ["id", "cases", "pop"]),
        ("Deaths\nid;cases\na;1,5\nb;2,5\n", ["id", "cases"]),
        ("id,cases,pop\na,1,9\nb,2,9\n", None),
        (",cases\na,1\nb,2\n", None),
        ("cases,pop\na,1,9\nb,2,9\n", None),
        ("id\na\nb\n", None),
        ("", None),
    ],
)
def test_only_titles_are_skipped(plugin, tmp_path, text, fields):
    (tmp_path / "a.csv").write_text(text)
    layer = below_titles(tmp_path / "a.csv")
    assert (None if layer is None else layer.fields().names()) == fields


def test_a_wide_table_is_not_taken_for_the_map_of_an_earlier_table(user, tmp_path):
    earlier = [["code", "country", "date", "cases", "population"]]
    earlier += [[f"K{a}", f"C{a}", "2020-05-01", 1, 900] for a in AREAS]
    user.dock.setup.open([write_map(tmp_path, "K{}".format), write(tmp_path / "old.csv", earlier)])
    rows = [["country", "Lat", "Long", *(f"1/{10 + n}/21" for n in range(12))]]
    rows += [[f"C{a}", 40 + a // 3, a % 3, *(count(a, day) for day in range(12))] for a in AREAS]
    found = scanned(user, write(tmp_path / "series.csv", rows))
    assert found.startswith(f"{total(range(12))} cases ")
    assert not user.dock.form.values()["ID_FIELD"]
