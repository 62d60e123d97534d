"""What every step of one run needs."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ...host.log import Log
    from ...layers.geometry.frame import Frame
    from .arguments import Arguments
    from .outputs import Outputs


class Job(NamedTuple):
    arguments: Arguments
    log: Log
    outputs: Outputs
    frame: Frame | None = None
    """Given for data from another program's files, which are taken literally."""
