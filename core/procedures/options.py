"""What a scan is asked for beyond its ranked clusters, and whether its parts combine."""

from __future__ import annotations

from typing import Any, NamedTuple

from .. import support
from ..analysis import Analysis
from ..catalogue import MODELS, WINDOWS
from ..errors import is_whole, require
from ..inference.significance import Inference

REPORTING = ("ranked", "iterative", "gini")
MOST_REDRAWS = 99_999


class Options(NamedTuple):
    reporting: str = "ranked"
    border: int = 0
    joint_test: bool = False

    def check(
        self, model: Any, windows: Any, inference: Any, direction: str, in_time: bool = False
    ) -> None:
        """Refuse objects of the library that the table of what combines keeps apart."""
        require(self.reporting in REPORTING, f"`reporting` must be one of {REPORTING}.")
        require(
            is_whole(self.border, 0, MOST_REDRAWS),
            f"The redraws for the border must be a whole number from 0 to {MOST_REDRAWS:,}.",
        )
        parts = getattr(model, "models", [model])
        first = next(iter(parts.values() if isinstance(parts, dict) else parts))
        of_model, of_windows, of_test = map(
            _class_names, (getattr(first, "spatial", first), windows, inference)
        )
        models = (key for key, entry in MODELS.items() if entry.library in of_model)
        families = (
            key
            for key, entry in WINDOWS.items()
            if entry.library in of_windows and entry.variant == getattr(windows, "method", "")
        )
        analysis = Analysis(
            in_time=in_time,
            model=next(models, "other"),
            outcomes=("several",) * (first is not model and not in_time),
            series="several" if in_time and len(parts) > 1 else None,
            data={"WEIGHT": True} if "WeightedNormal" in of_model else {},
            trend=getattr(first, "trend", "none"),
            window=next(families, "other"),
            min_risk=getattr(windows, "min_risk", 1),
            max_risk=getattr(windows, "max_risk", None),
            restrict_alpha=getattr(windows, "restrict_alpha", None),
            direction=direction if model.directed else "high",
            correction=next(
                (name.lower() for name in ("Storey", "Bonferroni") if name in of_test),
                "monte_carlo",
            ),
            p_method="gumbel" if "Gumbel" in of_test else "rank",
            secondary="centres" if self.reporting == "ranked" else self.reporting,
            border=self.border,
            joint_test=self.joint_test,
        )
        for name, rule in support.objections(analysis, analysis.changed_from(Analysis())).items():
            raise support.refusal(name, rule)

    def shares_of_work(self, inference: Inference) -> tuple[float, float]:
        """About where on the progress bar the scan ends, and where the redraws do."""
        scan = getattr(inference, "replicates", 1)
        whole = scan + 2 * self.border + 3 * scan * self.joint_test
        return scan / whole, (scan + 2 * self.border) / whole


def _class_names(part: object) -> set[str]:
    """With those of its bases. `DatedPoisson` counts as `Poisson`."""
    return {kind.__name__.removeprefix("Dated") for kind in type(part).__mro__}
