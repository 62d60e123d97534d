"""What the rows of a dated table stand for. Each default leaves that to the table."""

from .define import Parameter, Use, choice, field


def parts_of_dates() -> list[Parameter]:
    return [
        field(
            "CASE_YEAR",
            "Year of the cases",
            "For a table whose date is only a week, a month or a quarter, with the year beside it.",
            use=Use.RARE,
            parent="CASE_TABLE",
        ),
        field(
            "CASE_END",
            "Last day of each row",
            "For a table with the first and the last day of each period. The date of the cases is "
            "then the first.",
            use=Use.RARE,
            parent="CASE_TABLE",
        ),
    ]


def meanings() -> list[Parameter]:
    return [
        choice(
            "DATE_MEANS",
            "A date stands for",
            [
                "Judge by the column and its name",
                "That day alone",
                "The first day of its period",
                "The last day of its period",
            ],
            "For dates that are spaced like periods, such as every Sunday or every 1 April. The "
            "log says how they were read.",
            use=Use.RARE,
        ),
        choice(
            "WEEKS",
            "Week numbers",
            ["ISO, from Monday", "Epidemiological, from Sunday"],
            "For dates such as 2024-W05 or 202405. Epidemiological (MMWR) weeks are usual in the "
            "Americas, and in some years their numbers differ from ISO's by one.",
            use=Use.RARE,
        ),
        choice(
            "COUNTS",
            "Counts",
            ["Judge by the table", "New cases", "Running totals"],
            "A running total holds all of an area's cases so far. Its first is the starting point, "
            "and each rise is new cases. If the counts look like totals, the run asks.",
            use=Use.RARE,
        ),
        choice(
            "NEGATIVE",
            "Negative counts",
            ["Stop and name them", "Take them from earlier cases"],
            "Corrections are summed within each day, week or month of the scan. This is for a sum "
            "that is still below 0. It is taken from the area's earlier cases, latest first.",
            use=Use.RARE,
        ),
        choice(
            "GAPS",
            "Periods with no row",
            ["No cases", "Not reported"],
            "For areas that start to report late, stop or pause. If they are not reported, nobody "
            "is at risk in an area while it has no row, or a blank one. The table must then have a "
            "row of 0 wherever there was no case.",
            use=Use.RARE,
        ),
    ]
