"""A scan: any window family, with any probability model, under any inference."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any, Callable, TypeVar

import numpy as np

from .areas import Areas, fixed_order, reordered
from .errors import require
from .inference.significance import Inference, MonteCarlo, Significance
from .models.model import BOTH, HIGH, LOW, Model, Tested
from .procedures import border as borders
from .procedures import gini, iterative, joint
from .procedures.options import Options
from .result import Cluster, Result
from .run import Progress, Run
from .windows.family import Family, Time, Window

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
    reporting: str = "ranked",
    border: int = 0,
    joint_test: bool = False,
) -> Result:
    """Find the most likely cluster, and every further one with a p-value of at most `alpha`.

    Args:
        areas: Where the areas are.
        model: Their data under a probability model, such as `Poisson`.
        windows: The sets of areas to try, such as `Circular()`.
        inference: How p-values are found. It is `MonteCarlo()` by default.
        direction: 'high', 'low' or 'both'.
        alpha: The significance level. 1 reports every cluster.
        threads: How many processor cores to use. 0 uses all, and the result is the same.
        progress: Called on this thread with the share that is done and a note. If it returns
            true, the scan raises `Cancelled`.
        periods: With a model of dated data, the runs of steps to try.
        reporting: 'ranked', or for counts in space alone 'iterative' or 'gini'.
        border: The number of redraws for Oliveira's F, for the Poisson model in space alone.
        joint_test: Whether to test the best few clusters together, likewise.

    Example:
        >>> areas, model = Areas([0, 1, 3, 7], [0] * 4), Poisson([30, 28, 5, 6], [900] * 4)
        >>> scan(areas, model, Circular()).clusters[0].areas
        (0, 1)
    """
    inference = inference or MonteCarlo()
    options = Options(reporting, border, joint_test)
    options.check(model, windows, inference, direction, periods is not None)
    windows = periods.over(windows) if periods else windows
    sign = check_test(areas, model, direction, alpha)
    run = Run(threads, progress)
    if reporting == "iterative":
        return _iterated(areas, model, windows, inference, sign, alpha, run)
    return _scan(areas, model, windows, inference, sign, alpha, run, options)


def _scan(
    areas: Areas,
    model: Model,
    windows: Any,
    inference: Any,
    sign: int,
    alpha: float,
    run: Run,
    options: Options,
) -> Result:
    order = fixed_order(areas, *model.sort_keys())
    ordered: Any = model.reordered(order)
    with run.part(0, 0):
        search = windows.search(reordered(areas, order), order, ordered, sign, run.with_kernels())
    run.advice = search.advice
    scanned, redrawn = options.shares_of_work(inference)
    share = 0.98 * scanned * inference.share_of_work(search)
    with run.part(0, share):
        significance = inference.significance(search, ordered, run)
    chosen: list[Window] = []
    more: dict[str, Any] = {"fitted": significance.fitted}
    with run.part(share, 0.98 * scanned):
        if options.reporting == "gini":
            chosen, more["gini"] = gini.choose(
                search, ordered, windows.max_share, significance, run
            )
        ranked = chosen or search.clusters(ordered)
    if options.reporting == "iterative":
        ranked = islice(ranked, 1)
    with run.part(0.98 * scanned, scanned):
        reported = run.call(
            lambda: until_not_significant(
                ranked, lambda w: significance.p_value(w.statistic), alpha
            )
        )
    with run.part(scanned, scanned):
        clusters = run.call(
            lambda: tuple(_cluster(w, ordered, order, significance, alpha, run) for w in reported)
        )
    figures = model.area_figures()
    if options.border:
        count = borders.clusters_sought(clusters, alpha)
        with run.part(scanned, redrawn):
            shares = borders.border_f(search, ordered, count, options.border, inference.seed, run)
        figures = {**figures, "border_f": shares[np.argsort(order)]}
    if options.joint_test:
        with run.part(redrawn, 1):
            more["joint"] = joint.joint_test(search, ordered, inference, run)
    cautions = model.cautions(clusters, isinstance(inference, MonteCarlo))
    if not significance.fitted:
        cautions = [*cautions, *too_few_replicates(significance.replicates, alpha)]
    warnings = (*model.warnings, *significance.warnings, *cautions)
    return Result(clusters, figures, significance.replicates, warnings, **more)


def _iterated(
    areas: Areas, model: Any, windows: Family, test: Any, sign: int, alpha: float, run: Run
) -> Result:
    """Each cluster is the most likely one of the map without those before it."""
    taken, options = np.zeros(len(areas), bool), Options("iterative")
    scans: list[Result] = []
    clusters: list[Cluster] = []
    while model is not None:
        with run.part(len(scans) / (len(scans) + 2), (len(scans) + 1) / (len(scans) + 3)):
            scans.append(_scan(areas, model, windows, test, sign, alpha, run, options))
        best = next(iter(scans[-1].clusters), None)
        if best and (best.significant or not clusters):
            clusters.append(replace(best, areas=tuple(a for a in best.areas if not taken[a])))
        if not (best and best.significant):
            break
        taken[list(best.areas)] = True
        model, windows = iterative.emptied(model, taken), iterative.avoiding(windows, taken)
        test = iterative.afresh(test)
    shown = scans[: max(1, len(clusters))]
    # The model's own warnings would come again, with the figures of a map that nobody gave.
    later = [note for one in shown[1:] for note in test.against(one.replicates).warnings]
    return replace(
        scans[0],
        clusters=tuple(clusters),
        warnings=tuple(dict.fromkeys([*scans[0].warnings, *later])),
        fitted=any(one.fitted for one in shown),
    )


def check_test(areas: Areas, model: Model, direction: str, alpha: float) -> int:
    """Returns the direction's sign."""
    require(direction in DIRECTIONS, "`direction` must be 'high', 'low' or 'both'.")
    require(0 < alpha <= 1, "The significance level must be above 0 and at most 1.")
    require(
        len(areas) == len(model.sizes),
        f"There are {len(areas)} areas but data for {len(model.sizes)}.",
    )
    return DIRECTIONS[direction] if model.directed else HIGH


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
    model = model.during(window.period) if window.period else model
    figures = {
        **model.figures(window.members, window.sign),
        **window.figures,
        **significance.figures,
    }
    if isinstance(model, Tested):
        figures["raw_p"] = float(model.raw_p(np.array(window.statistic)))
    p_value = float(significance.p_value(window.statistic))
    return Cluster(
        areas=tuple(sorted(order[window.members].tolist())),
        direction=("high" if window.sign == HIGH else "low") if model.directed else "mixed",
        llr=float(figures.pop("llr")),
        statistic=float(window.statistic),
        p_value=p_value,
        significant=bool(p_value <= alpha),
        figures=figures,
        centre=int(order[window.centre]),
        period=window.period,
    )
