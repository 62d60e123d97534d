"""clusterscan:expected"""

from functools import partial
from typing import Any

from qgis.core import QgsProcessingParameterField

from .base import PREPARE, Algorithm
from .parameters import data
from .parameters.define import Parameter, Source, described, field, layer, sink
from .run.job import Job


class Expected(Algorithm):
    ID = "expected"
    TITLE = "Expected counts"
    GROUP = PREPARE
    SUMMARY = "Joins case and population tables to the areas, allowing for age, sex or any strata."
    HELP = (
        "An area's expected count is what it would have if each of its strata had that stratum's "
        "rate over all areas (indirect standardisation). Give the output's cases and expected "
        "fields to any scan.",
        "Tables may be layers, spreadsheets or CSV files. No case is dropped: a row that matches "
        "no area stops the run, and is named.",
    )
    TEXTS = (
        ("CASES_FIELD", "Name of the cases field"),
        ("POPULATION_FIELD", "Name of the population field"),
        ("EXPECTED_FIELD", "Name of the expected field"),
    )

    def parameters(self) -> list[Parameter]:
        strata = QgsProcessingParameterField(
            "STRATA", "Strata", None, "CASE_TABLE", allowMultiple=True, optional=True
        )
        return [
            *data.study(),
            layer("CASE_TABLE", "Case table", "A row for each case or count of cases, or points."),
            field(
                "CASE_ID",
                "Area id in the case table",
                "Leave it empty if the cases are points, to count them in the polygons.",
                parent="CASE_TABLE",
            ),
            field(
                "CASE_COUNT",
                "Cases in each row",
                "Without it, each row is one case.",
                parent="CASE_TABLE",
            ),
            layer("POPULATION_TABLE", "Population table", "A row for each area and stratum."),
            field(
                "POPULATION_ID",
                "Area id in the population table",
                "It is matched to the areas' id field.",
                optional=False,
                parent="POPULATION_TABLE",
            ),
            field(
                "POPULATION_COUNT",
                "People in each row",
                "The people, or person-years, at risk.",
                optional=False,
                parent="POPULATION_TABLE",
            ),
            described(
                strata, "Fields such as age group and sex, with the same names in both tables."
            ),
            sink(
                "OUTPUT",
                "Areas with expected counts",
                Source.TypeVectorAnyGeometry,
                "The areas, with the fields cases, population, expected and obs_exp.",
            ),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..layers.tables import strata
        from ..results.features import standardised_features
        from ..results.styles import style_ratio
        from .run import reading

        given = job.arguments
        study = reading.study(job)
        job.log.phase("Joining the tables", 80)
        cases, people = (
            strata.Source(
                given.table(f"{of}_TABLE"), given.text(f"{of}_ID"), given.text(f"{of}_COUNT")
            )
            for of in ("CASE", "POPULATION")
        )
        counts = strata.standardise(study, cases, people, given.fields("STRATA"))
        job.log.phase("Preparing the results", 95)
        features = standardised_features(study, counts._asdict())
        style = partial(style_ratio, features.names["obs_exp"])
        job.outputs.add_layer(
            "OUTPUT", features, f"Expected counts: {study.rows.layer.name}", style
        )
        names = {f"{name.upper()}_FIELD": features.names[name] for name in counts._fields}
        return {**job.outputs.write(), **names}
