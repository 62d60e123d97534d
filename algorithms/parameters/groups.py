"""The groups of parameters that algorithms share. Their names and numbers are public."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFeatureSource

from .define import (
    Parameter,
    Source,
    Use,
    choice,
    described,
    field,
    file_output,
    layer,
    number,
    sink,
)

DEFAULT_SEED = 12345678
DIRECTIONS = ("high", "low", "both")
SECONDARY_RULES = ("remaining", "centres")


def study() -> list[Parameter]:
    kinds = [Source.TypeVectorPolygon, Source.TypeVectorPoint]
    centre = (
        "Each area's own centre, such as a population centroid, in the layer's CRS. Give both X "
        "and Y, or neither to use the centroids of the shapes."
    )
    return [
        described(
            QgsProcessingParameterFeatureSource("INPUT", "Areas", kinds),
            "Polygons or points. Invalid polygons are repaired in a copy, not in the layer.",
        ),
        field(
            "ID_FIELD",
            "Id field",
            "Names the areas in messages, reports and links. Rows with the same id are one area, "
            "and their counts are summed. Without it, each feature is an area.",
        ),
        field("X_FIELD", "X of the centre", centre, use=Use.ADVANCED),
        field("Y_FIELD", "Y of the centre", centre, use=Use.ADVANCED),
    ]


def cases(optional: bool = False) -> Parameter:
    text = "The number of cases in each area: a count, not a rate."
    parameter = field("CASES", "Cases", text, optional)
    if not optional:
        # Otherwise the toolbox preselects the layer's first field.
        parameter.setGuiDefaultValueOverride("cases")
    return parameter


def population() -> Parameter:
    return field(
        "POPULATION",
        "Population",
        "The people (or person-years) at risk in each area, the cases included.",
    )


def at_risk() -> list[Parameter]:
    return [
        population(),
        field(
            "EXPECTED",
            "Or expected cases",
            "In place of the population: the cases expected in each area, for instance allowing "
            "for age and sex (see Expected counts). They are scaled to the total of cases.",
        ),
    ]


def missing() -> Parameter:
    return choice(
        "MISSING",
        "Missing values",
        ["Stop and name the areas", "Count missing cases as zero", "Leave those areas out"],
        "What to do with NULLs and withheld values such as <5 or *. Counting withheld cases as "
        "zero understates the risk in small areas. The log says what was done.",
        use=Use.RARE,
    )


def counts() -> list[Parameter]:
    model = choice(
        "MODEL",
        "Model",
        ["Poisson", "Bernoulli"],
        "Poisson suits a rare outcome in a population. Bernoulli suits cases and controls, or a "
        "common outcome, and needs whole counts and a population that includes the cases.",
        use=Use.RARE,
    )
    return [cases(), *at_risk(), model, missing()]


def values(optional: bool = False) -> list[Parameter]:
    return [
        field("VALUE", "Value", "The measurement, or the category, of each row.", optional),
        field(
            "COUNT",
            "Observations in each row",
            "How many observations have the row's value. Without it, each row is one.",
        ),
    ]


def contiguity() -> list[Parameter]:
    return [
        choice(
            "CONTIGUITY",
            "Neighbours share",
            ["Any point (queen)", "An edge (rook)"],
            "When two polygons are neighbours. Points are linked by Delaunay triangulation.",
            use=Use.RARE,
        ),
        number(
            "TOLERANCE",
            "Tolerance for gaps (m)",
            None,
            (0.0, None),
            "Polygons this close count as touching. Rook needs a shared stretch above ten times "
            "this. By default it is a millionth of a typical area's width.",
            Use.ADVANCED,
        ),
        layer(
            "NEIGHBOURS",
            "Neighbour links",
            "Links to use in place of the geometry: the layer from Build neighbours, or any table "
            "with from_id and to_id. A line without ids links the areas at its ends.",
            optional=True,
            use=Use.ADVANCED,
        ),
    ]


def size(max_areas: int | None = None) -> list[Parameter]:
    return [
        number(
            "MAX_AREAS",
            "Most areas in a cluster",
            max_areas,
            (1, None),
            "K: a cluster lies among the K areas nearest its centre, the centre included. The "
            "flexible scan takes 15 by default and up to 64, or more with a restriction level.",
            Use.COMMON if max_areas else Use.RARE,
        ),
        number(
            "MAX_RADIUS",
            "Largest radius (m)",
            None,
            (0.0, None),
            "How far an area's centre may be from the cluster's centre. In metres, or in the "
            "layer's units if it has no CRS.",
            Use.RARE,
        ),
    ]


def largest_share(use: Use = Use.COMMON) -> list[Parameter]:
    return [
        number(
            "MAX_SHARE",
            "Largest share (%)",
            50,
            (0.0, 100),
            "The most that a circle or ellipse may hold of the population, the expected cases or "
            "the observations. Choose it before you look at the result.",
            use,
        ),
        number(
            "MIN_CASES",
            "Fewest cases in a high cluster",
            2,
            (0, None),
            "Keeps a single case from being called a cluster. For values, it counts observations.",
            Use.ADVANCED,
        ),
    ]


def nested() -> list[Parameter]:
    secondary = choice(
        "SECONDARY",
        "Secondary clusters",
        ["Best remaining window (as FleXScan)", "Best window of each centre (as SaTScan)"],
        "Which windows may be further clusters. Either way they share no area with a better one.",
        1,
        Use.ADVANCED,
    )
    return [*size(), *largest_share(), secondary]


def restriction() -> Parameter:
    return number(
        "RESTRICT_ALPHA",
        "Restriction level",
        None,
        (0.0, 1),
        "Tango's restricted ratio: only areas whose own mid-p is below this may be in a cluster, "
        "so that it does not swallow ordinary areas. 0.2 is usual.",
        Use.RARE,
    )


def penalty() -> Parameter:
    return number(
        "PENALTY",
        "Penalty for long ellipses",
        0.5,
        (0.0, 100),
        "Favours round clusters over long ones: 0 is none, 0.5 medium and 1 strong.",
        Use.RARE,
    )


def two_stages() -> list[Parameter]:
    return [
        number(
            "CELL_ALPHA",
            "Level for flagging an area",
            0.05,
            (0.0, 1),
            "The two-stage test flags an area whose own p-value is below this. Try 0.1 for a "
            "weak excess.",
            Use.RARE,
        ),
        number(
            "BETA",
            "Threshold for junctions",
            0.001,
            (0.0, 1),
            "The binomial two-stage test may cross one unflagged area, a junction, while the "
            "chance of having missed a neighbour is at least this. 1 allows no junction.",
            Use.RARE,
        ),
    ]


def inference(direction: int = 0, directions: int = 3) -> list[Parameter]:
    return [
        choice(
            "DIRECTION",
            "Look for",
            ["High clusters", "Low clusters", "Both"][:directions],
            "Places with more than expected, or with less.",
            direction,
        ),
        number(
            "REPLICATES",
            "Replicates",
            999,
            (9, 99_999),
            "How many random maps without a cluster the result is compared with. With 999 the "
            "smallest p-value is 0.001.",
            Use.RARE,
        ),
        number(
            "ALPHA",
            "Significance level",
            0.05,
            (0.0, 1),
            "Clusters with a p-value up to this are significant and are written. The most likely "
            "cluster always is written. 1 writes them all.",
            Use.RARE,
        ),
        number(
            "SEED",
            "Random seed",
            DEFAULT_SEED,
            (0, 2**31 - 1),
            "The same input and seed give the same p-values.",
            Use.ADVANCED,
        ),
        number(
            "THREADS",
            "Threads",
            0,
            (0, 1024),
            "How many processor cores to use. 0 uses all. The result is the same.",
            Use.ADVANCED,
        ),
    ]


def report() -> Parameter:
    text = "One self-contained web page with the map, the results in words, and the settings."
    return file_output("REPORT", "Report", "HTML files (*.html)", text, usual=True)


def scan_outputs(windows: bool = False) -> list[Parameter]:
    anything = Source.TypeVectorAnyGeometry
    outputs = [
        sink(
            "OUTPUT",
            "Areas",
            anything,
            "Every input feature, with its cluster and its own figures.",
        ),
        sink("CLUSTERS", "Clusters", anything, "One feature for each cluster.", optional=True),
    ]
    if windows:
        text = "The circle or ellipse of each cluster, which a map of points needs."
        outputs.append(sink("WINDOWS", "Windows", Source.TypeVectorPolygon, text, True, False))
    return [*outputs, report()]
