"""What every cluster-finding algorithm writes."""

from functools import partial
from typing import Any

from ..results.findings import Findings
from .base import Algorithm
from .run.job import Job


class Scan(Algorithm):
    """A subclass finds the clusters. This writes the layers, the report and the log."""

    NUMBERS = (
        ("CLUSTER_COUNT", "Number of significant clusters"),
        ("LLR", "Log likelihood ratio of the most likely cluster"),
        ("P_VALUE", "p-value of the most likely cluster"),
    )

    def find(self, job: Job) -> Findings:
        raise NotImplementedError

    def execute(self, job: Job) -> dict[str, Any]:
        from ..results import features, report, styles, wording

        findings = self.find(job)
        log, outputs, clusters = job.log, job.outputs, findings.result.clusters
        for warning in findings.result.warnings:
            log.warn(warning)
        log.phase("Preparing the results", 97)
        title = f"{findings.subject}, {self.TITLE.lower()}"
        legend = wording.legend(findings)
        areas = features.area_features(findings)
        style = partial(styles.style_areas, legend, areas.names)
        outputs.add_layer("OUTPUT", areas, f"Areas: {title}", style)
        for name, make in (
            ("CLUSTERS", features.cluster_features),
            ("WINDOWS", features.window_features),
        ):
            if outputs.wants(name):
                style = partial(styles.style_clusters, legend, name == "WINDOWS")
                outputs.add_layer(name, make(findings), f"{name.title()}: {title}", style)
        if outputs.wants("REPORT"):
            outputs.add_file(
                "REPORT", report.scan_report(self.TITLE, findings, job.arguments.shown())
            )
        results = outputs.write()
        for line in wording.log_table(findings):
            log.feedback.pushInfo(line)
        return {
            **results,
            "CLUSTER_COUNT": sum(cluster.significant for cluster in clusters),
            "LLR": clusters[0].llr if clusters else 0.0,
            "P_VALUE": clusters[0].p_value if clusters else 1.0,
        }
