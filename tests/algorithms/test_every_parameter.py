"""No parameter is lost. Each changes the analysis, the scan and the report, or is named."""

import html
import pickle
import re

import pytest
from qgis.core import QgsProcessingContext
from support.dated import day, line_list
from support.layers import make_layer, offered, run, squares

from clusterscan.algorithms.parameters.define import setting_of
from clusterscan.algorithms.run.arguments import Arguments
from clusterscan.algorithms.run.choices import analysis_of, checked_analysis, parameters_of
from clusterscan.core import InputError, public
from clusterscan.core.analysis import Analysis
from clusterscan.host import resources
from clusterscan.plugin.provider import Provider
from clusterscan.scripts.lib import combinations

SCANS = [kind.ID for kind in Provider.ALGORITHMS if kind.START.task != "prepare"]
OTHER = {
    "MAX_SHARE": 30,
    "MAX_AREAS": 4,
    "MAX_RADIUS": 1500,
    "MIN_CASES": 3,
    "REPORTED_SHARE": 20,
    "REPORTED_RADIUS": 1200,
    "MIN_RISK": 1.5,
    "RESTRICT_ALPHA": 0.2,
    "PENALTY": 1,
    "CELL_ALPHA": 0.1,
    "BETA": 0.5,
    "TOLERANCE": 3,
    "REPLICATES": 19,
    "SEED": 7,
    "ALPHA": 0.1,
    "BORDER": 5,
    "THREADS": 1,
    "RELATIVE_RISK": 3,
    "TOTAL_CASES": 70,
    "TRIALS": 4,
    "SPREAD": 0.2,
    "COST_RATIO": 2,
    "MIN_RECURRENCE": 2,
    "TIME_STEP": 2,
    "TREND_PERCENT": 900,
    "BASELINE": 10,
    "MIN_DURATION": 2,
    "MAX_DURATION": 2,
    "START_DATE": str(day(2)),
    "END_DATE": str(day(26)),
    "FIRST_RUN": str(day(26)),
    "OUTCOMES": ["cases", "more"],
    "COVARIATES": ["more"],
    "STRATA": ["type"],
    "SERIES": "type",
}
"""A value for each setting that is neither its default nor that of the runs below."""
NEED_OTHER_DATA = [(name, model) for name in ("spacetime", "replay") for model in (1, 3, 4, 5, 6)]
TOO_COARSE = [{"TIME_UNIT": 2}, {"TIME_UNIT": 3}]


def other_values(definition):
    """Every other option of a choice, and one other value of anything else."""
    if definition.type() == "enum":
        return [n for n in range(len(definition.options())) if n != definition.defaultValue()]
    if definition.type() in ("number", "datetime"):
        return [OTHER[definition.name()]]
    return [definition.type() == "boolean" or OTHER.get(definition.name(), "other")]


def outcome_of(algorithm, values):
    """The analysis with its data, or None if it is refused, and all that the user is told."""
    told = []
    try:
        given = Arguments(algorithm, values, QgsProcessingContext())
        analysis = checked_analysis(given, told.append)
    except InputError as error:
        return None, str(error)
    return (analysis, analysis.data), " ".join(told)


def methods_of(algorithm):
    """The values that choose each of its models, windows and corrections."""
    found = [{}]
    for name in ("MODEL", "WINDOW", "METHOD", "CORRECTION"):
        if definition := algorithm.parameterDefinition(name):
            found = [{**one, name: n} for one in found for n in range(len(definition.options()))]
    return found


@pytest.mark.parametrize("name", SCANS)
def test_each_parameter_changes_the_analysis_or_is_named(name, plugin):
    algorithm, tried = plugin.provider.algorithm(name), 0
    ours = {
        one.name(): one
        for other in (*plugin.provider.algorithms(), algorithm)
        for one in other.parameterDefinitions()
    }
    own_outputs = {one.name() for one in algorithm.destinationParameterDefinitions()}
    for method in methods_of(algorithm):
        before, told = outcome_of(algorithm, method)
        assert before is None or told == ""
        names = ours if not tried else offered(algorithm, ours)  # The others are never taken.
        for parameter in names.keys() - own_outputs - method.keys() if before else ():
            for value in other_values(ours[parameter]):
                after, told = outcome_of(algorithm, {**method, parameter: value})
                named = re.search(rf"\b{parameter}\b", told)
                assert named or after not in (None, before), (method, parameter, value, told)
                tried += 1
    assert tried > 60


def small_run(name, values):
    areas = [
        {**row, "more": 5 + n % 7, "cases": row["cases"] + n % 3}
        for n, row in enumerate(squares(4))
    ]
    cases = [row for row in line_list(()) if row["id"] < "016" and row["date"] <= str(day(27))]
    usual = {"ID_FIELD": "id", "CASES": "cases", "POPULATION": "population", "REPLICATES": 9}
    usual.update(HOTSPOT="cases > 30", TOTAL_CASES=60, TRIALS=3, MAX_AREAS=3)
    if name == "values":
        usual["VALUE"] = "cases"
    if name in ("spacetime", "replay"):
        usual.update(CASE_TABLE=make_layer(cases, "None"), CASE_ID="id", CASE_DATE="date")
        usual.update(MAX_DURATION=3, FIRST_RUN=str(day(25)), MIN_RECURRENCE=1)
        usual["SIGNALS"] = "TEMPORARY_OUTPUT"
    if "OUTCOMES" in values:
        del usual["CASES"]
    return run(name, areas, REPORT="TEMPORARY_OUTPUT", **{**offered(name, usual), **values})


