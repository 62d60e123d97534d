"""What every step of one run needs."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ...host.log import Log
    from ...layers.geometry.frame import Frame
    from ..writing.writer import Outputs
    from .arguments import Arguments


class Job(NamedTuple):
    arguments: Arguments
    log: Log
    outputs: Outputs
    frame: Frame | None = None
    """Given for data from another program's files, which are taken literally."""
