"""clusterscan:expected"""

from functools import partial
from typing import Any

from .algorithm import PREPARE, Algorithm
from .parameters import data, tables
from .parameters.define import Parameter, Source, Use, sink
from .run.job import Job


class ExpectedCounts(Algorithm):
    ID = "expected"
    TITLE = "Expected counts"
    GROUP = PREPARE
    SUMMARY = "Joins case and population tables to the areas, allowing for age, sex or any strata."
    HELP = (
        "An area's expected count is what it would have if each of its strata had that stratum's "
        "rate over all areas (indirect standardisation). Give the output's cases and expected "
        "fields to any scan.",
        "Tables may be layers, spreadsheets or CSV files. Totals, notes and a population repeated "
        "on each row are recognised, and the log says what was left out.",
        "Covariates allow for any other field of the areas. For those alone, no table is needed: "
        "choose the areas' own cases and population under the advanced parameters.",
    )
    BASIC = (
        "INPUT ID_FIELD CASE_TABLE CASE_ID CASE_COUNT POPULATION_TABLE POPULATION_ID "
        "POPULATION_COUNT STRATA COVARIATES"
    )
    MANUAL = "data#separate-tables-age-and-sex"
    TEXTS = (
        ("CASES_FIELD", "Name of the cases field"),
        ("POPULATION_FIELD", "Name of the population field"),
        ("EXPECTED_FIELD", "Name of the expected field"),
    )

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            *tables.counts(Use.COMMON),
            data.missing(),
            data.covariates(Use.COMMON),
            data.cases(Use.RARE),
            *data.at_risk(Use.RARE),
            sink(
                "OUTPUT",
                "Areas with expected counts",
                Source.TypeVectorAnyGeometry,
                "The areas, with the fields cases, population, expected and obs_exp.",
            ),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..results.map.features import standardised_features
        from ..results.map.styles import style_ratio
        from .reading import counting

        study, numbers, _ = counting.counts(job)
        weights = numbers["expected" if "expected" in numbers else "population"]
        counts = {
            "cases": numbers["cases"],
            "population": numbers.get("population", weights * float("nan")),
            "expected": weights * (numbers["cases"].sum() / (weights.sum() or 1)),
        }
        job.log.phase("Preparing the results", 95)
        features = standardised_features(study, counts)
        style = partial(style_ratio, features.names["obs_exp"])
        job.outputs.add_layer(
            "OUTPUT", features, f"Expected counts: {study.rows.layer.name}", style
        )
        names = {f"{name.upper()}_FIELD": features.names[name] for name in counts}
        return {**job.outputs.write(), **names}
