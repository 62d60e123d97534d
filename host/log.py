"""A run's messages, progress and cancellation, over a Processing feedback."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

from ..core import Cancelled

if TYPE_CHECKING:
    from qgis.core import QgsProcessingFeedback

T = TypeVar("T")


class Log:
    """Passes messages and progress to QGIS, and keeps the messages for the report."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.feedback = feedback
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.hints: dict[str, str] = {}
        """A sentence to add to each warning that names a parameter, by that name."""
        self._from = self._to = 0.0

    def note(self, text: str) -> None:
        self.notes.append(text)
        self.feedback.pushInfo(text)

    def warn(self, text: str) -> None:
        text = " ".join([text, *(one for name, one in self.hints.items() if f"({name})" in text)])
        self.warnings.append(text)
        self.feedback.pushWarning(text)

    def phase(self, title: str, until: float) -> None:
        """Start the part of the work that takes the bar to `until` percent."""
        self.step(1.0)
        self._from, self._to = self._to, max(until, self._to)
        self.feedback.setProgressText(title)

    def step(self, share: float = 0.0, note: str = "") -> None:
        """Report a share of the phase as done, or raise `Cancelled`. It is the core's callback."""
        if self.feedback.isCanceled():
            raise Cancelled
        percent = self._from + min(share, 1.0) * (self._to - self._from)
        shown = self.feedback.progress()
        if percent >= shown + 0.5 or percent == self._to > shown:
            self.feedback.setProgress(percent)
        if note:
            self.feedback.pushInfo(note)

    def each(self, items: Iterable[T], total: int = 0, every: int = 200) -> Iterator[T]:
        """Yield the items, checking for Cancel now and then. With a `total`, move the bar too."""
        for done, item in enumerate(items):
            if done % every == 0:
                self.step(done / total if total > 0 else 0.0)
            yield item
