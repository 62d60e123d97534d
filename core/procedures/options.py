"""What a scan is asked for beyond its ranked clusters, and whether its parts combine."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from .. import support
from ..analysis import Analysis
from ..catalogue import MODELS, OVERLAPS, WINDOWS
from ..errors import is_whole, require
from ..inference.significance import Inference

REPORTING = ("ranked", "iterative", "gini", "gini_and_ranked")
MOST_REDRAWS = 99_999
REPORTED = {
    "max_share": "reported_share",
    "max_radius": "reported_radius",
    "max_other_share": "reported_other_share",
    "max_semi_minor": "reported_semi_minor",
}
"""The limits of a window family that can be lowered for reporting, and the settings that do it."""


class Options(NamedTuple):
    reporting: str = "ranked"
    border: int = 0
    joint_test: bool = False
    overlap: str = "none"
    reported: Mapping[str, float] = {}
    periods: Any = None
    variation: bool = False

    def check(self, model: Any, windows: Any, inference: Any, direction: str) -> None:
        """Refuse objects of the library that the table of what combines keeps apart."""
        require(self.reporting in REPORTING, f"`reporting` must be one of {REPORTING}.")
        require(
            is_whole(self.border, 0, MOST_REDRAWS),
            f"The redraws for the border must be a whole number from 0 to {MOST_REDRAWS:,}.",
        )
        require(self.overlap in OVERLAPS, f"`overlap` must be one of {tuple(OVERLAPS)}.")
        for name, limit in self.reported.items():
            require(name in REPORTED, f"`reported` takes only the limits {tuple(REPORTED)}.")
            share = name.endswith("share")
            require(
                0 < limit <= (100 if share else math.inf),
                f"The limit on what is reported ({REPORTED[name].upper()}) must be above 0"
                f"{' and at most 100 percent' * share}. Leave it unset for no limit.",
            )
        in_time, secondary = self.periods is not None, self.reporting
        if secondary == "ranked":
            # The rule that the windows name is checked by themselves, but for its overlap.
            secondary = getattr(windows, "secondary", "centres")
            secondary = "centres" if self.overlap == "none" else secondary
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
            variation="extra" if self.variation else "chance",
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
            p_method=next((n.lower() for n in ("Gumbel", "Automatic") if n in of_test), "rank"),
            secondary=secondary,
            overlap=self.overlap,
            border=self.border,
            joint_test=self.joint_test,
        )
        limits: dict[str, Any] = {REPORTED[name]: own for name, own in self.reported.items()}
        analysis = replace(analysis, **limits)
        if getattr(inference, "replicates", None) == 0:
            analysis = replace(analysis, replicates=0, p_method="rank")
        for name, rule in support.objections(analysis, analysis.changed_from(Analysis())).items():
            raise support.refusal(name, rule)

    def reportable(self, windows: Any) -> Any:
        """The windows that may be reported. They are the very same object if that is all."""
        smaller = {}
        for name, limit in self.reported.items():
            require(
                hasattr(windows, name)
                and (name != "max_other_share" or windows.other_sizes is not None),
                f"These windows have no limit `{name}`, so `reported` cannot lower it.",
            )
            if limit < (getattr(windows, name) or math.inf):
                smaller[name] = limit
        return replace(windows, **smaller) if smaller else windows

    def shares_of_work(self, inference: Inference) -> tuple[float, float]:
        """About where on the progress bar the scan ends, and where the redraws do."""
        scan = getattr(inference, "replicates", 1) or 1
        whole = scan + 2 * self.border + 3 * scan * self.joint_test
        return scan / whole, (scan + 2 * self.border) / whole


def _class_names(part: object) -> set[str]:
    """With those of its bases. `DatedPoisson` counts as `Poisson`."""
    return {kind.__name__.removeprefix("Dated") for kind in type(part).__mro__}
