"""A run's network and sites: the ranking for its scan, and what its results say of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ...core import Cluster
    from ...core.ranking.along import Mesh
    from ...core.ranking.interface import Ranker, Ranking


class SiteAnswer(NamedTuple):
    """What a focused test found around one site."""

    site: int
    """Its position among the sites, which is also its number as a centre of the `ranker`."""
    best: Cluster | None
    """Its most likely window, whether or not that is among the reported clusters."""
    nearest: float
    """The distance to its nearest area."""
    ranker: Ranker


def same_window(one: Cluster, other: Cluster) -> bool:
    """Whether two clusters have the same site, areas and period."""
    same_site = one.figures.get("site") == other.figures.get("site")
    return same_site and (one.areas, one.period) == (other.areas, other.period)


class Geography(NamedTuple):
    """The default is that of a usual scan, with every area a centre and straight distances."""

    ranking: Ranking | None = None
    mesh: Mesh | None = None
    """The network, if it has a place on the map."""
    site_names: Sequence[str] = ()
    site_shapes: Any = ()
    """In the coordinates of the scanned areas' layer."""
    cost: str = ""
    """The field in whose units distances are, if they are no lengths."""
    answers: Sequence[SiteAnswer] = ()
    """Known after the scan, the strongest first."""

    def unit(self, of_lengths: str) -> str:
        return f'units of "{self.cost}"' if self.cost else of_lengths
