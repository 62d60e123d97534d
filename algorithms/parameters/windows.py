"""Which sets of areas a method tries: their links, their size and their shape."""

from __future__ import annotations

from ...core.catalogue import WINDOWS
from . import reporting
from .define import Parameter, Use, choice, layer, number


def titles(*keys: str) -> dict[str, str]:
    """Some window families of the catalogue, as the options of a choice."""
    return {key: WINDOWS[key].title for key in keys}


def contiguity() -> list[Parameter]:
    return [
        choice(
            "CONTIGUITY",
            "Neighbours share",
            {"queen": "Any point (queen)", "rook": "An edge (rook)"},
            "When two polygons are neighbours. Points are linked by Delaunay triangulation.",
            use=Use.RARE,
        ),
        tolerance(),
        layer(
            "NEIGHBOURS",
            "Neighbour links",
            "Links to use in place of the geometry: the layer from Build neighbours, or any table "
            "with from_id and to_id. A line without ids links the areas at its ends.",
            optional=True,
            use=Use.RARE,
        ),
    ]


def tolerance() -> Parameter:
    return number(
        "TOLERANCE",
        "Tolerance for gaps (m)",
        None,
        (0.0, None),
        "Polygons this close count as touching, and a line of a network that ends this close to "
        "another connects to it. Rook also needs polygons to run along each other. By default it "
        "is a millionth of a typical area's width, or of a typical segment's length.",
        Use.RARE,
    )


def size(max_areas: int | None = None) -> list[Parameter]:
    return [
        number(
            "MAX_AREAS",
            "Most areas in a cluster",
            max_areas,
            (1, None),
            "K: a cluster lies among the K areas nearest its centre, the centre included. The "
            "flexible scan takes 15 by default and up to 128, or more with a restriction level. "
            "For the connected scans it limits only the number.",
            Use.COMMON if max_areas else Use.RARE,
        ),
        number(
            "MAX_RADIUS",
            "Largest radius (m)",
            None,
            (0.0, None),
            "How far an area's centre may be from the cluster's centre. In metres, or in the "
            "layer's units if it has no CRS. Along a network with a cost, it is in that cost's "
            "units.",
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
            "The most that a window may hold of the population, the expected cases or the "
            "observations. Choose it before you look at the result. Flexible windows have no such "
            "limit.",
            use,
        ),
        number(
            "MIN_CASES",
            "Fewest cases in a high cluster",
            2,
            (0, None),
            "Keeps a single case from being called a cluster. For values it counts observations, "
            "and for survival times events.",
            Use.RARE,
        ),
    ]


def nested() -> list[Parameter]:
    return [*size(), *largest_share(), reporting.secondary(), *reporting.what_is_reported()]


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
