"""Several outcomes and covariates, through Processing."""

import numpy as np
import pytest
import statsmodels.api as sm
from support.layers import HOT, changed, legend, records, refusal, run, scan, squares
from support.recorded import copied, each_analysis


@each_analysis("more", having=["OUTCOMES"])
def test_outcomes_agree_with_the_peer(entry, tmp_path):
    layer = copied(entry["layer"], tmp_path)
    found = run(entry["algorithm"], layer, ID_FIELD="id", ALPHA=1, **entry["parameters"])
    for rank, peer in enumerate(entry["clusters"], 1):
        assert found.members(rank) == set(peer["ids"])
        assert found.clusters[rank - 1]["llr"] == pytest.approx(peer["llr"], abs=1e-4)
        assert found.clusters[rank - 1]["p_value"] == pytest.approx(peer["p"], abs=0.05)


@pytest.mark.parametrize("algorithm", ["circular", "elliptic"])
def test_each_outcome_has_its_own_figures(algorithm, tmp_path):
    rows = [{**row, "flu": 90 if row["id"] in HOT else 50} for row in squares()]
    several = {"CASES": None, "OUTCOMES": ["cases", "flu"]}
    found = scan(rows, algorithm, REPORT=tmp_path / "r.html", **several)
    alone = [scan(rows, algorithm, CASES=name)["LLR"] for name in several["OUTCOMES"]]
    assert [found.clusters[0][f"llr_{n}"] for n in (1, 2)] == pytest.approx(alone)
    assert "flu RR" in legend(found["CLUSTERS"])[0]
    assert "<td>flu</td>" in found.report
    wrong = {**several, "POPULATION": None, "POPULATIONS": ["population"] * 3}
    assert "2 outcomes and 3 populations" in refusal(scan, rows, algorithm, **wrong)
    assert 'Correct field "population"' in refusal(
        scan, changed(rows, "population", {0: 0}), algorithm, **several
    )


def deprived():
    return [
        {**row, "poor": f"{30 * (row['id'] in HOT) + n % 5},5", "kind": "ab"[n % 2], "same": 1}
        for n, row in enumerate(squares())
    ]


def test_covariates_agree_with_statsmodels_and_explain_a_cluster(tmp_path):
    rows = deprived()
    found = scan(rows, "expected", COVARIATES=["poor", "kind"])
    design = [[1, float(row["poor"].replace(",", ".")), row["kind"] == "b"] for row in rows]
    cases, people = (np.array([row[name] for row in rows]) for name in ("cases", "population"))
    fit = sm.GLM(cases, np.array(design, float), sm.families.Poisson(), exposure=people).fit()
    assert [row["expected"] for row in records(found["OUTPUT"])] == pytest.approx(fit.fittedvalues)
    assert f'Rate ratio of "poor": {np.exp(fit.params[1]):.4g} (95%' in found.log
    adjusted = scan(rows, COVARIATES=["poor"], REPORT=tmp_path / "r.html")
    assert (scan(rows)["CLUSTER_COUNT"], adjusted["CLUSTER_COUNT"]) == (1, 0)
    assert "Rate ratio of" in adjusted.report


@pytest.mark.parametrize(
    ("rows", "fields", "parts"),
    [
        (deprived(), ["same"], ['"same"']),
        (
            [{**row, "twice": 2 * row["population"]} for row in deprived()],
            ["population", "twice"],
            ['"twice"', "collinear"],
        ),
        (changed(deprived(), "poor", {3: None}), ["poor"], ["003", '"poor"']),
        ([*deprived(), {**deprived()[0], "kind": "c"}], ["kind"], ["rows that differ", "000"]),
    ],
)
def test_faulty_covariates(rows, fields, parts):
    message = refusal(scan, rows, "expected", COVARIATES=fields)
    assert [part for part in parts if part not in message] == []
