"""The outputs that scans share."""

from collections.abc import Sequence

from qgis.core import QgsProcessingParameterFolderDestination

from .define import Parameter, Source, Use, described, file_output, sink


def report() -> Parameter:
    text = "One self-contained web page with the map, the results in words, and the settings."
    return file_output("REPORT", "Report", "HTML files (*.html)", text, usual=True)


def figure() -> Parameter:
    formats = "PNG files (*.png);;PDF files (*.pdf);;SVG files (*.svg)"
    text = "A finished map, with a title, legend, table and scale bar, as PNG, PDF or SVG."
    return file_output("FIGURE", "Map", formats, text, usual=False)


def members(usual: bool = True) -> Parameter:
    text = "One feature for each cluster and area, with the area's own cases in the cluster."
    return sink("MEMBERS", "Cluster members", Source.TypeVectorAnyGeometry, text, True, usual)


def timeline() -> Parameter:
    text = "The cases and the expected cases in each cluster's areas, in every step."
    return sink("TIMELINE", "Timeline", Source.TypeVector, text, True, False)


def line_list() -> Parameter:
    text = "The case table's rows that lie in a significant cluster, with all their fields."
    return sink("LINE_LIST", "Line list", Source.TypeVectorAnyGeometry, text, True, False)


def satscan_folder() -> Parameter:
    folder = QgsProcessingParameterFolderDestination(
        "SATSCAN_FOLDER", "Folder for SaTScan", None, True, False
    )
    text = "The same analysis in SaTScan's files, to check it there: open analysis.prm in SaTScan."
    return described(folder, text, Use.RARE)


def scan(windows: bool = False, more: Sequence[Parameter] = ()) -> list[Parameter]:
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
        text = (
            "The circle, ellipse or outline of each cluster, which a map of points needs. With a "
            "network, the stretches of line within the cluster's reach."
        )
        outputs.append(sink("WINDOWS", "Windows", anything, text, True, False))
    return [*outputs, *more, report(), figure()]
