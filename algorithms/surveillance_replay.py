"""clusterscan:replay"""

from typing import Any

from ..core.analysis import Analysis
from .algorithm import PLAN, Algorithm
from .parameters import inference, outputs, time
from .parameters.define import Parameter, Source, number, sink
from .run.job import Job
from .scan import EXTRA_VARIATION


class SurveillanceReplay(Algorithm):
    ID = "replay"
    TITLE = "Replay of surveillance"
    GROUP = PLAN
    SUMMARY = "Shows what a prospective scan would have signalled on each day of the past."
    HELP = (
        "It runs the prospective space-time scan once for each step from the first run to the last "
        "day, on the cases up to that step only. Use it to try settings before you rely on them.",
        "It takes each case as known on its own date. Real reports come later, so real signals "
        "would too.",
    )
    BASIC = (
        "INPUT ID_FIELD NAME_FIELD CASE_TABLE CASE_ID CASE_COUNT CASE_DATE MODEL POPULATION "
        "VARIATION FIRST_RUN MAX_DURATION"
    )
    MANUAL = "surveillance#replay"
    START = Analysis(task="replay", in_time=True, prospective=True)
    NUMBERS = (
        ("SIGNAL_COUNT", "Number of signals"),
        ("RUN_COUNT", "Number of runs"),
        EXTRA_VARIATION,
    )

    def parameters(self) -> list[Parameter]:
        return [
            *time.dated_data(),
            time.date(
                "FIRST_RUN",
                "First run",
                "The first day to scan up to. Leave room before it for a baseline.",
                False,
            ),
            number(
                "MIN_RECURRENCE",
                "Signal from a recurrence of (days)",
                365,
                (0.0, None),
                "A cluster is a signal if chance would give one as strong at most once in so many "
                "days. It takes the place of a significance level.",
            ),
            *time.calendar(),
            *time.cylinders(),
            inference.variation(),
            *(one for one in inference.usual(task="replay") if one.name() != "ALPHA"),
            sink(
                "SIGNALS",
                "Signals",
                Source.TypeVectorAnyGeometry,
                "A feature for each run and signal.",
            ),
            outputs.report(),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..results.map import styles
        from ..results.reports import replay_report
        from ..results.text import methods
        from .run.replaying import replay

        found = replay(job)
        job.log.phase("Preparing the results", 97)
        title = f"Signals: {found.last.subject}"
        job.outputs.add_layer("SIGNALS", found.features(), title, styles.style_signals)
        if job.outputs.wants("REPORT"):
            job.outputs.add_file("REPORT", replay_report.report(found, job.arguments.shown()))
        results = job.outputs.write(methods.paragraph(found.last))
        job.log.feedback.pushInfo(replay_report.headline(found))
        return {
            **results,
            "SIGNAL_COUNT": len(found.histories),
            "RUN_COUNT": len(found.days),
            "EXTRA_VARIATION": found.last.result.extra_variation,
        }
