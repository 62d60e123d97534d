"""What every cluster-finding algorithm writes."""

from functools import partial
from typing import Any

from ..results.findings import Findings
from .algorithm import Algorithm
from .run.job import Job


class Scan(Algorithm):
    """A subclass finds the clusters. This writes the layers, the report and the log."""

    NUMBERS: tuple[tuple[str, str], ...] = (
        ("CLUSTER_COUNT", "Number of significant clusters"),
        ("LLR", "Log likelihood ratio of the most likely cluster"),
        ("P_VALUE", "p-value of the most likely cluster"),
    )

    def find(self, job: Job) -> Findings:
        raise NotImplementedError

    def execute(self, job: Job) -> dict[str, Any]:
        from ..results.text import methods, wording
        from .run import undefined

        undefined.refuse_undefined(job.arguments)
        findings = self.find(job)
        for warning in findings.result.warnings:
            job.log.warn(warning)
        job.log.phase("Preparing the results", 97)
        self.add_outputs(job, findings, f"{findings.subject}, {self.TITLE.lower()}")
        results = job.outputs.write(methods.paragraph(findings))
        for line in wording.log_table(findings):
            job.log.feedback.pushInfo(line)
        return {**results, **self.numbers(findings)}

    def add_outputs(self, job: Job, findings: Findings, title: str) -> None:
        """The layers and the report. `title` follows a layer's kind in its name."""
        from ..results.map import features, members, styles
        from ..results.reports import scan_report
        from ..results.text import wording

        outputs, legend = job.outputs, wording.legend(findings)
        areas = features.area_features(findings)
        style = partial(styles.style_areas, legend, areas.names)
        outputs.add_layer("OUTPUT", areas, f"Areas: {title}", style)
        for name, make in (
            ("MEMBERS", members.member_features),
            ("CLUSTERS", features.cluster_features),
            ("WINDOWS", features.window_features),
        ):
            if outputs.wants(name):
                filled, labelled = name != "WINDOWS" and not findings.redraws, name == "CLUSTERS"
                style = partial(styles.style_clusters, legend, filled, labelled)
                outputs.add_layer(name, make(findings), f"{name.title()}: {title}", style)
        if outputs.wants("REPORT"):
            outputs.add_file(
                "REPORT", scan_report.scan_report(self.TITLE, findings, job.arguments.shown())
            )

    def numbers(self, findings: Findings) -> dict[str, Any]:
        clusters = findings.result.clusters
        return {
            "CLUSTER_COUNT": sum(cluster.significant for cluster in clusters),
            "LLR": clusters[0].llr if clusters else 0.0,
            "P_VALUE": clusters[0].p_value if clusters else 1.0,
        }


class CountScan(Scan):
    """A scan with the parameters of `parameters/certainty.py`."""

    NUMBERS = (
        *Scan.NUMBERS,
        ("JOINT_COUNT", "Number of clusters in the joint test"),
        ("JOINT_P", "p-value of the joint test"),
    )

    def numbers(self, findings: Findings) -> dict[str, Any]:
        joint = zip(("JOINT_COUNT", "JOINT_P"), findings.result.joint or ())
        return {**super().numbers(findings), **dict(joint)}
