"""One run: the shared parameter groups, turned into the core's objects."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingFeedback

from ... import core
from ...core import jit
from ...core.errors import require
from ...core.inference.significance import Inference
from ...core.models.base import Model
from ...core.run import Run
from ...core.windows.base import Family
from ...host import dependencies
from ...host.log import Log
from ...layers.counts import naming, read_counts
from ...layers.geometry.frame import Frame
from ...layers.neighbours.find import describe_links, links_from_geometry
from ...layers.neighbours.links import read_links
from ...layers.study import Missing, Rows, Study, make_study
from ...layers.values import Observations, read_values
from ...results.findings import Findings
from ..parameters.groups import DIRECTIONS, SECONDARY_RULES
from .arguments import Arguments
from .outputs import Outputs


class Job:
    def __init__(self, arguments: Arguments, feedback: QgsProcessingFeedback) -> None:
        require(not arguments.problem, arguments.problem)
        require("INPUT" in arguments.layers, "Choose the layer of areas (INPUT).")
        self.arguments = arguments
        self.log = Log(feedback)
        self.outputs = Outputs(arguments, self.log)

    def rows(self) -> Rows:
        self.log.phase("Reading the layer", 8)
        layer = self.arguments.layers["INPUT"]
        frame = Frame(layer.crs, self.arguments.context.transformContext())
        return Rows(layer, self.arguments.text("ID_FIELD"), frame, self.log)

    def _centre_fields(self) -> tuple[str, str]:
        return self.arguments.text("X_FIELD"), self.arguments.text("Y_FIELD")

    def _missing(self) -> Missing:
        return Missing(self.arguments.choice("MISSING"))

    def study(self) -> Study:
        return make_study(self.rows(), self._centre_fields())

    def count_fields(self) -> dict[str, str]:
        """The chosen fields, by the core's names for what they hold."""
        names = ("cases", "population", "expected")
        fields = {name: field for name in names if (field := self.arguments.text(name.upper()))}
        require(
            ("population" in fields) != ("expected" in fields),
            "Choose exactly one of the Population and Expected cases fields (POPULATION or "
            "EXPECTED).",
        )
        return fields

    def counts(self) -> tuple[Study, dict[str, np.ndarray]]:
        fields = self.count_fields()
        return read_counts(self.rows(), fields, self._centre_fields(), self._missing())

    def count_model(self) -> tuple[Study, Any]:
        fields = self.count_fields()
        bernoulli = self.arguments.has("MODEL") and self.arguments.choice("MODEL") == 1
        require(
            not (bernoulli and "expected" in fields),
            "The Bernoulli model needs a population, not expected cases. Choose a Population "
            "field, or the Poisson model.",
        )
        study, counts = self.counts()
        with naming(study, fields):
            return study, (core.Bernoulli if bernoulli else core.Poisson)(**counts)

    def observations(self, categories: list[str] | None = None) -> tuple[Study, Observations]:
        fields = self.arguments.text("VALUE"), self.arguments.text("COUNT")
        return read_values(self.rows(), fields, self._centre_fields(), self._missing(), categories)

    def found_links(self, study: Study, until: float = 16) -> np.ndarray:
        self.log.phase("Finding neighbours", until)
        if self.arguments.is_set("NEIGHBOURS"):
            return read_links(study, self.arguments.table("NEIGHBOURS"))
        rook = self.arguments.choice("CONTIGUITY") == 1
        return links_from_geometry(study, rook, self.arguments.number("TOLERANCE"))

    def links(self, study: Study) -> np.ndarray:
        links = self.found_links(study)
        describe_links(study, links)
        return links

    def _given(self, *names: str) -> dict[str, Any]:
        """Those numbers that are set, as keywords. The core has the same names in lower case."""
        return {n.lower(): self.arguments.number(n) for n in names if self.arguments.is_set(n)}

    def flexible(self, study: Study) -> core.Flexible:
        limits = self._given("MAX_AREAS", "MAX_RADIUS", "RESTRICT_ALPHA")
        core.Flexible([], **limits)  # Refuse a bad limit before the slow part.
        return core.Flexible(self.links(study), **limits)

    def nested(self, elliptic: bool) -> Family:
        limits = self._given("MAX_AREAS", "MAX_RADIUS", "MAX_SHARE", "MIN_CASES")
        if self.arguments.has("SECONDARY"):
            limits["secondary"] = SECONDARY_RULES[self.arguments.choice("SECONDARY")]
        if elliptic:
            return core.Elliptic(**limits, **self._given("PENALTY"))
        return core.Circular(**limits, **self._given("RESTRICT_ALPHA"))

    def two_stage(self, study: Study, permutation: bool) -> core.TwoStage:
        method = "permutation" if permutation else "binomial"
        return core.TwoStage(self.links(study), method, **self._given("CELL_ALPHA", "BETA"))

    def monte_carlo(self) -> core.MonteCarlo:
        return core.MonteCarlo(**self._given("REPLICATES", "SEED"))

    def test(self) -> dict[str, Any]:
        """The keywords that every method takes."""
        direction = DIRECTIONS[self.arguments.choice("DIRECTION")]
        return {"direction": direction, "progress": self.log.step, **self._given("ALPHA")}

    def start_search(self, study: Study, title: str, kernels: bool = True) -> int:
        """Say what will make a search slow or inexact. Returns the number of threads."""
        self.log.phase(title, 92)
        if self.arguments.is_set("MAX_RADIUS"):
            study.frame.warn_of_scale(study.centres, self.log)
        if kernels and (problem := Run(1, lambda *_: self.log.step()).call(jit.numba_problem)):
            self.log.warn(dependencies.without_numba(problem))
        return int(self.arguments.number("THREADS"))

    def scan(
        self,
        study: Study,
        model: Model,
        windows: Family,
        figures: tuple[str, ...],
        inference: Inference | None = None,
    ) -> Findings:
        threads = self.start_search(study, "Scanning")
        inference = inference or self.monte_carlo()
        result = core.scan(study.areas, model, windows, inference, threads=threads, **self.test())
        return self.findings(study, result, figures, (model, windows, inference))

    def findings(
        self,
        study: Study,
        result: core.Result,
        figures: tuple[str, ...],
        parts: tuple[Any, Any, Any],
    ) -> Findings:
        subject = self.arguments.text("CASES") or self.arguments.text("VALUE")
        return Findings(study, result, subject, self.arguments.number("ALPHA"), figures, *parts)
