"""An analysis as one value: all that a run decides, apart from the data themselves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

DEFAULT_SEED = 12345678


@dataclass(frozen=True)
class Analysis:
    """Each field is the parameter of the same name in capitals, and a choice is held as a word.

    It is made once, from an algorithm's parameters or from a SaTScan file, and `support` checks
    it. The scan, the report, the export and the dock all read it. `model` and `window` are keys
    of the `catalogue`. Dates are ISO text. None leaves a setting to the data or to the method.
    """

    task: str = "scan"
    """'scan', 'power' or 'replay'."""
    in_time: bool = False
    data: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The other parameters that were given, such as layers and fields, by their names."""

    # The model, and what its expected cases allow for.
    model: str = "poisson"
    outcomes: tuple[str, ...] = ()
    series: str | None = None
    tilt: str = "x"
    statistic: str = "lr"
    variation: str = "chance"
    missing: str = "stop"
    strata: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    trend: str = "none"
    trend_percent: float | None = None
    weekdays: bool = False
    area_rates: bool = False

    # The windows.
    window: str = "circular"
    max_share: float = 50
    max_areas: int | None = None
    max_radius: float | None = None
    min_cases: float = 2
    min_risk: float = 1
    restrict_alpha: float | None = None
    penalty: float = 0.5
    cell_alpha: float = 0.05
    beta: float = 0.001
    contiguity: str = "queen"
    tolerance: float | None = None

    # The periods.
    start_date: str | None = None
    end_date: str | None = None
    time_unit: str | None = None
    time_step: int = 1
    baseline: int | None = None
    min_duration: int = 1
    max_duration: int | None = None
    prospective: bool = False

    # The inference.
    direction: str = "high"
    correction: str = "monte_carlo"
    replicates: int = 999
    p_method: str = "rank"
    stop_after: int = 50
    ranks_only: bool = False
    any_curve: bool = False
    """These three change the automatic or the Gumbel p-value. Only a SaTScan file sets them."""
    seed: int = DEFAULT_SEED
    alpha: float = 0.05

    # What is reported.
    secondary: str = "centres"
    overlap: str = "none"
    reported_share: float | None = None
    reported_radius: float | None = None
    reported_other_share: float | None = None
    reported_semi_minor: float | None = None
    border: int = 0
    joint_test: bool = False

    # The rarer settings of a SaTScan file, which no form offers. The library's classes explain
    # them. `trend_lag` asks for SaTScan's quadratic trend, and the risks themselves are data.
    trend_lag: bool = False
    keep_area_cases: bool = True
    known_risks: bool = False
    adjusting: bool = False
    max_risk: float | None = None
    min_low_cases: float = 0
    other_sizes: Any = field(default=None, compare=False)
    max_other_share: float | None = None
    max_semi_minor: float | None = None
    ellipses: tuple[tuple[float, int], ...] | None = None
    whole_period: bool = False
    whole_map: bool = False

    # Power, and the replay.
    relative_risk: float = 2
    spread: float = 0
    total_cases: int | None = None
    trials: int = 1000
    cost_ratio: float = 1
    first_run: str | None = None
    min_recurrence: float = 365

    def settings(self) -> dict[str, Any]:
        """Every field that holds no data, by the name of its parameter."""
        return {one.name.upper(): getattr(self, one.name) for one in fields(self) if one.compare}

    def changed_from(self, other: Analysis) -> list[str]:
        """The names of the settings that differ from the other's, and of the data."""
        theirs = other.settings()
        own = [name for name, value in self.settings().items() if value != theirs[name]]
        return [*own, *self.data]
