"""The outputs that scans share."""

from .define import Parameter, Source, file_output, sink


def report() -> Parameter:
    text = "One self-contained web page with the map, the results in words, and the settings."
    return file_output("REPORT", "Report", "HTML files (*.html)", text, usual=True)


def scan(windows: bool = False) -> list[Parameter]:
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
