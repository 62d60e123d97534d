"""Neighbour layers and GAL files."""

import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingFeatureSourceDefinition, QgsProject
from support.layers import box, changed, make_layer, refusal, run, scan, squares


def drawn(**parameters):
    return run("neighbours", squares(), ID_FIELD="id", **parameters)


def add_line(layer, wkt):
    line = QgsFeature(layer.fields())
    line.setGeometry(QgsGeometry.fromWkt(wkt))
    layer.dataProvider().addFeatures([line])


@pytest.mark.parametrize("name", ["links.gpkg", "links.shp", "links.csv"])
def test_saved_links_give_the_same_scan(name, tmp_path):
    made = drawn(OUTPUT=tmp_path / name, CONTIGUITY=1)
    assert made["LINK_COUNT"] == 60
    assert (
        scan(squares(), NEIGHBOURS=made["OUTPUT"]).clusters
        == scan(squares(), CONTIGUITY=1).clusters
    )


def test_a_deleted_link_parts_areas_and_a_drawn_one_joins_them():
    rows = changed(squares(), "cases", {22: 40})
    layer = drawn()["OUTPUT"]
    ridge = [f.id() for f in layer.getFeatures() if "007" in f.attributes()]
    layer.dataProvider().deleteFeatures(ridge)
    add_line(layer, "LINESTRING(402400 4602300,403000 4609000,404600 4603700)")
    found = scan(rows, NEIGHBOURS=layer, MAX_AREAS=25)
    assert found.members() == {"008", "014", "022"}
    assert "1 line without ids linked 014 and 022" in found.log
    assert "island, with no neighbour to form a cluster with (007)" in found.warnings


def test_lines_in_another_crs_and_without_fields():
    ferry = make_layer(
        [{"name": "ferry", "wkt": "LINESTRING(-76.19 41.55,-76.14 41.59)"}],
        "LineString",
        "EPSG:4326",
    )
    assert drawn(NEIGHBOURS=ferry).links == {frozenset(("000", "028"))}


@pytest.mark.parametrize("end", ["300000 4600500", "400600 4600600", "401000 4600500"])
def test_a_line_that_does_not_end_in_another_area_is_named(end):
    layer = drawn()["OUTPUT"]
    add_line(layer, f"LINESTRING(400500 4600500,{end})")
    assert "not inside two different areas (feature 111)" in refusal(
        scan, squares(), NEIGHBOURS=layer
    )


def test_unknown_ids_are_errors_but_unselected_areas_are_not():
    table = make_layer([{"FROM_ID": 7, "TO_ID": 8}, {"FROM_ID": 8, "TO_ID": 99}], "None")
    assert '1 id not found in field "id" (99' in refusal(scan, squares(), NEIGHBOURS=table)
    layer = QgsProject.instance().addMapLayer(make_layer(squares()))
    layer.selectByExpression("id < '024'")
    part = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    links = drawn()["OUTPUT"]
    add_line(links, "LINESTRING(400500 4600500,400500 4605500)")
    found = scan(part, NEIGHBOURS=links)
    assert found.clusters == scan(part).clusters
    assert "outside this run" in found.warnings


@pytest.mark.parametrize("id_field", ["id", None])
def test_a_written_gal_file_reads_back(id_field, tmp_path):
    rows = changed(squares(), "wkt", {0: box(0, 0)})
    made = run("neighbours", rows, ID_FIELD=id_field, GAL_OUTPUT=tmp_path / "ü.gal")
    start = (
        "0 36 areas id\n000 0\n\n001 4\n002 006 007 008\n"
        if id_field
        else "36\n1 0\n\n2 4\n3 7 8 9\n"
    )
    assert (tmp_path / "ü.gal").read_text().startswith(start)
    assert run("neighbours", rows, ID_FIELD=id_field, GAL=made["GAL_OUTPUT"]).links == made.links


