"""A scan: any window family, with any probability model, under any inference."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .areas import Areas, fixed_order, reordered
from .errors import require
from .inference.significance import Inference, MonteCarlo, Significance
from .models.model import BOTH, HIGH, LOW, Model, Tested
from .procedures import border as borders
from .procedures import iterative, joint
from .procedures.options import Options
from .procedures.risk_bound import RiskBounds
from .procedures.shortlist import Shortlist, worth_reporting
from .result import Cluster, Result
from .run import Progress, Run
from .variation.allowance import Allowance
from .windows.family import Family, Time, Window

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
    overlap: str = "none",
    reported: Mapping[str, float] | None = None,
    variation: bool = False,
) -> Result:
    """Find the most likely cluster, and every further one with a p-value of at most `alpha`.

    Args:
        areas: Where the areas are.
        model: Their data under a probability model, such as `Poisson`.
        windows: The sets of areas to try, such as `Circular()`.
        inference: How p-values are found. It is `MonteCarlo()` by default.
        direction: 'high', 'low' or 'both'.
        alpha: The significance level. 1 reports every cluster. Otherwise a scan without
            replicates reports the first 10.
        threads: How many processor cores to use. 0 uses all, and the result is the same.
        progress: Called on this thread with the share that is done and a note. If it returns
            true, the scan raises `Cancelled`.
        periods: With a model of dated data, the runs of steps to try.
        reporting: 'ranked', or for counts in space alone 'iterative', 'gini' or
            'gini_and_ranked'. Under the last, each cluster's figure `gini` is 1 or 0.
        border: The number of redraws for Oliveira's F, for the Poisson model in space alone.
        joint_test: Whether to test the best few clusters together, likewise.
        overlap: For circles and ellipses, when a cluster may share areas with a better one:
            'none' never; 'no_centres' if neither holds the other's centre; 'not_centred_inside'
            if its centre is not in the better one; 'not_around_centre' if it does not hold the
            better one's centre; 'not_both' unless each holds the other's centre; 'any' always.
        reported: For circles and ellipses, smaller limits on the windows that are reported, by
            the names of their arguments, such as {'max_share': 10, 'max_radius': 500}. The
            replicates still search all windows, so these may be chosen after seeing the result.
        variation: For the Poisson and permutation models, whether to allow for rates that differ
            at random from area to area. Without it, the result warns where they do.

    Example:
        >>> areas, model = Areas([0, 1, 3, 7], [0] * 4), Poisson([30, 28, 5, 6], [900] * 4)
        >>> scan(areas, model, Circular()).clusters[0].areas
        (0, 1)
    """
    inference = inference or MonteCarlo()
    options = Options(
        reporting, border, joint_test, overlap, reported or {}, periods, bool(variation)
    )
    options.check(model, windows, inference, direction)
    sign = check_test(areas, model, direction, alpha)
    run = Run(threads, progress)
    if reporting == "iterative":
        return _iterated(areas, model, windows, inference, sign, alpha, run, options)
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
    with run.part(0, 0):
        allowance = run.call(lambda: Allowance(model.reordered(order), windows, options.variation))
    ordered, windows = allowance.model, allowance.windows

    def search_of(family: Family) -> Any:
        family = options.periods.over(family) if options.periods else family
        with run.part(0, 0):
            return family.search(reordered(areas, order), order, ordered, sign, run.with_kernels())

    search, shown = search_of(windows), options.reportable(windows)
    shortlist = Shortlist(search if shown is windows else search_of(shown), ordered, options, run)
    run.advice = search.advice
    scanned, redrawn = options.shares_of_work(inference)
    share = 0.98 * scanned * inference.share_of_work(search)
    with run.part(0, share):
        significance = inference.significance(search, ordered, run, shortlist.best)
    with run.part(share, 0.98 * scanned):
        ranked = shortlist.ranked(significance, getattr(shown, "max_share", 100))
    more = {"fitted": significance.fitted, "stopped": significance.stopped, "gini": shortlist.gini}
    with run.part(0.98 * scanned, scanned):
        reported = run.call(lambda: worth_reporting(ranked, significance, alpha))
    with run.part(scanned, scanned):
        test = significance, RiskBounds(windows, significance, alpha), alpha
        clusters = run.call(lambda: tuple(_cluster(w, ordered, order, test, run) for w in reported))
        level = alpha if alpha < 1 else borders.USUAL_LEVEL
        beyond_chance = [w for w, one in zip(reported, clusters) if one.p_value <= level]
        checks = run.call(lambda: allowance.warnings(beyond_chance))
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
    if significance.limited:
        cautions = [*cautions, *too_few_replicates(significance.replicates, alpha)]
    warnings = (*model.warnings, *significance.warnings, *cautions, *checks)
    more["extra_variation"] = allowance.spread
    return Result(clusters, figures, significance.replicates, warnings, **more)


def _iterated(
    areas: Areas,
    model: Any,
    windows: Family,
    test: Any,
    sign: int,
    alpha: float,
    run: Run,
    options: Options,
) -> Result:
    """Each cluster is the most likely one of the map without those before it."""
    taken = np.zeros(len(areas), bool)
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


def _cluster(
    window: Window,
    model: Model,
    order: np.ndarray,
    test: tuple[Significance, RiskBounds, float],
    run: Run,
) -> Cluster:
    run.check()
    significance, bounds, alpha = test
    model = model.during(window.period) if window.period else model
    figures = {
        **model.figures(window.members, window.sign),
        **window.figures,
        **significance.figures,
    }
    figures.update(bounds.of(window, model, figures))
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
