"""Where windows are centred, and how their distances are measured."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFeatureSource

from .define import Parameter, Source, Use, described, field


def network() -> list[Parameter]:
    lines = QgsProcessingParameterFeatureSource(
        "NETWORK", "Measure along these lines", [Source.TypeVectorLine], optional=True
    )
    return [
        described(
            lines,
            "Streets, rivers or any other lines. Distance is then the shortest way along them, "
            "plus the way from each area's centre to the nearest line. Lines connect where they "
            "share a vertex, or where one ends within the tolerance of another.",
            Use.RARE,
        ),
        field(
            "NETWORK_COST",
            "Cost of each line",
            "A field with the cost of travelling each whole line, such as minutes, in place of "
            "its length. The largest radius is then in these units.",
            use=Use.RARE,
            parent="NETWORK",
        ),
    ]


def sites() -> Parameter:
    shapes = QgsProcessingParameterFeatureSource(
        "CENTRES", "Only around these sites", [Source.TypeVectorAnyGeometry], optional=True
    )
    return described(
        shapes,
        "Suspected sources, as points, lines or polygons. Windows are centred on them alone, which "
        "finds an excess there more often. Choose them before you look at the cases, or the "
        "p-values are too small. A field called name names them.",
        Use.RARE,
    )
