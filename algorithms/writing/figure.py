"""FIGURE: the finished map of a run, drawn from copies of its layers in a project of their own."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsMemoryProviderUtils, QgsProject, QgsVectorLayer

from ...host.main_thread import on_main_thread
from ...results.findings import Findings
from ...results.layout.exporting import rendered
from ...results.layout.print_layout import map_layout
from ...results.map import backdrop, features, styles
from ...results.text import methods, wording
from ..run.job import Job
from .writer import FIGURE, ResultLayer


def add_figure(job: Job, findings: Findings, title: str, areas: features.Features) -> None:
    """It is the same map whichever layers are among the outputs."""
    legend = wording.legend(findings)
    drawn = {
        "OUTPUT": (areas, partial(styles.style_areas, legend, areas.names, True)),
        "CLUSTERS": (
            features.cluster_features(findings),
            partial(styles.style_clusters, legend, not findings.analysis.border, True),
        ),
    }
    along_or_around = findings.geography.mesh is not None or findings.geography.site_names
    if along_or_around or (findings.study.is_points and "centre" in findings.cluster_fields):
        outlines = partial(styles.style_clusters, legend, False, False)
        drawn["WINDOWS"] = features.window_features(findings), outlines
    layers = [
        ResultLayer(name, shapes, f"{name.title()}: {title}", style)
        for name, (shapes, style) in drawn.items()
    ]
    for name, marks, style in (
        ("CENTRES", backdrop.site_features(findings), backdrop.style_sites),
        ("NETWORK", backdrop.network_features(findings), backdrop.style_network),
    ):
        if marks is not None:
            layers.append(ResultLayer(name, marks, name.title(), style))
    if findings.own_points:
        job.log.note("The map shows the places of the cases. Consider that before you pass it on.")
    job.log.step()
    draw = partial(
        _drawn, job, layers, methods.paragraph(findings), job.outputs.path(FIGURE).suffix
    )
    job.outputs.add_file(FIGURE, on_main_thread(draw))


def _drawn(job: Job, layers: list[ResultLayer], method: str, suffix: str) -> bytes:
    project = QgsProject()
    copies = {layer.name: _in_memory(job, layer, method) for layer in layers}
    project.addMapLayers(list(copies.values()))
    try:
        project.layoutManager().addLayout(layout := map_layout(project, copies))
        # Qt builds its index of items on a timer. Without timers, the page would come out blank.
        layout.setItemIndexMethod(layout.ItemIndexMethod.NoIndex)
        return rendered(layout, suffix)
    finally:
        project.layoutManager().clear()
        project.removeAllMapLayers()


def _in_memory(job: Job, layer: ResultLayer, method: str) -> QgsVectorLayer:
    shapes, crs = layer.features, job.outputs.crs
    copy = QgsMemoryProviderUtils.createMemoryLayer(
        layer.title, shapes.fields, shapes.wkb_type, crs
    )
    copy.setCrs(crs)  # Given none, a layer in memory takes WGS 84.
    copy.dataProvider().addFeatures(shapes.features)
    copy.setMetadata(job.outputs.metadata(layer.name, layer.title, method))
    if layer.style is not None:
        layer.style(copy)
    return copy
