"""A scan: any window family, with any probability model, under any inference."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable, TypeVar

import numpy as np

from .areas import Areas, fixed_order, reordered
from .errors import require
from .inference.significance import Inference, MonteCarlo, Significance
from .models.base import BOTH, HIGH, LOW, Model, Tested
from .result import Cluster, Result
from .run import Progress, Run
from .windows.base import Family, Time, Window

T = TypeVar("T")

DIRECTIONS = {"high": HIGH, "low": LOW, "both": BOTH}


def scan(
    areas: Areas,
    model: Model,
    windows: Family,
    inference: Inference | None = None,
    *,
    direction: str = "high",
    alpha: float = 0.05,
    threads: int = 0,
    progress: Progress | None = None,
    periods: Time | None = None,
) -> Result:
    """Find the most likely cluster, and every further one with a p-value of at most `alpha`.

    `inference` is `MonteCarlo()` by default. `direction` is 'high', 'low' or 'both'.
    `progress(share, note)` is called on this thread; a true result raises `Cancelled`.
    With `periods` and a model of dated data, clusters are of space and time.
    """
    inference = inference or MonteCarlo()
    windows = periods._over(windows) if periods else windows
    sign = check_test(areas, model, direction, alpha)
    order = fixed_order(areas, *model._sort_keys())
    ordered = model._reordered(order)
    run = Run(threads, progress)
    with run.part(0, 0):
        search = windows._search(reordered(areas, order), order, ordered, sign, run.with_kernels())
    run.advice = search.advice
    share = 0.98 * inference._share_of_work(search)
    with run.part(0, share):
        significance = inference._significance(search, ordered, run)
    with run.part(share, 0.98):
        ranked = search.clusters(ordered)
    with run.part(0.98, 1):
        reported = run.call(
            lambda: until_not_significant(
                ranked, lambda w: significance.p_value(w.statistic), alpha
            )
        )
    with run.part(1, 1):
        clusters = run.call(
            lambda: tuple(_cluster(w, ordered, order, significance, alpha, run) for w in reported)
        )
    cautions = model._cautions(clusters, isinstance(inference, MonteCarlo))
    if not significance.fitted:
        cautions = [*cautions, *too_few_replicates(significance.replicates, alpha)]
    warnings = (*model.warnings, *significance.warnings, *cautions)
    figures = model._area_figures()
    return Result(clusters, figures, significance.replicates, warnings, significance.fitted)


def check_test(areas: Areas, model: Model, direction: str, alpha: float) -> int:
    """Returns the direction's sign."""
    require(direction in DIRECTIONS, "`direction` must be 'high', 'low' or 'both'.")
    require(0 < alpha <= 1, "The significance level must be above 0 and at most 1.")
    require(
        len(areas) == len(model.sizes),
        f"There are {len(areas)} areas but data for {len(model.sizes)}.",
    )
    return DIRECTIONS[direction]


def too_few_replicates(replicates: np.ndarray, alpha: float) -> list[str]:
    if len(replicates) == 0 or 1 / (len(replicates) + 1) <= alpha:
        return []
    return [
        f"With {len(replicates)} replicates no p-value can be as low as {alpha:g}, so nothing "
        "can be significant. Use more replicates."
    ]


def until_not_significant(ranked: Iterable[T], p_of: Callable[[T], float], alpha: float) -> list[T]:
    """The first, and those that follow while they are significant."""
    reported: list[T] = []
    for item in ranked:
        significant = p_of(item) <= alpha
        if significant or not reported:
            reported.append(item)
        if not significant:
            break
    return reported


def _cluster(
    window: Window,
    model: Model,
    order: np.ndarray,
    significance: Significance,
    alpha: float,
    run: Run,
) -> Cluster:
    run.check()
    model = model._during(window.period) if window.period else model
    figures = {
        **model._figures(window.members, window.sign),
        **window.figures,
        **significance.figures,
    }
    if isinstance(model, Tested):
        figures["raw_p"] = float(model._raw_p(np.array(window.statistic)))
    p_value = significance.p_value(window.statistic)
    return Cluster(
        areas=tuple(sorted(order[window.members].tolist())),
        direction="high" if window.sign == HIGH else "low",
        llr=float(figures.pop("llr")),
        statistic=float(window.statistic),
        p_value=p_value,
        significant=p_value <= alpha,
        figures=figures,
        centre=int(order[window.centre]),
        period=window.period,
    )
