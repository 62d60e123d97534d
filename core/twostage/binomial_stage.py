"""Stage two by the connected probability, with junctions and Bonferroni's correction."""

import functools
import math
from collections.abc import Iterable

import numpy as np
from scipy import sparse, special

from ..models.model import HIGH
from ..run import Run
from .flags import Flags, Found, own_p

TINY = float(np.finfo(float).tiny)


@functools.lru_cache(maxsize=4096)
def ring_probability(flagged: int, ring: int, level: float) -> float:
    """The chance that this many or more are flagged in a ring, the areas around a cluster."""
    return float(special.bdtrc(flagged - 1, ring, level))


class BinomialStage:
    """Stage two on one map, for data sets that share their expected counts."""

    def __init__(self, links: sparse.csr_matrix, flags: Flags, beta: float, run: Run) -> None:
        starts, linked = links.indptr.tolist(), links.indices.tolist()
        self._around = [linked[start:end] for start, end in zip(starts, starts[1:])]
        self._beta, self._run = beta, run
        self._critical = flags.model.critical(flags.sign, flags.level, mid_p=False)

    def find(self, flags: Flags, alpha: float) -> list[Found]:
        """Every suspected cluster, by rising connected probability."""
        flagged = set(np.flatnonzero(flags.flagged).tolist())
        suspects: dict[frozenset[int], tuple[float, tuple[int, ...]]] = {}
        waiting = set(flagged)
        for start in sorted(flagged):
            if start not in waiting:
                continue
            members, seen = {start}, {start}
            self._grow([start], members, seen, flagged, flags.level)
            waiting -= members
            if len(members) < 2:
                continue
            # Any member could be the centre. Take the one whose rings give the weakest evidence.
            log_p = max(self._grow([c], {c}, {c}, flagged, flags.level) for c in members)
            further, junctions = self._cross_junctions(members, seen, flagged, flags)
            suspect = (log_p + further, junctions)
            key = frozenset(members)
            suspects[key] = max(suspect, suspects.get(key, suspect))
            self._run.share_of_call = 1 - len(waiting) / len(flagged)
        kept, taken = [], set[int]()
        for key in sorted(suspects, key=lambda key: (round(suspects[key][0], 9), sorted(key))):
            if taken.isdisjoint(key):
                taken |= key
                kept.append(key)
        found = []
        for key in kept:
            raw_p = max(math.exp(suspects[key][0]), TINY)
            p_value = min(1.0, len(kept) * raw_p)
            found.append(Found(np.array(sorted(key)), raw_p, p_value, suspects[key][1]))
        return found

    def _beyond(self, areas: Iterable[int], seen: set[int]) -> set[int]:
        return {other for area in areas for other in self._around[area]} - seen

    def _grow(
        self,
        edge: Iterable[int],
        members: set[int],
        seen: set[int],
        flagged: set[int],
        level: float,
    ) -> float:
        """Add rings while they hold a flagged area. Returns the log of their probability."""
        self._run.check()
        log_p = 0.0
        while True:
            ring = self._beyond(edge, seen)
            seen |= ring
            edge = ring & flagged
            if not edge:
                return log_p
            members |= edge
            log_p += math.log(max(ring_probability(len(edge), len(ring), level), TINY))

    def _cross_junctions(
        self, members: set[int], seen: set[int], flagged: set[int], flags: Flags
    ) -> tuple[float, tuple[int, ...]]:
        """Extend the cluster through junctions. Returns the log probability of the further rings,
        and the junctions. The first ring beyond a junction adds nothing to that probability."""
        cases, expected = flags.model.cases, flags.model.expected
        log_p = 0.0
        junctions: list[int] = []
        while self._beta < 1:
            border = np.array(sorted(self._beyond(members, members)), int)
            if not len(border) or self._expanding(sorted(members), border, flags) < self._beta:
                break
            junction = int(border[np.argmin(flags.p[border])])
            behind = np.array(sorted(self._beyond([junction], seen)), int)
            pooled = own_p(
                cases[behind] + cases[junction], expected[behind] + expected[junction], flags.sign
            )
            passing = behind[pooled < flags.level].tolist()
            if not passing:
                break
            junctions.append(junction)
            members.update([junction, *passing])
            seen.update(behind.tolist())
            log_p += self._grow(passing, members, seen, flagged, flags.level)
        return log_p, tuple(junctions)

    def _expanding(self, members: list[int], border: np.ndarray, flags: Flags) -> float:
        """The chance that no bordering area is flagged, if they all have the cluster's rate."""
        model = flags.model
        means = model.expected[border] * model.cases[members].sum() / model.expected[members].sum()
        critical = self._critical[border]
        if flags.sign == HIGH:
            return float(np.prod(special.pdtr(critical - 1, means)))
        return float(np.prod(own_p(critical + 1, means, HIGH)))
