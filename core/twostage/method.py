"""The two-stage test's settings, and its two stages put together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..areas import Areas, adjacency, fixed_order
from ..errors import require
from ..inference.significance import MonteCarlo
from ..models.poisson import Poisson
from ..procedures.options import Options
from ..procedures.shortlist import until_not_significant
from ..result import Cluster, Result
from ..run import Progress, Run
from ..scanning import check_test, too_few_replicates
from .binomial_stage import BinomialStage
from .flags import Flags
from .permutation_stage import PermutationStage

SMALL_EXPECTED = 5
MANY_FLAGGED = 0.15


@dataclass(frozen=True, eq=False)
class TwoStage:
    """The settings of `two_stage`, which flags single areas and then tests connected sets of them.

    Args:
        links: Pairs of positions of adjacent areas.
        method: 'binomial' or 'permutation', the test of the connected sets.
        cell_alpha: An area is flagged if its own p-value is below this.
        beta: The binomial method tries to extend a cluster through an unflagged area, a junction,
            while the expanding probability is at least this. With 1 it never does.

    Example:
        >>> TwoStage([(0, 1), (1, 2)], "permutation", cell_alpha=0.1).method
        'permutation'
    """

    links: ArrayLike
    method: str = "binomial"
    cell_alpha: float = 0.05
    beta: float = 0.001

    def __post_init__(self) -> None:
        methods = ("binomial", "permutation")
        require(self.method in methods, f"`method` must be one of {methods}.")
        require(0 < self.cell_alpha < 1, "The level for single areas must be between 0 and 1.")
        require(0 <= self.beta <= 1, "The threshold for junctions must be from 0 to 1.")

    def stage(
        self, order: np.ndarray, flags: Flags, test: MonteCarlo, run: Run
    ) -> BinomialStage | PermutationStage:
        links = adjacency(self.links, order)
        if self.method == "binomial":
            return BinomialStage(links, flags, self.beta, run)
        return PermutationStage(links, test, run)


def two_stage(
    areas: Areas,
    model: Poisson,
    method: TwoStage,
    inference: MonteCarlo | None = None,
    *,
    direction: str = "high",
    alpha: float = 0.05,
    progress: Progress | None = None,
) -> Result:
    """Find clusters by the two-stage test of Wang and Yue (2013).

    Args:
        areas: The map.
        model: A `Poisson` model of the counts.
        method: The test's settings.
        inference: The permutations and seed of the permutation method. The default is
            `MonteCarlo()`.
        direction: 'high' or 'low'.
        alpha: The significance level.
        progress: A callback, as for `scan`.

    Example:
        >>> model, links = Poisson([30, 28, 3, 1], [100] * 4), [(0, 1), (1, 2), (2, 3)]
        >>> two_stage(Areas(range(4), [0] * 4), model, TwoStage(links)).clusters[0].areas
        (0, 1)
    """
    Options().check(model, method, inference, direction)
    sign = check_test(areas, model, direction, alpha)
    order = fixed_order(areas, *model.sort_keys())
    flags = Flags(model.reordered(order), sign, method.cell_alpha)
    run = Run(1, progress)
    with run.part(0, 0.1):
        stage = run.call(lambda: method.stage(order, flags, inference or MonteCarlo(), run))
    with run.part(0.1, 1):
        suspects = run.call(lambda: stage.find(flags, alpha))
    permuted = isinstance(stage, PermutationStage)
    junctions = np.zeros(len(order))
    clusters = []
    for found in until_not_significant(suspects, lambda found: found.p_value, alpha):
        figures = flags.model.figures(found.members, sign)
        figures.update(raw_p=found.raw_p, junctions=len(found.junctions))
        junctions[order[list(found.junctions)]] = 1
        clusters.append(
            Cluster(
                areas=tuple(sorted(order[found.members].tolist())),
                direction=direction,
                llr=figures.pop("llr"),
                statistic=float(len(found.members)) if permuted else -float(np.log(found.raw_p)),
                p_value=float(found.p_value),
                significant=bool(found.p_value <= alpha),
                figures=figures,
            )
        )
    back = np.argsort(order)
    area_figures = {
        **model.area_figures(),
        "area_p": flags.p[back],
        "flagged": flags.flagged[back].astype(float),
        "junction": junctions,
    }
    replicates = np.empty(0)
    if isinstance(stage, PermutationStage) and clusters:
        replicates = stage.null_sizes(int(flags.flagged.sum()))
    warnings = (
        *model.warnings,
        *_cautions(flags, permuted),
        *too_few_replicates(replicates, alpha),
    )
    return Result(tuple(clusters), area_figures, replicates, warnings)


def _cautions(flags: Flags, permuted: bool) -> list[str]:
    cautions = []
    expected = flags.model.expected[flags.model.expected > 0]
    if (small := np.mean(expected < SMALL_EXPECTED)) > 0.5:
        cautions.append(
            f"{small:.0%} of the areas have small expected counts (fewer than {SMALL_EXPECTED} "
            "cases). Such areas are seldom flagged, so this test can miss a real cluster. The "
            "flexible scan has more power here."
        )
    share = flags.flagged.mean()
    if not permuted and share > max(MANY_FLAGGED, 1.5 * flags.level):
        cautions.append(
            f"{share:.0%} of the areas are flagged, where the binomial method assumes "
            f"{flags.level:.0%}, so its p-values are too small. The permutation test is the "
            "better choice here."
        )
    return cautions
