"""What a scan is asked for beyond its ranked clusters."""

from __future__ import annotations

from typing import NamedTuple

from ..errors import is_whole, require
from ..inference.significance import Inference
from ..models.bernoulli import Bernoulli
from ..models.model import Model
from ..models.poisson import Poisson
from ..windows.family import Family, Time
from ..windows.flexible.flexible_search import Flexible
from ..windows.nested.nested_search import Nested
from . import defined

REPORTING = ("ranked", "iterative", "gini")
MOST_REDRAWS = 99_999


class Options(NamedTuple):
    reporting: str = "ranked"
    border: int = 0
    joint_test: bool = False

    def check(self, model: Model, windows: Family, periods: Time | None) -> None:
        require(self.reporting in REPORTING, f"`reporting` must be one of {REPORTING}.")
        require(
            is_whole(self.border, 0, MOST_REDRAWS),
            f"The redraws for the border must be a whole number from 0 to {MOST_REDRAWS:,}.",
        )
        holds = {
            defined.BORDER: self.border,
            defined.JOINT: self.joint_test,
            defined.MIN_RISK: isinstance(windows, Nested) and windows.min_risk > 1,
            defined.ITERATIVE: self.reporting == "iterative",
            defined.GINI: self.reporting == "gini",
            defined.TIME: periods is not None,
            defined.NOT_COUNTS: not isinstance(model, (Poisson, Bernoulli)),
            defined.OTHER_METHOD: not isinstance(windows, (Nested, Flexible)),
            defined.FLEXIBLE: isinstance(windows, Flexible),
            defined.BERNOULLI: isinstance(model, Bernoulli),
        }
        defined.refuse_undefined([name for name, true in holds.items() if true])

    def shares_of_work(self, inference: Inference) -> tuple[float, float]:
        """About where on the bar the scan ends, and where the redraws do."""
        scan = getattr(inference, "replicates", 1)
        whole = scan + 2 * self.border + 3 * scan * self.joint_test
        return scan / whole, (scan + 2 * self.border) / whole
