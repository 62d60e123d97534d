"""From an `Analysis` to the library's objects, and the scan of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from . import jit, public
from .analysis import Analysis
from .catalogue import MODELS, NESTED, TWO_STAGE, WINDOWS
from .errors import require
from .procedures.options import REPORTED
from .public import Areas, DatedRows, Periods, Result, Steps
from .ranking.interface import Ranking
from .run import Run
from .stopwatch import seconds_for


def windows_of(analysis: Analysis, links: ArrayLike = (), ranking: Ranking | None = None) -> Any:
    """The window family, or the two-stage test. Making it checks its limits."""
    entry = WINDOWS[analysis.window]
    given = {name: getattr(analysis, name) for name in entry.settings}
    keywords = {name: value for name, value in given.items() if value is not None}
    if entry.linked:
        keywords["links"] = links
    if ranking is not None:
        keywords["ranking"] = ranking
    if entry.variant:
        keywords["method"] = entry.variant
    if analysis.window in NESTED and analysis.secondary == "remaining":
        keywords["secondary"] = "remaining"
    return getattr(public, entry.library)(**keywords)


def inference_of(analysis: Analysis) -> Any:
    if analysis.correction != "monte_carlo":
        return public.Storey() if analysis.correction == "storey" else public.Bonferroni()
    if analysis.p_method == "automatic":
        early = analysis.stop_after, analysis.ranks_only, analysis.any_curve
        return public.Automatic(analysis.replicates, analysis.seed, *early)
    if analysis.p_method == "gumbel":
        return public.Gumbel(analysis.replicates, analysis.seed, analysis.any_curve)
    return public.MonteCarlo(analysis.replicates, analysis.seed)


def periods_of(analysis: Analysis) -> Periods:
    lengths = analysis.min_duration, analysis.max_duration
    return Periods(*lengths, analysis.prospective, analysis.whole_period, analysis.whole_map)


def _class_of(analysis: Analysis, columns: Mapping[str, Any]) -> Any:
    weighted = "weight" in columns
    return public.WeightedNormal if weighted else getattr(public, MODELS[analysis.model].library)


def model_of(analysis: Analysis, **columns: Any) -> Any:
    """The model of data in space alone. `columns` are the keywords of its class."""
    kind = _class_of(analysis, columns)
    if analysis.model != "density_ratio":
        return kind(**columns)
    make = kind.from_counts if "cases" in columns else kind
    return make(**columns, tilt=analysis.tilt, statistic=analysis.statistic)


def _adjustments(analysis: Analysis) -> dict[str, Any]:
    require(
        analysis.trend != "given" or analysis.trend_percent is not None,
        "A given trend (TREND) needs its Change a year (TREND_PERCENT). Give it, or choose "
        "another trend.",
    )
    return {
        "trend": "lagged_quadratic" if analysis.trend_lag else analysis.trend,
        "trend_percent": analysis.trend_percent or 0.0,
        "weekdays": analysis.weekdays,
        "area_rates": analysis.area_rates,
        "keep_area_cases": analysis.keep_area_cases,
    }


def dated_model_of(
    analysis: Analysis,
    steps: Steps,
    n_areas: int,
    cases: DatedRows,
    others: Any = None,
    values: Mapping[str, Any] = {},
    risks: public.KnownRisks | None = None,
) -> Any:
    """`others` are the people or the controls. `values` are the columns of a model of values."""
    if analysis.model == "poisson":
        adjustments = {**_adjustments(analysis), "risks": risks}
        return public.DatedPoisson(steps, cases, others, n_areas=n_areas, **adjustments)
    if analysis.model == "bernoulli":
        return public.DatedBernoulli(steps, cases, others, n_areas=n_areas, trend=analysis.trend)
    if analysis.model == "permutation":
        return public.SpaceTimePermutation(
            steps, cases, n_areas=n_areas, weekdays=analysis.weekdays
        )
    kind, days = _class_of(analysis, values), cases.date
    return public.DatedValues(kind, steps, cases.area, days, n_areas=n_areas, **values)  # type: ignore[arg-type]


def scan_of(
    analysis: Analysis,
    areas: Areas,
    model: Any,
    links: ArrayLike,
    threads: int,
    progress: Any,
    ranking: Ranking | None = None,
) -> Result:
    parts = areas, model, windows_of(analysis, links, ranking), inference_of(analysis)
    test = {"direction": analysis.direction, "alpha": analysis.alpha, "progress": progress}
    if analysis.window in TWO_STAGE:
        return public.two_stage(*parts, **test)
    limits = {name: getattr(analysis, setting) for name, setting in REPORTED.items()}
    return public.scan(
        *parts,
        **test,
        threads=threads,
        periods=periods_of(analysis) if analysis.in_time else None,
        reporting="ranked"
        if analysis.secondary in ("centres", "remaining")
        else analysis.secondary,
        overlap=analysis.overlap,
        reported={name: limit for name, limit in limits.items() if limit is not None},
        border=analysis.border,
        joint_test=analysis.joint_test,
        variation=analysis.variation == "extra",
    )


def seconds_of(
    analysis: Analysis,
    areas: Areas,
    model: Any,
    links: ArrayLike,
    threads: int,
    progress: Any,
    ranking: Ranking | None = None,
) -> float:
    """About how long `scan_of` would take. It is begun, timed for a moment, and given up.

    Automatic p-values are timed with all their replicates, so such a scan may end much sooner.
    """
    if analysis.p_method == "automatic":
        analysis = replace(analysis, p_method="rank")
    if analysis.window not in TWO_STAGE:
        Run(1, progress).call(jit.engine)  # The scan itself will find numba loaded.
    return seconds_for(
        lambda own: scan_of(analysis, areas, model, links, threads, own, ranking), progress
    )


def power_of(
    analysis: Analysis,
    areas: Areas,
    people: ArrayLike,
    hotspot: ArrayLike,
    links: ArrayLike,
    threads: int,
    progress: Any,
    ranking: Ranking | None = None,
) -> public.Power:
    return public.simulate_power(
        areas,
        people,
        hotspot,
        windows_of(analysis, links, ranking),
        inference_of(analysis),
        relative_risk=analysis.relative_risk,
        total_cases=analysis.total_cases or 0,
        trials=analysis.trials,
        direction=analysis.direction,
        alpha=analysis.alpha,
        threads=threads,
        progress=progress,
        variation=analysis.variation == "extra",
        spread=analysis.spread,
    )
