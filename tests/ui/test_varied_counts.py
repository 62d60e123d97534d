"""Extra variation and the bound on the relative risk, in the dock."""

from support.layers import squares


def test_the_dock_allows_for_variation_and_shows_the_bound(user, without_numba):
    user.use([{**row, "cases": row["cases"] * (9 + n % 5)} for n, row in enumerate(squares())])
    bounds = []
    for allowed in (0, 1):
        user.start(VARIATION=allowed, MAX_AREAS=4, REPLICATES=39)
        user.finish()
        bounds.append(user.column("RR ≥")[0])
        assert ("BORDER" in user.shown()) != allowed
    assert 1 < float(bounds[1]) < float(bounds[0]) < float(user.column("RR")[0])
    assert f"at least {bounds[1]} times the risk elsewhere" in user.dock.results.detail.text()