def imported(text, tmp_path, ids=("a", "b", "c"), encoding="utf-8", **parameters):
    (tmp_path / "in.gal").write_bytes(text.encode(encoding))
    rows = [{"id": name, "key": 10 + n, "wkt": box(1000 * n, 0)} for n, name in enumerate(ids)]
    return run("neighbours", rows, GAL=tmp_path / "in.gal", **{"ID_FIELD": "id", **parameters})


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("0 3 layer id\r\na 1\r\nb\r\nb 1\r\na\r\nc 0\r\n", "island"),
        ("3\nc 0\na 1\nb\nb 1\na", "island"),
        ("3\n0 1\n1\n1 1\n0\n2 0\n\n", "row order"),
        ("3\n1 1\n2\n2 1\n1\n3 0\n\n", "row order"),
        ("0 3 layer id\na 1\nb\nb 0\n\nc 0\n", "1 one-way link was made mutual (a to b)"),
        ("0 2 layer id\na 1\nb\nb 1\na\n", "does not list 1 area (c)"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_gal_dialects(text, warning, encoding, tmp_path):
    found = imported(text, tmp_path, encoding=encoding)
    assert found.links == {frozenset("ab")}
    assert warning in found.warnings


def test_a_gal_header_s_field_serves_without_an_id_field(tmp_path):
    found = imported("0 3 layer key\n10 1\n12\n11 0\n12 1\n10\n", tmp_path, ID_FIELD=None)
    assert found.links == {frozenset("13")}


def test_ids_that_could_be_record_numbers_go_by_the_shorter_links(tmp_path):
    ids = ("2", "1", "3")
    chain = {frozenset("12"), frozenset("13")}
    assert imported("3\n1 2\n2 3\n2 1\n1\n3 1\n1\n", tmp_path, ids).links == chain
    assert imported("3\n1 1\n2\n2 2\n1 3\n3 1\n2\n", tmp_path, ids).links == chain


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "does not start with the number"),
        ("0 3 layer id\n1 1\n2\n2 1\n1\n3 0\n", "3 ids not found"),
        ("3\na 1\nz\nb 0\nc 0\n", '1 id not found in field "id" (z'),
        ("3\na 2\nb\n", "cut short"),
        ("3\na 1\nb\nb 1\na\n", "should list 3 areas"),
        ("2\n0 1\n1\n1 1\n0\n", "not found"),
    ],
)
def test_faulty_gal_files(text, message, tmp_path):
    assert message in refusal(imported, text, tmp_path)


def test_ids_with_spaces_are_written_as_record_numbers(tmp_path):
    rows = changed(squares(), "id", {3: "St Mary's"})
    made = run("neighbours", rows, ID_FIELD="id", GAL_OUTPUT=tmp_path / "out.gal")
    assert "numbers the rows" in made.warnings
    assert run("neighbours", rows, ID_FIELD="id", GAL=made["GAL_OUTPUT"]).links == made.links


def keyed_file(path, header, links, number):
    """The links under other ids, as GAL or GWT."""
    pairs = [
        (number[a], number[b]) for link in links for a, b in (sorted(link), sorted(link)[::-1])
    ]
    if path.suffix == ".gwt":
        lines = [f"{a} {b} 1000.0" for a, b in pairs]
    else:
        around = {own: [str(b) for a, b in pairs if a == own] for own in sorted(number.values())}
        lines = [f"{own} {len(others)}\n{' '.join(others)}" for own, others in around.items()]
    path.write_text("\n".join([header, *lines]))
    return path


@pytest.mark.parametrize("name", ["links.gal", "links.gwt"])
def test_the_header_s_field_counts_and_another_order_is_refused(name, tmp_path):
    rows = [
        {**row, "id": str(n + 1), "poly id": n * 11 % 36 + 1} for n, row in enumerate(squares())
    ]
    links = run("neighbours", rows, ID_FIELD="id").links

    def read(header, field="poly id"):
        path = keyed_file(tmp_path / name, header, links, {r["id"]: int(r[field]) for r in rows})
        return run("neighbours", rows, ID_FIELD="id", GAL=path).links

    assert read("0 36 map POLY_ID") == read("36", "id") == read("0 36 map gone", "id") == links
    assert "another row order" in refusal(read, "36")
    assert 'field "gone", which the layer lacks' in refusal(read, "0 36 map gone")


def test_links_of_stacked_polygons_read_back(tmp_path):
    rows = [row for row in squares() for _ in range(2)]
    made = run("neighbours", rows, GAL_OUTPUT=tmp_path / "out.gal")
    assert made["LINK_COUNT"] == 110
    assert run("neighbours", rows, GAL=made["GAL_OUTPUT"]).links == made.links
    by_any_row = make_layer([{"from_id": 2, "to_id": 4}, {"from_id": 1, "to_id": 2}], "None")
    assert run("neighbours", rows, NEIGHBOURS=by_any_row).links == {frozenset("13")}