@pytest.mark.parametrize("name", [name for name in SCANS if name != "satscan"])
def test_analyses_that_differ_reach_the_core_and_read_differently(
    name, plugin, monkeypatch, without_numba
):
    calls = []

    def noting(function):
        def call(*parts, progress, **keywords):
            calls.append(pickle.dumps((parts, keywords)))
            return function(*parts, progress=progress, **keywords)

        return call

    for function in ("scan", "two_stage", "simulate_power"):
        monkeypatch.setattr(public, function, noting(getattr(public, function)))
    algorithm, settings = plugin.provider.algorithm(name), Analysis().settings()
    start = {"CORRECTION": 2} if name == "semiparametric" else {}
    changes = [
        {one.name(): value}
        for one in algorithm.parameterDefinitions()
        if setting_of(one) in settings
        for value in other_values(one)
        if start.get(one.name()) != value and (one.name(), value) != ("TREND", 3)
    ]
    changes += [{"TREND": 3, "TREND_PERCENT": n} for n in (-5, 90) if algorithm.START.in_time]
    changes += [{"WEIGHT": "more"}] if name == "values" else []
    changes += [{"CORRECTION": 0}] if start else []
    changes += [{"MODEL": 2, "STRATA": ["type"]}] if algorithm.START.in_time else []
    scans, paragraphs = {}, {}
    for change in [{}, *changes]:
        analysis, told = outcome_of(algorithm, {**start, **change})
        needs_other_data = (name, change.get("MODEL")) in NEED_OTHER_DATA or change in TOO_COARSE
        if analysis is None or told or needs_other_data:
            continue
        calls.clear()
        report = small_run(name, {**start, **change}).report
        paragraph = html.unescape(re.search(r"<h2>Method.*?<p>(.*?)</p>", report, re.S)[1])
        if change != {"TIME_UNIT": 0}:  # That is what the dates give anyway.
            assert paragraphs.setdefault(paragraph, change) == change
        # These data have no missing values and no gaps, and the cost is worked out afterwards.
        if change != {"TIME_UNIT": 0} and not change.keys() & {
            "MISSING",
            "TOLERANCE",
            "COST_RATIO",
        }:
            assert scans.setdefault(tuple(calls), change) == change
    assert len(paragraphs) >= 9


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("connected", {"RESTRICT_ALPHA": 0.2}),
        ("spacetime", {"RESTRICT_ALPHA": 0.2}),
        ("spacetime", {"COVARIATES": ["more"]}),
        ("spacetime", {"MAX_AREAS": 4, "WINDOW": 3}),
        ("flexible", {"MAX_SHARE": 50}),
        ("flexible", {"OUTCOMES": ["cases", "more"], "CASES": "cases"}),
        ("circular", {"MAX_AREA": 4}),
        ("power", {"MIN_RISK": 2, "BORDER": 100}),
    ],
)
def test_an_option_that_plays_no_part_warns_and_the_script_still_runs(name, values):
    ignored, *others = values
    found = small_run(name, values)
    assert re.search(rf"{ignored}\)? was not used", found.warnings)
    plain = small_run(name, {**{key: values[key] for key in others}, ignored: None})
    figure = "POWER" if name == "power" else "LLR"
    assert found[figure] == plain[figure]


def test_ellipses_take_the_restriction_in_the_scan_and_in_power():
    wide = {"MAX_AREAS": 8, "ALPHA": 1}
    plain, restricted = (small_run("elliptic", {**wide, "RESTRICT_ALPHA": a}) for a in (None, 0.01))
    assert restricted.clusters[0]["n_areas"] < plain.clusters[0]["n_areas"] or (
        len(restricted.clusters) < len(plain.clusters)
    )
    power = small_run("power", {"METHOD": 2, "RESTRICT_ALPHA": 0.2, "ALPHA": 0.1})
    assert power.warnings == ""
    assert "mid-p below 0.2" in power.report


def test_each_of_several_outcomes_has_its_own_regression():
    both = {"OUTCOMES": ["cases", "more"], "COVARIATES": ["population"]}
    together = small_run("circular", both)
    for name in both["OUTCOMES"]:
        alone = small_run("circular", {"CASES": name, "COVARIATES": ["population"]})
        (ratio,) = re.findall("Rate ratio of.*", alone.log)
        assert ratio in together.log.split(f'those of "{name}"')[1].split("those of")[0]


@pytest.mark.parametrize("name", ["elliptic", "spacetime", "connected"])
def test_an_analysis_gives_back_the_parameters_that_make_it(name, plugin):
    algorithm, context = plugin.provider.algorithm(name), QgsProcessingContext()
    values = offered(
        name, {"METHOD": 3, "DIRECTION": 2, "TREND": 2, "MAX_SHARE": 20, "SECONDARY": 0}
    )
    analysis = analysis_of(Arguments(algorithm, values, context))
    again = parameters_of(analysis, algorithm)
    assert values.items() <= again.items()
    assert analysis_of(Arguments(algorithm, again, context)) == analysis


def test_the_page_of_combinations_is_current():
    written = (resources.ROOT / "docs" / "combinations.md").read_text("utf-8")
    assert written == combinations.page(), "run scripts/reference"
