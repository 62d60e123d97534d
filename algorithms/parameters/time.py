"""Dated data, the study period, and the cylinders that are tried."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDateTime

from ...core.catalogue import LISTED_MODELS, MODELS
from . import data, places, reporting, row_meanings, tables, windows
from .define import Parameter, Use, choice, described, field, fields, number, switch


def date(name: str, title: str, text: str, optional: bool = True) -> Parameter:
    kind = QgsProcessingParameterDateTime.Type.Date
    return described(QgsProcessingParameterDateTime(name, title, kind, optional=optional), text)


def _of_cases(name: str, title: str, text: str, use: Use) -> Parameter:
    return field(name, title, text, use=use, parent="CASE_TABLE")


def dated_data() -> list[Parameter]:
    table, *of_table = tables.cases(Use.COMMON)
    own = "If the areas' own rows are the cases, as with points alone, choose that layer again."
    return [
        *data.study(),
        described(table, f"A row for each dated case or count of cases, or points. {own}"),
        *of_table,
        _of_cases(
            "CASE_DATE",
            "Date of the cases",
            "A date field, or text or numbers such as 2024-01-31, 31/1/2024, 31 Jan 2024, "
            "2024-W05, 2024-01 or 2024.",
            Use.COMMON,
        ),
        *row_meanings.parts_of_dates(),
        choice(
            "MODEL",
            "Model",
            {key: MODELS[key].title for key in LISTED_MODELS},
            "The permutation model needs no population, but cannot tell a cluster from a "
            "population that grew in one place. The models after it compare a value of each case.",
        ),
        data.population(),
        _of_cases("CASE_CONTROLS", "Controls in each row", "For the Bernoulli model.", Use.COMMON),
        _of_cases("CASE_VALUE", "Value", "The measurement, survival time or category.", Use.COMMON),
        data.censored("CASE_CENSORED", "CASE_TABLE"),
        data.categories(Use.RARE),
        *tables.population(Use.RARE),
        field(
            "POPULATION_DATE",
            "Date of the population",
            "For several censuses or yearly estimates, between which the population is "
            "interpolated. A year alone is its 1 July.",
            use=Use.RARE,
            parent="POPULATION_TABLE",
        ),
        tables.strata(Use.RARE),
        _of_cases(
            "SERIES",
            "Series",
            "A field whose values, such as syndromes, are scanned together, each against its own "
            "expected cases.",
            Use.RARE,
        ),
        fields(
            "CASE_COLUMNS",
            "Or columns of cases",
            "For a wide table, in place of the cases in each row. With no date field, each column "
            "is a period, dated by its name, such as 2019 or cases_2024_01. With a date and no "
            "area id, each column is an area, named by its id.",
            Use.RARE,
            "CASE_TABLE",
        ),
        choice(
            "DATE_ORDER",
            "Order in dates",
            ["Judge by the column", "Day, month, year", "Month, day, year", "Year, month, day"],
            "For dates like 03/04/2024, if no day above 12 settles it. In doubt, the run asks.",
            use=Use.RARE,
        ),
        *row_meanings.meanings(),
        described(
            data.missing(),
            "What to do with NULLs and withheld counts such as <5. Unless the run stops, a row "
            "with no date or no value is left out alone, not its area. The log says what was done.",
        ),
        *tables.rules(Use.RARE),
    ]


def calendar() -> list[Parameter]:
    return [
        date("START_DATE", "First day", "Of the study period. By default, that of the first case."),
        date(
            "END_DATE", "Last day", "Steps count back from it. By default, that of the last case."
        ),
        choice(
            "TIME_UNIT",
            "Time unit",
            {
                "day": "Day",
                "week": "Week",
                "month": "Month",
                "year": "Year",
                "": "As fine as the dates",
            },
            "Cases are counted in steps of this. Longer steps are much quicker.",
            default=4,
        ),
        number(
            "TIME_STEP", "Units in a step", 1, (1, None), "2 with weeks gives fortnights.", Use.RARE
        ),
        number(
            "BASELINE",
            "Baseline (steps)",
            None,
            (2, None),
            "In place of a first day: the study period is this many steps up to the last day, so "
            "that the same settings serve every day.",
            Use.RARE,
        ),
        number(
            "MIN_DURATION",
            "Shortest cluster (steps)",
            1,
            (1, None),
            "The fewest steps that a cluster lasts.",
            Use.RARE,
        ),
        number(
            "MAX_DURATION",
            "Longest cluster (steps)",
            None,
            (1, None),
            "By default, half of the study period.",
        ),
        choice(
            "TREND",
            "Allow for a trend",
            {
                "none": "No",
                "steps": "Each step has its own rate",
                "loglinear": "Log-linear",
                "given": "A given change a year",
                "quadratic": "Log-quadratic",
            },
            "Without it, a rise on the whole map shows as a cluster in the last steps. Log-linear "
            "fits a steady change, and log-quadratic a curve with one peak or trough. All are for "
            "the Poisson model, and a rate for each step is for the Bernoulli model too.",
            use=Use.RARE,
        ),
        number(
            "TREND_PERCENT",
            "Change a year (%)",
            None,
            (-100.0, None),
            "For a given trend, such as the national one. A fall of 1.4% a year is -1.4.",
            Use.RARE,
        ),
        switch(
            "AREA_RATES",
            "Each area has its own rate",
            "For the Poisson model. An area whose rate is always high is then no cluster, and only "
            "changes over time stand out.",
            Use.RARE,
        ),
        switch(
            "WEEKDAYS",
            "Allow for the day of the week",
            "For steps of a day, under the Poisson or the permutation model.",
            Use.RARE,
        ),
    ]


def cylinders() -> list[Parameter]:
    return [
        choice(
            "WINDOW",
            "Window",
            windows.titles("circular", "elliptic", "flexible", "whole_map"),
            "The shapes to try. Flexible windows are connected sets, limited only by the most "
            "areas (15 if not set) and the radius.",
        ),
        *windows.nested(),
        reporting.min_risk(
            " Under the permutation model it limits the observed cases over the expected."
        ),
        windows.penalty(),
        *windows.contiguity(),
        places.sites(),
        *places.network(),
    ]
