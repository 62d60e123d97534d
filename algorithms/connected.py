"""clusterscan:connected"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..results.findings import COUNT_FIELDS, Findings
from .parameters import data, inference, outputs, windows
from .parameters.define import Parameter, choice, number
from .run.job import Job
from .scan import Scan

if TYPE_CHECKING:
    from ..core.windows.base import Family
    from ..layers.study import Study

METHODS = {
    "Upper level sets": "upper_level_sets",
    "Dynamic spanning tree": "dynamic_tree",
    "Early stopping tree": "early_stopping",
    "Double connection tree": "double_connection",
    "Maximum linkage tree": "maximum_linkage",
    "Simulated annealing": "annealing",
}


class Connected(Scan):
    ID = "connected"
    TITLE = "Connected scan"
    SUMMARY = "Follows the links between areas to any distance, as along a river or a road."
    HELP = (
        "Upper level sets take the areas in order of their rates. The trees grow from each area, "
        "by the best neighbour at each step. Annealing adds and drops areas, at first by chance. "
        "None is sure to find the best connected set, but the p-values allow for that.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *data.study(),
            *data.counts(),
            choice("METHOD", "Method", list(METHODS), "How the connected sets are listed."),
            number(
                "MAX_SHARE",
                "Largest share (%)",
                50,
                (0.0, 100),
                "The most that a cluster may hold of the population or the expected cases. Most "
                "of these methods fill the room that they get, so set what would make sense, "
                "before you look at the result.",
            ),
            number(
                "MAX_AREAS",
                "Most areas in a cluster",
                None,
                (1, None),
                "A second limit on a cluster's size. Its areas may lie at any distance.",
            ),
            *windows.contiguity(),
            *inference.usual(),
            *outputs.scan(),
        ]

    def find(self, job: Job) -> Findings:
        from .run import methods, reading

        study, model = reading.count_model(job)
        family = connected(job, study, job.arguments.choice("METHOD"))
        return methods.scan(job, study, model, family, COUNT_FIELDS)


def connected(job: Job, study: Study, method: int) -> Family:
    from ..core.windows.connected import family
    from .run import reading

    given = job.arguments
    most = given.number("MAX_AREAS") if given.is_set("MAX_AREAS") else None
    # Without the links at first, so that a bad limit is refused before the slow part.
    unlinked = family.Connected([], [*METHODS.values()][method], given.number("MAX_SHARE"), most)
    return replace(unlinked, links=reading.links(job, study))
