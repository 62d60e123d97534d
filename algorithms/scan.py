"""What every cluster-finding algorithm writes."""

from functools import partial
from typing import Any

from ..core.analysis import Analysis
from ..results.findings import Findings, ScanData
from .algorithm import Algorithm
from .run.job import Job

EXTRA_VARIATION = "EXTRA_VARIATION", "Spread of the true rates, as a share of their mean"


class Scan(Algorithm):
    """It reads the data, scans them as the analysis says, and writes what was found."""

    START = Analysis()
    NUMBERS: tuple[tuple[str, str], ...] = (
        ("CLUSTER_COUNT", "Number of significant clusters"),
        ("LLR", "Log likelihood ratio of the most likely cluster"),
        ("P_VALUE", "p-value of the most likely cluster"),
    )

    def read(self, job: Job) -> ScanData:
        """The areas and their model. Unless a subclass reads other data, they are counts."""
        from .reading import counting

        return counting.scan_data(job, counting.counts(job))

    def review(self, job: Job, findings: Findings) -> None:
        """A subclass may warn here of findings that its method is known to get wrong."""

    def execute(self, job: Job) -> dict[str, Any]:
        from .run import searching

        return self.deliver(job, searching.find(job, self.read(job)))

    def deliver(self, job: Job, findings: Findings) -> dict[str, Any]:
        """Write the layers, the report and the log."""
        from ..results.aside import put_aside
        from ..results.text import methods, site_words, wording

        self.review(job, findings)
        for warning in findings.result.warnings:
            job.log.warn(warning)
        job.log.phase("Preparing the results", 97)
        self.add_outputs(job, findings, f"{findings.subject}, {self.TITLE.lower()}")
        results = job.outputs.write(methods.paragraph(findings))
        for line in [*wording.log_table(findings), *site_words.log_lines(findings)]:
            job.log.feedback.pushInfo(line)
        put_aside(job.outputs.record.run, findings)
        return {**results, **self.numbers(findings)}

    def add_outputs(self, job: Job, findings: Findings, title: str) -> None:
        """The layers and the report. `title` follows a layer's kind in its name."""
        from ..results.map import features, line_list, members, styles
        from ..results.reports import scan_report
        from ..results.text import naming, wording

        outputs, legend = job.outputs, wording.legend(findings)
        areas = features.area_features(findings)
        style = partial(styles.style_areas, legend, areas.names, outputs.wants("CLUSTERS"))
        outputs.add_layer(
            "OUTPUT", areas, f"{naming.unit(findings.study).title()}s: {title}", style
        )
        for name, make in (
            ("MEMBERS", members.member_features),
            ("CLUSTERS", features.cluster_features),
            ("WINDOWS", features.window_features),
        ):
            if outputs.wants(name):
                filled, labelled = (
                    name != "WINDOWS" and not findings.analysis.border,
                    name == "CLUSTERS",
                )
                style = partial(styles.style_clusters, legend, filled, labelled)
                outputs.add_layer(name, make(findings), f"{name.title()}: {title}", style)
        if outputs.wants("TIMELINE") and findings.analysis.in_time:
            outputs.add_layer("TIMELINE", members.timeline_features(findings), f"Timeline: {title}")
        if outputs.wants("LINE_LIST"):
            cases = line_list.line_list_features(findings)
            style = partial(styles.style_cases, legend, findings.records, cases.names["cluster"])
            outputs.add_layer("LINE_LIST", cases, f"Line list: {title}", style)
        if outputs.wants("FIGURE"):
            from .writing.figure import add_figure

            add_figure(job, findings, title, areas)
        if outputs.wants("REPORT"):
            outputs.add_file(
                "REPORT", scan_report.scan_report(self.TITLE, findings, job.arguments.shown())
            )

    def numbers(self, findings: Findings) -> dict[str, Any]:
        clusters = findings.result.clusters
        spread = {"EXTRA_VARIATION": findings.result.extra_variation}
        return {
            **(spread if EXTRA_VARIATION in self.NUMBERS else {}),
            "CLUSTER_COUNT": sum(cluster.significant for cluster in clusters),
            "LLR": clusters[0].llr if clusters else 0.0,
            "P_VALUE": (clusters[0].p_value if clusters else 1.0) if findings.tested else None,
        }


class CountScan(Scan):
    """A scan with the parameters of `parameters/reporting.py`."""

    NUMBERS = (
        *Scan.NUMBERS,
        ("JOINT_COUNT", "Number of clusters in the joint test"),
        ("JOINT_P", "p-value of the joint test"),
        EXTRA_VARIATION,
    )

    def numbers(self, findings: Findings) -> dict[str, Any]:
        joint = zip(("JOINT_COUNT", "JOINT_P"), findings.result.joint or ())
        return {**super().numbers(findings), **dict(joint)}
