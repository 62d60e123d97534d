import numpy as np
import pytest
import statsmodels.api as sm

from clusterscan.core import InputError
from clusterscan.core.adjust.regression import regress


def areas(seed, rate=1.0, noise=0.0):
    random = np.random.default_rng(seed)
    expected = rate * random.uniform(0.5, 20, 120)
    income, kind = random.normal(40_000, 9000, 120), random.choice(["town", "city", "rural"], 120)
    risk = np.exp(-income / 30_000 + 0.4 * (kind == "town") + 1 + random.normal(0, noise, 120))
    return random.poisson(expected * risk).astype(float), expected, income, kind


@pytest.mark.parametrize(("seed", "rate"), [(0, 1), (1, 0.05), (2, 1e6)])
def test_agrees_with_statsmodels(seed, rate):
    cases, expected, income, kind = areas(seed, rate)
    ours = regress(cases, expected * 1000, {"income": income, "kind": kind})
    design = np.column_stack([np.ones(120), income, kind == "rural", kind == "town"])
    theirs = sm.GLM(cases, design, sm.families.Poisson(), exposure=expected).fit(tol=1e-11)
    assert ours.expected == pytest.approx(theirs.fittedvalues, rel=1e-7)
    assert [effect[:3] for effect in ours.effects] == [
        ("income", None, None),
        ("kind", "rural", "city"),
        ("kind", "town", "city"),
    ]
    logs = np.column_stack([theirs.params, theirs.conf_int()])[1:]
    assert np.log([effect.ratio() for effect in ours.effects]) == pytest.approx(logs, rel=1e-5)
    assert [effect.p_value for effect in ours.effects] == pytest.approx(
        theirs.pvalues[1:], abs=1e-6
    )
    assert ours.dispersion == pytest.approx(theirs.pearson_chi2 / theirs.df_resid)
    assert ours.effects[0].sd == pytest.approx(income.std())


def test_warns_of_overdispersion_only_where_there_is_some():
    for noise in (0, 0.6):
        cases, expected, income, kind = areas(0, noise=noise)
        warnings = regress(cases, expected, {"income": income, "kind": kind}).warnings
        assert ["overdispersed" in warning for warning in warnings] == [True] * (noise > 0)


def test_empty_and_withheld_areas_take_no_part():
    cases, expected, income, _ = areas(3)
    plain = regress(cases, expected, {"income": income})
    more = regress([*cases, 0, np.nan], [*expected, 0, 4], {"income": [*income, None, None]})
    assert more.expected == pytest.approx([*plain.expected, 0, np.nan], nan_ok=True)
    assert more.effects == plain.effects


def test_a_steep_effect_is_fitted():
    fit = regress([1, 0, 2, 900_000], [1e6, 1e6, 1e6, 1e-3], {"x": [0, 0, 0, 1]})
    assert fit.expected == pytest.approx([1, 1, 1, 900_000], rel=1e-6)


def test_cases_at_one_middle_value_are_no_separation():
    assert regress([0, 6, 0], [1, 1, 1], {"x": [1, 2, 3]}).expected == pytest.approx([2, 2, 2])


X, Y = np.arange(8.0), np.array([3.0, 1, 4, 1, 5, 9, 2, 6])


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ({"a": [5] * 8}, '"a" is constant'),
        ({"a": ["town"] * 8}, '"a" is constant: it is town'),
        ({"a": X, "z": X**2, "b": Y, "c": 100 - X - Y}, '"a", "b", "c" are collinear'),
        ({"a": list("xyxyxyxy"), "b": [0, 1] * 4}, '"a", "b" are collinear'),
        ({"a": [1, None, 3, np.nan, 1, 2, 3, 4]}, r"2 areas have a NULL .*position 3\).*`a`"),
        ({"a": ["x", "", *"xyxyxy"]}, "1 area has a NULL covariate"),
        ({"a": list("wwxyxyxy")}, r'no cases in 1 category \("w"\).*separation'),
        ({"z": X**2, "a": [1, 3, 0, 0, 0, 0, 0, 0]}, 'By "a", .*separation'),
        ({f"x{power}": X**power for power in range(1, 8)}, "7 coefficients, too many for 8 areas"),
        ({"a": [np.inf, *X[1:]]}, "infinite"),
        ({"a": [1, 2]}, "a value for each area"),
    ],
)
def test_refusals(covariates, message):
    with pytest.raises(InputError, match=message):
        regress([0, 0, 3, 1, 4, 2, 6, 2], np.ones(8), covariates)
