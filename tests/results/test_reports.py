"""Reports, and the power algorithm, whose report is its main result."""

import re
from html.parser import HTMLParser

import numpy as np
import pytest
from qgis.core import QgsProject
from support.layers import HOT, changed, fills, make_layer, records, refusal, run, scan, squares

from clusterscan.host import resources
from clusterscan.results.reports import drawing

HOSTILE = "<script>alert('x')</script>{{7*7}}\"&"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def test_a_scan_s_report_has_all_its_parts(tmp_path):
    rows = changed(squares(), "cases", {0: 10.5})
    report = scan(rows, SEED=77, RESTRICT_ALPHA=0.2, REPORT=tmp_path / "r.html").report
    page = Page(report)
    assert re.findall('<svg role="img" aria-label="(.*?)"', report) == [
        "Map of the clusters",
        "Funnel plot of observed over expected cases",
        "Replicates by Log likelihood ratio",
    ]
    assert "rect" in page.tags
    assert not page.attributes & {"src", "href"}
    assert "EPSG:4326" not in page.text
    for part in (
        "1 cluster is significant at 0.05",
        "Areas: 007, 008, 014",
        "the count is 120 where",
        "1% of maps would show one",
        "does not show a cause",
        "fractional number of cases",
        "SEED77",
        "RESTRICT_ALPHA0.2",
        f"ClusterScan {resources.version()}",
        "Tango T, Takahashi K",
        "Tango T. A spatial scan",
    ):
        assert part in page.text


@pytest.mark.parametrize(
    "algorithm", ["flexible", "elliptic", "twostage", "semiparametric", "power"]
)
def test_the_user_s_text_stays_text(algorithm, tmp_path):
    field = '<b>it\'s "odd"'
    rows = [{**row, field: row["population"]} for row in changed(squares(), "id", {7: HOSTILE})]
    settings = {"POPULATION": field, "HOTSPOT": "cases > 10", "TOTAL_CASES": 300, "TRIALS": 20}
    page = Page(
        scan(
            make_layer(rows, name="<img src=x>"), algorithm, REPORT=tmp_path / "r.html", **settings
        ).report
    )
    assert not {"script", "img", "b"} & set(page.tags)
    assert all(text in page.text for text in (HOSTILE, field, "<img src=x>"))
    assert not re.search(r"\b(nan|None|inf)\b", page.text)


@pytest.mark.parametrize("observed", [[0.0], [7.5], [7.5, 0.2]])
def test_the_chart_of_replicates_that_all_found_nothing(observed):
    chart = drawing.replicate_chart(np.zeros(99), observed)
    ((left, top, width, height),) = chart["bars"]
    assert (left, top, top + height) == (chart["left"], chart["top"], chart["bottom"])
    assert width > 1
    assert [label for _, _, label in chart["marks"]] == ["1", "2"][: len(observed)]
    assert all(chart["left"] <= x <= chart["right"] for x, _, _ in chart["marks"])


def test_the_chart_of_whole_numbers_has_a_bar_for_zero():
    bars = drawing.replicate_chart(np.array([0.0] * 8 + [1.0] * 4), [2.0])["bars"]
    assert [height for *_, height in bars] == [148, 74]


def test_a_report_where_no_replicate_has_a_window_within_the_limits(tmp_path):
    found = scan(squares(), "elliptic", MIN_RISK=3, MIN_CASES=60, REPORT=tmp_path / "r.html")
    assert found.members() >= HOT
    chart = found.report.partition("Compared with chance")[2].partition("</svg>")[0]
    assert re.findall(r'<rect x="([\d.]+)"', chart) == [str(float(drawing.CHART["left"]))]


def test_reports_of_values(tmp_path):
    rows = [
        {
            "id": row["id"],
            "v": (k - 4) * (3 if row["id"] in HOT else 1),
            "wkt": f"POINT({n % 6} {n // 6})",
        }
        for n, row in enumerate(squares())
        for k in range(9)
    ]
    layer, settings = (
        make_layer(rows, "Point"),
        {"ID_FIELD": "id", "VALUE": "v", "REPORT": tmp_path / "r.html"},
    )
    spread = run("semiparametric", layer, TILT=1, **settings)
    assert spread.clusters[0]["beta_2"] > 0
    assert spread.clusters[0]["sd_in"] > 2 * spread.clusters[0]["sd_out"]
    assert Page(spread.report).tags.count("polyline") == 2 * len(spread.clusters)
    assert "Category" in Page(run("values", layer, MODEL=1, **settings).report).text


def power(layer=None, **parameters):
    settings = {"HOTSPOT": "cases > 10", "RELATIVE_RISK": 2, "TOTAL_CASES": 300, "TRIALS": 200}
    return scan(
        layer or squares(), "power", **{**settings, "TABLE": "TEMPORARY_OUTPUT", **parameters}
    )


@pytest.mark.parametrize("method", range(5))
def test_power_s_outputs_agree_with_each_other(method, tmp_path):
    found = power(METHOD=method, COST_RATIO=2, RELATIVE_RISK=2.5, REPORT=tmp_path / "r.html")
    table = records(found["TABLE"])
    hit, named = (sum(row[name] * row["share"] for row in table) for name in ("hits", "length"))
    detected = {row["id"]: row["detected"] for row in records(found["OUTPUT"])}
    assert 0 < found["POWER"] == pytest.approx(sum(row["share"] for row in table))
    assert found["EXACT_POWER"] == sum(r["share"] for r in table if r["length"] == r["hits"] == 3)
    assert found["SENSITIVITY"] == pytest.approx(hit / 3)
    assert found["PPV"] == pytest.approx(hit / named)
    assert found["ERROR_RATE"] == pytest.approx(1 - hit / (named + 3 - hit))
    assert found["COST"] == pytest.approx(2 * (3 - hit) + named - hit)
    assert sum(detected[name] for name in HOT) == pytest.approx(hit)
    assert len(fills(found["OUTPUT"])["007"]) == 2
    text = Page(found.report).text
    assert re.search(rf"Power{found['POWER']:.3f} \(0\.\d+ to [01]\.\d+\)", text)
    assert "Conditional power" in text


def test_the_selection_is_the_default_hot_spot():
    layer = QgsProject.instance().addMapLayer(make_layer(squares()))
    assert "hot spot is empty" in refusal(power, layer, HOTSPOT=None)
    layer.selectByExpression("cases > 10")
    assert records(power(layer, HOTSPOT="is_selected()")["TABLE"]) == records(power()["TABLE"])


def test_power_without_a_significant_trial(tmp_path):
    found = power(REPLICATES=9, REPORT=tmp_path / "r.html")
    assert (found["POWER"], found["PPV"]) == (0, None)
    assert "nothing can be significant" in found.report


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"HOTSPOT": "true"}, "covers the whole map"),
        ({"HOTSPOT": "nonesuch = 1"}, "nonesuch"),
        ({"HOTSPOT": "cases >"}, "does not work"),
        ({"HOTSPOT": "'text'"}, "neither true nor false"),
        ({"TOTAL_CASES": None}, "TOTAL_CASES"),
        ({"METHOD": 3, "DIRECTION": 2}, "not both"),
    ],
)
def test_power_s_refusals(parameters, message):
    assert message in refusal(power, **parameters)
