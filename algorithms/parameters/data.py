"""Where the data are: the areas, and their fields of counts or values."""

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterString,
)

from ...core.catalogue import MODELS
from . import tables
from .define import Parameter, Source, Use, choice, described, field, fields


def study() -> list[Parameter]:
    kinds = [Source.TypeVector]  # Beside any kind of shape, QGIS 3.22 would list no tables.
    centre = (
        "For a table, the coordinates of each row. Fields with names like longitude and latitude "
        "are found without being chosen. For shapes, each area's own centre in the layer's CRS, "
        "such as a population centroid, in place of the shape's centroid."
    )
    return [
        described(
            QgsProcessingParameterFeatureSource("INPUT", "Areas", kinds),
            "Polygons, points, or a table with coordinates. Invalid polygons are repaired in a "
            "copy, not in the layer.",
        ),
        field(
            "ID_FIELD",
            "Id field",
            "Identifies the areas in tables, messages and links. Rows with the same id are one "
            "area, and their counts are summed. Without it, each feature is an area.",
        ),
        names(),
        field("X_FIELD", "X, or longitude", centre, use=Use.RARE),
        field("Y_FIELD", "Y, or latitude", centre, use=Use.RARE),
        described(
            QgsProcessingParameterCrs(
                "COORDINATES_CRS", "CRS of the coordinates", "EPSG:4326", True
            ),
            "For a table with coordinates. By default they are degrees of longitude and latitude.",
            Use.RARE,
        ),
    ]


def names() -> Parameter:
    return field(
        "NAME_FIELD",
        "Name field",
        "The areas' names. They say where each cluster is, in the legend, the table, the report "
        "and messages, and change no result.",
    )


def cases(use: Use = Use.COMMON) -> Parameter:
    return field(
        "CASES", "Cases", "The number of cases in each area: a count, not a rate.", use=use
    )


def population(use: Use = Use.COMMON) -> Parameter:
    return field(
        "POPULATION",
        "Population",
        "The people (or person-years) at risk in each area, the cases included.",
        use=use,
    )


def at_risk(use: Use = Use.COMMON) -> list[Parameter]:
    return [
        population(use),
        field(
            "EXPECTED",
            "Or expected cases",
            "In place of the population: the cases expected in each area, for instance allowing "
            "for age and sex (see Expected counts). They are scaled to the total of cases.",
            use=use,
        ),
    ]


def missing() -> Parameter:
    return choice(
        "MISSING",
        "Missing values",
        {
            "stop": "Stop and name the areas",
            "zero": "Count missing cases as zero",
            "leave_out": "Leave those areas out",
        },
        "What to do with NULLs and withheld values such as <5 or *. Counting withheld cases as "
        "zero understates the risk in small areas. The log says what was done.",
        use=Use.RARE,
    )


def covariates(use: Use) -> Parameter:
    return fields(
        "COVARIATES",
        "Covariates",
        "Fields of the areas to allow for, such as deprivation, by Poisson regression. A text "
        "field is categorical. The log gives their rate ratios.",
        use,
    )


def outcomes() -> list[Parameter]:
    return [
        fields(
            "OUTCOMES",
            "Or several outcomes",
            "In place of the cases: several fields of cases, scanned together. No case may be "
            "counted in two.",
            Use.RARE,
        ),
        fields(
            "POPULATIONS",
            "Population of each outcome",
            "One field for each outcome, in their order. Without them, the population serves all.",
            Use.RARE,
        ),
    ]


def counts() -> list[Parameter]:
    model = choice(
        "MODEL",
        "Model",
        {key: MODELS[key].name for key in ("poisson", "bernoulli")},
        "Poisson suits a rare outcome in a population. Bernoulli suits cases and controls, or a "
        "common outcome, and needs whole counts and controls, or a population that includes "
        "the cases.",
        use=Use.RARE,
    )
    controls = field(
        "CONTROLS",
        "Or controls",
        "In place of the population, for the Bernoulli model: the people who are not cases.",
        use=Use.RARE,
    )
    return [
        cases(),
        *at_risk(),
        controls,
        model,
        missing(),
        *tables.counts(Use.RARE),
        covariates(Use.RARE),
    ]


def values(optional: bool = False) -> list[Parameter]:
    return [
        field(
            "VALUE", "Value", "The measurement, survival time or category of each row.", optional
        ),
        field(
            "COUNT",
            "Observations in each row",
            "How many observations have the row's value. Without it, each row is one.",
        ),
    ]


def censored(name: str, parent: str) -> Parameter:
    return field(
        name,
        "Censored (1 = no event)",
        "For survival times. 1, true or yes where the time is censored: the event had not "
        "happened when follow-up ended. 0, false or no where it happened. A field in which "
        "1 means died is the opposite of this. Without it, every time ends in the event.",
        parent=parent,
    )


def categories(use: Use) -> Parameter:
    return described(
        QgsProcessingParameterString("CATEGORIES", "Order of categories", optional=True),
        "For ordered categories that are text: their names from lowest to highest, with "
        "commas (or semicolons) between them. Numbers need no list.",
        use,
    )
