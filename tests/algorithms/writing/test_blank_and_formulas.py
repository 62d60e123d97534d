"""Blank outputs, reports from the batch dialog, and text that looks like a formula."""

import csv

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProperty,
)
from support.layers import HOT, changed, refusal, run, scan, squares

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "= 1 + 2", '=LEN("é")', "=3+3"]
HARMLESS = ["-1", "-2.5", "+7", "-1e5", "-", "'s-Hertogenbosch", "a=b"]
ROWS = changed(squares(), "id", dict(enumerate(HARMLESS + FORMULAS)))
BLANKS = {
    "batch": lambda: QgsProcessingOutputLayerDefinition("", QgsProject.instance()),
    "spaces": lambda: QgsProcessingOutputLayerDefinition("  "),
    "expression": lambda: QgsProcessingOutputLayerDefinition(QgsProperty.fromExpression("NULL")),
}


def cells(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("blank", BLANKS.values(), ids=BLANKS)
def test_a_blank_optional_output_is_skipped(blank, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blanks = {"CLUSTERS": blank(), "WINDOWS": blank(), "REPORT": " ", "SATSCAN_FOLDER": " "}
    results = scan(squares(), "circular", **blanks)
    assert results.members() >= HOT
    assert not results.keys() & blanks.keys()
    assert not list(tmp_path.iterdir())


def test_a_blank_required_output_is_refused():
    said = refusal(scan, squares(), "circular", OUTPUT=BLANKS["expression"]())
    assert "(OUTPUT) is blank" in said


def test_the_batch_dialog_lists_a_report(qgis_iface):
    from processing.core.ProcessingResults import resultsList
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("clusterscan:circular")
    dialog = BatchAlgorithmDialog(algorithm)
    (getattr(dialog, "loadHTMLResults", None) or dialog.loadHtmlResults)({"REPORT": "r"}, 0)
    report = resultsList.getResults()[-1]
    assert report.filename == "r"
    assert report.timestamp.tm_year > 2020


def test_a_csv_output_marks_formulas_and_nothing_else(tmp_path):
    rows = [{**row, "=head": -3.5} for row in ROWS]
    results = scan(rows, "circular", OUTPUT=tmp_path / "areas.csv")
    header, *written = cells(tmp_path / "areas.csv")
    assert [row[0] for row in written[:14]] == HARMLESS + [f"'{text}" for text in FORMULAS]
    assert {float(row[header.index("'=head")]) for row in written} == {-3.5}
    assert '"areas.csv"' in results.log
    assert "Cells marked: 8." in results.log
    assert "marked" not in scan(rows, "circular", OUTPUT=tmp_path / "areas.gpkg").log


def test_marked_ids_in_a_csv_output_still_match_their_areas(tmp_path):
    plain = run("neighbours", ROWS, ID_FIELD="id")
    run("neighbours", ROWS, ID_FIELD="id", OUTPUT=tmp_path / "links.csv")
    again = run("neighbours", ROWS, ID_FIELD="id", NEIGHBOURS=tmp_path / "links.csv")
    assert again.links == plain.links


def ids_of_folder(folder):
    results = run("satscan", None, PARAMETER_FILE=folder / "analysis.prm")
    return {feature["id"] for feature in results["OUTPUT"].getFeatures()}


def test_a_satscan_folder_holds_no_formula_and_gives_the_ids_back(tmp_path):
    results = scan(ROWS, "circular", SATSCAN_FOLDER=tmp_path)
    _, *pairs = cells(tmp_path / "analysis.ids.csv")
    assert [name for _, name in pairs[:14]] == HARMLESS + [f"'{text}" for text in FORMULAS]
    assert [word for word, _ in pairs if word[0] in "=+-@"] == HARMLESS[:5]
    assert "Cells marked: 7." in results.log
    assert ids_of_folder(tmp_path) == {row["id"] for row in ROWS}


def test_an_id_s_own_apostrophe_comes_back(tmp_path):
    rows = changed(squares(), "id", {0: "=1", 1: "'=1", 2: "''=1"})
    scan(rows, "circular", SATSCAN_FOLDER=tmp_path)
    assert ids_of_folder(tmp_path) == {row["id"] for row in rows}


def test_the_first_format_of_the_ids_has_no_marks(tmp_path):
    scan(squares(), "circular", SATSCAN_FOLDER=tmp_path)
    assert cells(tmp_path / "analysis.ids.csv")[0] == ["satscan_id", "area_id"]
    text = "\ufeffsatscan_id,area_id\r\n000,'=1+1\r\n001,=1+1\r\n"
    (tmp_path / "analysis.ids.csv").write_bytes(text.encode())
    assert {"'=1+1", "=1+1", "002"} <= ids_of_folder(tmp_path)
