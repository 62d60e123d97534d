"""Case and population tables, to be joined to the areas."""

from .define import Parameter, Use, choice, field, fields, layer


def cases(use: Use) -> list[Parameter]:
    table = "CASE_TABLE"
    return [
        layer(table, "Case table", "A row for each case or count of cases, or points.", True, use),
        field(
            "CASE_ID",
            "Area id in the case table",
            "Leave it empty if the cases are points, to count them in the polygons.",
            True,
            use,
            table,
        ),
        field(
            "CASE_COUNT", "Cases in each row", "Without it, each row is one case.", True, use, table
        ),
    ]


def population(use: Use) -> list[Parameter]:
    table = "POPULATION_TABLE"
    text = "A row for each area and stratum. It may be the case table again."
    return [
        layer(table, "Population table", text, True, use),
        field(
            "POPULATION_ID",
            "Area id in the population table",
            "It is matched to the areas' id field.",
            True,
            use,
            table,
        ),
        field(
            "POPULATION_COUNT",
            "People in each row",
            "The people, or person-years, at risk.",
            True,
            use,
            table,
        ),
    ]


def strata(use: Use) -> Parameter:
    text = "Fields such as age group and sex, with the same names in both tables."
    return fields("STRATA", "Strata", text, use, "CASE_TABLE")


def rules(use: Use) -> list[Parameter]:
    return [
        choice(
            "OUTSIDE",
            "Rows beyond the map",
            ["Stop and name them", "Leave them out"],
            "For a table of a wider region than the map. The log says how many were left out. A "
            "misspelt id is left out too, so read the names first.",
            use=use,
        ),
        choice(
            "REPEATS",
            "Equal populations",
            ["Judge by the table", "Count them once", "Sum them"],
            "For rows of one area and stratum with the same population. A table by cause repeats "
            "it on each row, and a table by sex has parts of it. In doubt, the run asks.",
            use=Use.RARE,
        ),
    ]


def counts(use: Use) -> list[Parameter]:
    return [
        *cases(use),
        *population(use),
        strata(use),
        fields(
            "CASE_COLUMNS",
            "Or columns of cases",
            "For a wide table with one stratum a column, in place of the cases in each row.",
            Use.RARE,
            "CASE_TABLE",
        ),
        fields(
            "POPULATION_COLUMNS",
            "Or columns of people",
            "For a wide table. They are paired with the columns of cases in order. Beside a long "
            "case table, their names are the values of its last stratum.",
            Use.RARE,
            "POPULATION_TABLE",
        ),
        *rules(Use.RARE),
    ]
