"""clusterscan:spacetime"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from .parameters import inference, outputs, time
from .parameters.define import Parameter, Use, layer, switch
from .run.job import Job
from .scan import Scan

if TYPE_CHECKING:
    from ..results.findings import Findings


class SpaceTimeScan(Scan):
    ID = "spacetime"
    TITLE = "Space-time scan"
    SUMMARY = "Finds where and when dated cases cluster, and says whether that could be chance."
    HELP = (
        "It tries every window over every run of days, weeks, months or years (Kulldorff and "
        "others 1998). With circles and ellipses it gives SaTScan's answers, and with flexible "
        "windows the search is exact.",
        "Choose the case table, its area id and its date, and a population. With cases alone, "
        "choose the space-time permutation model. It cannot tell a cluster from a population that "
        "grew in one place.",
        "For daily surveillance, look only for clusters that last to the end, and set a baseline.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            *time.dated_data(),
            *time.calendar(),
            switch(
                "PROSPECTIVE",
                "Only clusters that last to the end",
                "A prospective scan, for surveillance. Each cluster gets a recurrence interval.",
            ),
            layer(
                "PREVIOUS",
                "Members of an earlier run",
                "A cluster is ongoing if it shares an area with a significant one there, and their "
                "periods overlap or touch. It may be the file that this run's members go to.",
                True,
                Use.ADVANCED,
            ),
            *time.cylinders(),
            *inference.usual(),
            *outputs.scan(
                windows=True, more=[outputs.members(), outputs.timeline(), outputs.line_list()]
            ),
            outputs.satscan_folder(),
        ]

    def find(self, job: Job) -> Findings:
        from ..layers import period
        from ..layers.signals import read_previous
        from .reading.dated import DatedData
        from .run import cylinders, searching

        given = job.arguments
        periods = cylinders.periods(job, given.switch("PROSPECTIVE"))
        data = DatedData(job)
        steps = data.calendar.steps()
        study, model = data.at(steps)
        period.describe(steps, model.left_out, job.log)
        if periods.prospective or data.calendar.baseline:
            period.warn_of_late_reports(steps, model.by_step()["cases"], job.log)
        previous = None
        if given.is_set("PREVIOUS"):
            previous = read_previous(study, given.table("PREVIOUS"), steps.end)
        fields, categories = data.describe(model, job.log)
        family, extent = cylinders.windows(job, study)
        found = searching.scan(job, study, model, family, fields + extent, periods=periods)
        cases = data.study, data.cases
        return replace(
            found, categories=categories, previous=previous, cases=cases, own_points=data.own_points
        )

    def add_outputs(self, job: Job, findings: Findings, title: str) -> None:
        from ..results.map import line_list, members, styles
        from ..results.text import wording

        super().add_outputs(job, findings, title)
        if job.outputs.wants("TIMELINE"):
            job.outputs.add_layer(
                "TIMELINE", members.timeline_features(findings), f"Timeline: {title}"
            )
        if job.outputs.wants("LINE_LIST"):
            cases = line_list.line_list_features(findings)
            legend, field = wording.legend(findings), cases.names["cluster"]
            style = partial(styles.style_cases, legend, findings.records, field)
            job.outputs.add_layer("LINE_LIST", cases, f"Line list: {title}", style)
