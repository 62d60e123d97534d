"""Stage two by scattering the flags at random."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..draws import Draws
from ..inference.significance import MonteCarlo, rank_p
from ..run import Run
from .flags import Flags, Found


class PermutationStage:
    """Stage two on one map. Data sets with the same number of flags share their permutations."""

    def __init__(self, links: sparse.csr_matrix, test: MonteCarlo, run: Run) -> None:
        self._links, self._test, self._run = links, test, run
        self._on_whole_map: dict[int, np.ndarray] = {}

    def find(self, flags: Flags, alpha: float) -> list[Found]:
        """The largest connected set of flags, and so on while they are significant."""
        left: np.ndarray = np.arange(len(flags.flagged))
        found: list[Found] = []
        while not found or found[-1].p_value <= alpha:
            flagged = left[flags.flagged[left]]
            labels = connected_components(self._links[flagged][:, flagged], directed=False)[1]
            sizes = np.bincount(labels, minlength=1)
            if sizes.max() < 2:
                break
            largest = [flagged[labels == label] for label in np.flatnonzero(sizes == sizes.max())]
            members = max(largest, key=flags.llr)
            if found:
                null = self._largest_sets(self._links[left][:, left], len(flagged))
            else:
                null = self.null_sizes(len(flagged))
            # A later cluster is tested only because the earlier ones passed, so its p is no lower.
            p = max([rank_p(len(members), null), *(earlier.p_value for earlier in found[-1:])])
            found.append(Found(members, p, p))
            left = np.setdiff1d(left, np.append(members, self._links[members].indices))
        return found

    def null_sizes(self, flagged: int) -> np.ndarray:
        if flagged not in self._on_whole_map:
            self._on_whole_map[flagged] = self._largest_sets(self._links, flagged)
        return self._on_whole_map[flagged]

    def _largest_sets(self, links: sparse.csr_matrix, flagged: int) -> np.ndarray:
        """The size of the largest connected set in each permutation."""
        count = links.shape[0]

        def scatter(rng: np.random.Generator, sets: int) -> np.ndarray:
            return np.array([rng.choice(count, flagged, replace=False) for _ in range(sets)])

        draws = Draws(scatter, self._test.replicates, self._test.seed)
        largest = []
        for block in draws.blocks():
            self._run.check()
            self._run.share_of_call = max(self._run.share_of_call, block.start / draws.count)
            # All of a block's permutations make one graph, with a node for each flag.
            chosen = draws.block(block)
            node_at = np.full((len(block), count), -1)
            np.put_along_axis(node_at, chosen, np.arange(chosen.size).reshape(chosen.shape), axis=1)
            nodes, beside = links[chosen.ravel()].nonzero()
            others = node_at[nodes // flagged, beside]
            pairs = nodes[others >= 0], others[others >= 0]
            graph = sparse.csr_matrix((np.ones(len(pairs[0])), pairs), (chosen.size, chosen.size))
            labels = connected_components(graph, directed=False)[1]
            largest.append(np.bincount(labels)[labels].reshape(chosen.shape).max(axis=1))
        return np.concatenate(largest)
