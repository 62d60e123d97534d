import pytest
from support.layers import refusal, scan, squares


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [("circular", {}), ("flexible", {}), ("semiparametric", {"CORRECTION": 2})],
)
def test_gumbel_reaches_below_the_ranks_and_is_called_an_approximation(
    algorithm, settings, tmp_path
):
    found = scan(squares(), algorithm, P_METHOD=1, REPORT=tmp_path / "r.html", **settings)
    assert 0 < found["P_VALUE"] == found.clusters[0]["p_value"] < 1e-6
    assert "approximation" in found.log
    assert "Gumbel approximation" in found.report
    assert "Abrams AM" in found.report


def test_a_report_claims_no_curve_where_ranks_were_used(tmp_path):
    found = scan(squares(), "circular", P_METHOD=1, REPLICATES=19, REPORT=tmp_path / "r.html")
    assert found["P_VALUE"] == 0.05
    assert "at least 99 replicates" in found.warnings
    assert "Abrams" not in found.report


@pytest.mark.parametrize("algorithm", ["twostage", "semiparametric"])
def test_refused_where_no_curve_can_be_fitted(algorithm):
    assert "P_METHOD" in refusal(scan, squares(), algorithm, P_METHOD=1)
