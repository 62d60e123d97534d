"""What a run says and shows of the grid, network or neighbours file of a SaTScan analysis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from scipy.sparse.csgraph import connected_components

from ...core import Cluster
from ...core.ranking.ways import Linked
from ...layers.places.coverage import warn_of_parts
from ...layers.places.geography import Geography
from ...layers.satscan.files.case_files import Locations
from ...layers.satscan.prm.place_settings import GRID, NEIGHBOURS, NETWORK
from ...layers.satscan.prm.request import Request
from ...layers.study import Study

_AS_DATA = {GRID: "CENTRES", NETWORK: "NETWORK_FILE", NEIGHBOURS: "NEIGHBOURS_FILE"}


def named(request: Request) -> dict[str, str]:
    """The file's name, as an entry of the analysis's `data`."""
    return {name: request.paths[key].name for key, name in _AS_DATA.items() if key in request.paths}


def described(places: Locations, study: Study, on_a_map: bool) -> Geography:
    log, ranking = study.rows.log, places.geography.ranking
    if not (places.placed or on_a_map):
        log.warn(
            "No file gives the locations' coordinates, so they are drawn in rows, which is no map. "
            "To see where the clusters are, choose a map (INPUT) and its id field (ID_FIELD)."
        )
    if isinstance(ranking, Linked):
        part = connected_components(ranking.graph, directed=False)[1]
        warn_of_parts(study, part, f'If they should connect, add links to "{places.source}".')
    if ranking is not None and not places.geography.site_names:
        log.note(
            f'The windows follow "{places.source}". In another algorithm, a layer of lines '
            "(NETWORK) would take its place."
        )
    return places.geography


def measured(request: Request, clusters: Sequence[Cluster]) -> tuple[Cluster, ...]:
    """A neighbours file gives an order and no distances, so its windows have no radius."""
    if NEIGHBOURS not in request.paths:
        return tuple(clusters)
    return tuple(
        replace(one, figures={name: v for name, v in one.figures.items() if name != "radius"})
        for one in clusters
    )
