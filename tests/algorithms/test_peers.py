"""The clusters of SaTScan and rflexscan, and other published figures."""

import math

import pytest
from support.layers import records, run, sample, scan
from support.recorded import DATA, copied, data_file, each_analysis


@each_analysis("peers", in_shared=5)
def test_agrees_with_the_peer(entry, tmp_path):
    layer = copied(entry["layer"], tmp_path)
    found = run(entry["algorithm"], layer, ID_FIELD="id", ALPHA=1, **entry["parameters"])
    theirs = entry["clusters"]
    assert len(found.clusters) >= len(theirs)
    for cluster, peer in zip(found.clusters, theirs):
        tied = [set(other["ids"]) for other in theirs if other["llr"] == peer["llr"]]
        assert found.members(cluster["cluster"]) in tied
        assert cluster["llr"] == pytest.approx(peer["llr"], abs=1e-4)
        error = math.sqrt(peer["p"] * (1 - peer["p"]) * (1 / 999 + 1 / entry["peer_replicates"]))
        assert cluster["p_value"] == pytest.approx(peer["p"], abs=3.5 * error + 0.002)


@pytest.mark.parametrize(
    ("max_areas", "llr"), [(15, 13.554078), (25, 20.138491), (30, 23.215270), (40, 26.372432)]
)
def test_new_york(max_areas, llr):
    assert scan(sample("ny_leukemia"), MAX_AREAS=max_areas)["LLR"] == pytest.approx(llr, abs=1e-6)


def test_weak_clusters_that_pass_by_q_alone_are_pointed_out():
    found = scan(sample("ny_leukemia"), "semiparametric")
    assert "not by Bonferroni's correction (rank 2, 3," in found.warnings


def test_northeast(tmp_path):
    found = scan(copied("northeast_breast_cancer.gpkg", tmp_path), MAX_AREAS=30)
    assert found["LLR"] == pytest.approx(106.549874, abs=1e-6)
    assert "3 areas are islands" in found.warnings
    assert "2 separate parts" in found.warnings


def test_humberside_semiparametric(tmp_path):
    layer = copied("humberside_leukemia.gpkg", tmp_path)
    high = scan(layer, "semiparametric", DIRECTION=0).clusters[0]
    assert high["statistic"] == pytest.approx(9.673, abs=5e-4)
    assert high["raw_p"] == pytest.approx(0.0019, abs=5e-5)
    assert high["q_value"] > 0.7
    assert high["p_value"] is None
    either = scan(layer, "semiparametric").clusters[0]
    assert (either["direction"], round(either["statistic"], 3)) == ("low", 10.654)
    by_chance = scan(layer, "semiparametric", DIRECTION=0, CORRECTION=2, REPLICATES=999)
    assert by_chance["P_VALUE"] == pytest.approx(0.67, abs=0.05)


@pytest.mark.parametrize(
    ("name", "queen", "rook"),
    [
        ("as_found/NY8_utm18.shp", 812, 764),
        ("as_found/sids.shp", 245, 231),
        ("northeast_breast_cancer.gpkg", 634, 616),
    ],
)
def test_link_counts(name, queen, rook, tmp_path):
    layer = copied(name, tmp_path) if name.endswith(".gpkg") else data_file(name)
    assert [run("neighbours", layer, CONTIGUITY=n)["LINK_COUNT"] for n in (0, 1)] == [queen, rook]


def test_files_as_found():
    found = DATA / "as_found"
    new_york = run(
        "flexible", found / "NY8_utm18.shp", ID_FIELD="AREAKEY", CASES="Cases", POPULATION="POP8"
    )
    assert "5 invalid polygons were repaired" in new_york.warnings
    assert "fractional number of cases" in new_york.warnings
    assert "36007014200" in new_york.members(id_field="AREAKEY")
    carolina = run("circular", found / "sids.shp", CASES="SID74", POPULATION="BIR74")
    assert "look like degrees" in carolina.warnings
    by_row = run("neighbours", found / "NY8_utm18.shp", ID_FIELD="AREAKEY", GAL=found / "NY_nb.gal")
    assert by_row["LINK_COUNT"] == 761
    assert "row order" in by_row.warnings
    keys = [row["AREAKEY"] for row in records(found / "NY8_utm18.shp")]
    beside_first = {link for link in by_row.links if keys[0] in link}
    assert beside_first == {frozenset((keys[0], keys[n])) for n in (1, 12, 13, 14, 46, 47, 48, 49)}
    by_id = run("neighbours", found / "sids.shp", ID_FIELD="FIPS", GAL=found / "ncCR85.gal")
    assert by_id["LINK_COUNT"] == 246
    assert {"37001", "37033"} in by_id.links
