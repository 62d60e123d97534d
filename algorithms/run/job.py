"""What every step of one run needs."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ...core.analysis import Analysis
    from ...host.log import Log
    from ..writing.writer import Outputs
    from .arguments import Arguments


class Job(NamedTuple):
    arguments: Arguments
    analysis: Analysis
    log: Log
    outputs: Outputs
