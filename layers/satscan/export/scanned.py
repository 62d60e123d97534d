"""What a scan is about to use, and which of SaTScan's analyses that is."""

from __future__ import annotations

from typing import Any, NamedTuple

from ....core import Areas
from ....core.analysis import Analysis
from ..prm.settings import AnalysisType


class Scanned(NamedTuple):
    analysis: Analysis
    ids: list[str]
    areas: Areas
    model: Any
    ranking: Any = None

    @property
    def parts(self) -> list[Any]:
        """The model of each data set."""
        if self.analysis.series:
            return list(self.model.models.values())
        return list(self.model.models) if self.analysis.outcomes else [self.model]

    @property
    def kind(self) -> AnalysisType:
        prospective = self.analysis.prospective
        if self.analysis.window == "whole_map":
            return AnalysisType.PROSPECTIVE_TEMPORAL if prospective else AnalysisType.TEMPORAL
        if self.analysis.in_time:
            return AnalysisType.PROSPECTIVE_SPACE_TIME if prospective else AnalysisType.SPACE_TIME
        return AnalysisType.SPATIAL

    @property
    def degrees(self) -> bool:
        """SaTScan has no ellipses in degrees, so those are given the plane that we scan them on."""
        return self.areas.degrees and self.analysis.window != "elliptic"
