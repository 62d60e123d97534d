"""Which parameters the dock shows, on which page, and the values that it starts from."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext

from ...algorithms.parameters import data, time
from ...algorithms.parameters.define import setting_of, words_of
from ...algorithms.run.arguments import Arguments
from ...algorithms.run.choices import analysis_of
from ...core import support
from ...core.analysis import Analysis
from ...core.rules import ALTERNATIVES, Rule
from ...host.dependencies import numba_problem
from .data_kinds import DataKind

_DAYS = ("START_DATE", "END_DATE", "FIRST_RUN")
_DISTANCES = ("MAX_RADIUS", "REPORTED_RADIUS", "TOLERANCE")
OF_THE_MAP = (*_DISTANCES, "NETWORK", "NEIGHBOURS", "GAL")
"""The distances and links of one map, which mean the same under every method."""
OF_ONE_LAYER = {
    "INPUT": (*_DAYS, *OF_THE_MAP, "COORDINATES_CRS", "CENTRES", "PREVIOUS"),
    "CASE_TABLE": (*_DAYS, "DATE_ORDER", "DATE_MEANS", "WEEKS", "COUNTS", "NEGATIVE", "GAPS"),
}
"""The settings that go when each layer does. None of them is kept for the next start of QGIS."""
STOREY_CAUTION = (
    "Storey's q-value can give two or three times the false alarms that its level suggests. "
    "Monte Carlo is exact, and Bonferroni is quick."
)


@cache
def data_parameters() -> frozenset[str]:
    """Those on the Data page: all that the groups of parameters for reading data define."""
    groups = data.study(), data.counts(), data.outcomes(), data.values(), time.dated_data()
    names = {one.name() for group in groups for one in group}
    return frozenset({*names, "CENSORED", "PARAMETER_FILE", "RESULT"} - {"VARIATION"})


def alternatives_to(name: str) -> set[str]:
    return {one for group in ALTERNATIVES if name in group for one in group} - {name}


class Fitting:
    """It judges the values of one algorithm's form, by the table of what combines."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, kind: DataKind, context: QgsProcessingContext
    ) -> None:
        self._algorithm, self._kind, self._context = algorithm, kind, context

    def named(self, kind: str) -> list[str]:
        """The parameters of one type."""
        return [one.name() for one in self._algorithm.parameterDefinitions() if one.type() == kind]

    def analysis(self, values: Mapping[str, Any]) -> Analysis:
        return analysis_of(Arguments(self._algorithm, dict(values), self._context))

    def options(self, name: str, unfit: Collection[str]) -> list[int]:
        """The options of a choice that combine with the other settings."""
        definition = self._algorithm.parameterDefinition(name)
        if name == "MODEL" and self._kind.models:
            return list(self._kind.models)
        words = words_of(definition) or definition.options()
        setting = setting_of(definition)
        return [row for row, word in enumerate(words) if f"{setting}={word}" not in unfit]

    def hidden(self, values: Mapping[str, Any], foreign: set[str]) -> set[str]:
        """The `foreign` settings, which are for other data, and those that the values rule out."""
        hidden = set(foreign)
        for _ in range(2):  # The second time, what was hidden the first time hides nothing else.
            shown = {name: values[name] for name in values.keys() - (hidden - {"MODEL"})}
            analysis = self.analysis(shown)
            unfit = support.misfits(analysis)
            hidden = {*foreign, *unfit}
            hidden.update(one for one in self.named("enum") if len(self.options(one, unfit)) < 2)
            for table in analysis.data.keys() & self.named("source"):
                hidden.update(alternatives_to(table))
        # Choosing controls chooses their model, so they are offered under either.
        return hidden if "CONTROLS" in foreign or analysis.outcomes else hidden - {"CONTROLS"}

    def objections(self, values: Mapping[str, Any]) -> dict[str, Rule]:
        analysis = self.analysis(values)
        return support.objections(analysis, analysis.changed_from(self.analysis({})))

    def cautions(self, values: Mapping[str, Any]) -> list[str]:
        reasons = list(dict.fromkeys(rule.reason for rule in self.objections(values).values()))
        return reasons + [STOREY_CAUTION] * (self.analysis(values).correction == "storey")

    def starts(self, values: Mapping[str, Any], chosen: Collection[str]) -> dict[str, Any]:
        """Where the dock starts from other values than the toolbox, whose defaults scripts rely on.

        Each follows the other settings, unless the user has `chosen` it.
        """
        found: dict[str, Any] = {}
        if "CORRECTION" in values:  # Without numba, Monte Carlo takes many minutes.
            word = "bonferroni" if numba_problem() else "monte_carlo"
            found["CORRECTION"] = self._option("CORRECTION", word)
        if "MODEL" in values and self._kind.models:
            found["MODEL"] = self._kind.models[0]
        if not self._algorithm.START.in_time:
            return found
        if values.get("POPULATION") or values.get("POPULATION_TABLE"):
            model = "poisson"
        else:
            model = "bernoulli" if values.get("CASE_CONTROLS") else "permutation"
        found["MODEL"] = self._option("MODEL", model)
        watching = self.analysis(values).prospective
        wanted = {
            "TREND": self._option("TREND", "steps"),
            "P_METHOD": self._option("P_METHOD", "automatic" if watching else "rank"),
        }
        for name, value in wanted.items():
            others = {**values, **{n: found[n] for n in found if n not in chosen}, name: 0}
            fits = self.objections({**others, name: value}).keys() <= self.objections(others).keys()
            found[name] = value if fits else 0
        return found

    def _option(self, name: str, word: str) -> int:
        return words_of(self._algorithm.parameterDefinition(name)).index(word)
