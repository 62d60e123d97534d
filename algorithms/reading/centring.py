"""From a run's network and sites to the ranking of its scan."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.errors import counted, examples, require
from ...core.ranking.network import Network
from ...core.ranking.sites import Sites
from ...core.run import Run
from ...layers.places import coverage
from ...layers.places.geography import Geography
from ...layers.places.line_layer import in_frame, read_lines
from ...layers.places.site_layer import read_sites
from ...layers.snapshot import Snapshot
from ...layers.study import Study
from ..run.job import Job


def geography(job: Job, study: Study) -> Geography:
    data, log = job.analysis.data, job.log
    if not {"NETWORK", "CENTRES"} & data.keys():
        return Geography()
    log.phase("Measuring along the network" if "NETWORK" in data else "Placing the sites", 14)
    network, run = _network(job, study) if "NETWORK" in data else None, Run(1, log.step)
    found = Geography(network, cost=data.get("NETWORK_COST", ""))
    if found.cost and (radius := job.analysis.max_radius) is not None:
        log.note(f"The largest radius (MAX_RADIUS) is taken as {radius:,.10g} {found.unit('')}.")
    if "CENTRES" in data:
        names, shapes = read_sites(study, _layer(job, "CENTRES"))
        in_metres = shapely.transform(shapes, lambda xy: xy * study.frame.metres)
        log.note(f"Windows are centred on {counted(len(names), 'site')}: {examples(names)}.")
        coverage.warn_of_distant_sites(study, Sites(in_metres), names, run)
        sites = Sites(in_metres, network)
        found = found._replace(ranking=sites, site_names=names, site_shapes=shapes)
    if network is None:
        return found
    on = network.placing(study.areas, run, sites.shapes if "CENTRES" in data else ())
    coverage.describe_network(study, on, data["NETWORK"], found.site_names)
    log.phase("Finding the shortest ways", 30)
    on.ways(run.with_kernels())
    return found._replace(mesh=on.mesh(study.areas))


def _layer(job: Job, name: str) -> Snapshot:
    given = job.arguments
    require(
        name in given.layers and not given.layers[name].is_table,
        f"{given.label(name)} is a table with no shapes. Choose a layer of the map. If the table "
        "has coordinates, load it with Layer > Add Layer > Add Delimited Text Layer.",
    )
    return given.layers[name]


def _network(job: Job, study: Study) -> Network:
    layer, frame = _layer(job, "NETWORK"), study.frame
    lines, costs, _ = read_lines(layer, job.arguments.text("NETWORK_COST"), job.log)
    xy = np.asarray(in_frame(lines.xy, layer, frame, job.log) * frame.metres)
    return Network(lines._replace(xy=xy), costs, job.analysis.tolerance)
