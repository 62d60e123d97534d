"""clusterscan:spacetime"""

from ..core.analysis import Analysis
from ..results.findings import ScanData
from .parameters import inference, outputs, time
from .parameters.define import Parameter, Use, layer, switch
from .run.job import Job
from .scan import EXTRA_VARIATION, Scan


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
    BASIC = (
        "INPUT ID_FIELD NAME_FIELD CASE_TABLE CASE_ID CASE_COUNT CASE_DATE MODEL POPULATION "
        "VARIATION TIME_UNIT PROSPECTIVE"
    )
    MANUAL = "space-time"
    START = Analysis(in_time=True)
    NUMBERS = (*Scan.NUMBERS, EXTRA_VARIATION)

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
                Use.RARE,
            ),
            *time.cylinders(),
            inference.variation(),
            *inference.usual(),
            *outputs.scan(
                windows=True, more=[outputs.members(), outputs.timeline(), outputs.line_list()]
            ),
            outputs.satscan_folder(),
        ]

    def read(self, job: Job) -> ScanData:
        from ..layers.signals import read_previous
        from .reading.dated import DatedData, describe_period

        tables = DatedData(job)
        data = tables.at(tables.calendar.steps())
        describe_period(job, data.model)
        data = data._replace(as_read=tables.review(data.model.steps))
        tables.describe(data.model)
        if "PREVIOUS" not in job.analysis.data:
            return data
        earlier = job.arguments.table("PREVIOUS")
        return data._replace(previous=read_previous(data.study, earlier, data.model.steps.end))
