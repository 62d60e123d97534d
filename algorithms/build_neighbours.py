"""clusterscan:neighbours"""

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFile

from ..core.analysis import Analysis
from .algorithm import PREPARE, Algorithm
from .parameters import data, windows
from .parameters.define import Parameter, Source, described, file_output, sink
from .run.job import Job

GAL_FILES = "GAL and GWT files (*.gal *.GAL *.gwt *.GWT)"


class BuildNeighbours(Algorithm):
    ID = "neighbours"
    TITLE = "Build neighbours"
    GROUP = PREPARE
    SUMMARY = "Draws which areas are neighbours, as lines that you can edit and give to a scan."
    HELP = (
        "Delete a line to part two areas, as across a ridge. Draw one from inside one area to "
        "inside another to link them, as for a ferry. Then choose the layer as Neighbour links in "
        "a scan, with the same id field.",
        "It also reads the GAL and GWT files of GeoDa, spdep and PySAL, and writes GAL.",
    )
    BASIC = "INPUT ID_FIELD CONTIGUITY GAL"
    MANUAL = "data#neighbours"
    START = Analysis(task="prepare", window="flexible")
    NUMBERS = (("LINK_COUNT", "Number of links"), ("ISLAND_COUNT", "Number of islands"))

    def parameters(self) -> list[Parameter]:
        gal = QgsProcessingParameterFile("GAL", "GAL or GWT file to import", optional=True)
        gal.setFileFilter(f"{GAL_FILES};;All files (*)")
        return [
            *data.study(),
            *windows.contiguity(),
            described(
                gal,
                "Links to use in place of the geometry. Its ids are those of the field "
                "that its header names, or else the id field's.",
            ),
            sink("OUTPUT", "Links", Source.TypeVectorLine, "One line for each link."),
            file_output("GAL_OUTPUT", "GAL file", "GAL files (*.gal)", "The same links.", False),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..layers.neighbours.find import describe_links
        from ..layers.neighbours.gal import gal_text, read_gal
        from ..results.map.features import link_features
        from ..results.map.styles import style_links
        from .reading import linking, region

        given = job.arguments
        study = region.study(job)
        if given.is_set("GAL"):
            links = read_gal(study, Path(given.text("GAL")))
        else:
            links = linking.found(job, study, until=70)
        islands = describe_links(study, links)
        job.log.phase("Drawing the links", 90)
        features = link_features(study, links)
        job.outputs.add_layer("OUTPUT", features, f"Links: {study.rows.layer.name}", style_links)
        if job.outputs.wants("GAL_OUTPUT"):
            job.outputs.add_file("GAL_OUTPUT", gal_text(study, links))
        return {**job.outputs.write(), "LINK_COUNT": len(links), "ISLAND_COUNT": islands}
