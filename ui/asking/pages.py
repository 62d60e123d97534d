"""The two pages before a run. Each holds one part of the form."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QPushButton, QWidget

from ...host.slots import guarded
from ..chart import SmallChart
from ..notices import Notices, Problem
from ..widgets import Fitted, FoldButton, say, stack_in, stacked, text_label
from .chooser import Chooser
from .form import Form

if TYPE_CHECKING:
    from ...algorithms.run.preview import Preview

MARGIN = 6
LEAST_FOR_FORM = 0.4
"""The share of the Data page that the form keeps, however much there is to read."""
CHOOSE_FIRST = "The p-value holds only for a site that you chose before you saw the cases."


class DataPage(QWidget):
    """What the data are, where they are, and what was read from them."""

    def __init__(self, chooser: Chooser) -> None:
        super().__init__()
        self.open, self.sample = QPushButton("Open files…"), QPushButton("Load sample")
        self.open.setToolTip("Open maps, tables or a SaTScan parameter file.")
        self.sample.setToolTip("Add sample data of this kind to the project, ready to run.")
        self.summary, self.notes = text_label(), text_label()
        self.summary.setStyleSheet("QLabel { font-weight: bold; }")
        self.notices, self.chart = Notices(), SmallChart()
        self._holder, self._read = stacked(), QWidget()
        self.remark, self.details = text_label(), FoldButton("Notes")
        self.details.setToolTip("How the data were read.")
        corner = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight
        stack_in(self.chart).addWidget(self.details, 0, corner)
        parts = self.summary, self.remark, self.notices, self.chart, self.notes
        layout = stack_in(self._read, *parts)
        layout.setStretchFactor(self.chart, 1000)
        layout.addStretch(1)
        self.areas = Fitted(self._holder), Fitted(self._read, 14)
        layout = stack_in(self, chooser.data, *self.areas, self.notices.answer_box, margin=MARGIN)
        layout.setStretchFactor(self.areas[1], 1)
        layout.addStretch()
        self.details.toggled.connect(self._turn_to_notes)
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._fit_notes)

    def hold(self, form: Form) -> None:
        self._holder.layout().addWidget(form.data_part)
        self.sample.setEnabled(bool(form.kind.sample))

    def show_reading(self, remark: str, preview: Preview | None = None) -> None:
        say(self.summary, preview.summary if preview else "")
        say(self.remark, remark)
        self.notes.setText(" ".join(preview.notes) if preview else "")
        self.chart.draw(preview.chart if preview else None)
        self.areas[1].take_spare_room(preview is not None)
        self._soon.start(0)

    def _share_room(self) -> None:
        """A long form scrolls, so that what was read and its warnings stay in sight."""
        form, read = self.areas
        layout, answers = self.layout(), self.notices.answer_box
        room = self.height() - form.y() - MARGIN - layout.spacing()
        if not answers.isHidden():
            room -= answers.sizeHint().height() + layout.spacing()
        self.notes.hide()
        least = max(int(LEAST_FOR_FORM * room), form.minimumSizeHint().height())
        form.setMaximumHeight(max(room - read.needed_height(), least))
        layout.activate()

    @guarded
    def _fit_notes(self) -> None:
        """The notes are folded away where the page has no room for them."""
        self._share_room()
        self.details.hide()
        say(self.notes, self.notes.text())
        form, read = self.areas
        room = form.height() + read.height() - form.sizeHint().height()
        if self.notes.text() and read.needed_height() > room:
            self.details.show()
            self.notes.setVisible(self.details.isChecked())

    @guarded
    def _turn_to_notes(self) -> None:
        self._fit_notes()
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self.areas[1].ensureWidgetVisible(self.chart if self.notes.isHidden() else self.notes, 0, 0)

    @guarded
    def resizeEvent(self, event: Any) -> None:
        self._soon.start(0)

    def set_waiting(self, waiting: bool) -> None:
        """What was read before is greyed until the next reading is done."""
        for widget in (self._read, self.notices.answer_box):
            widget.setEnabled(not waiting)
        self._soon.start(0)
        if waiting and self.chart.isHidden() and self.notices.isHidden():
            self.show_reading("Reading the data…")


class ScanPage(QWidget):
    """The question, the method, and its settings."""

    def __init__(self, chooser: Chooser) -> None:
        super().__init__()
        self.pick = QPushButton("Click the site on the map")
        self.pick.setCheckable(True)
        self.summary, self.notices = text_label(), Notices()
        self._holder = stacked(self.summary, self.pick)
        self.areas = Fitted(self._holder), Fitted(stacked(self.notices), 10)
        choices = chooser.anywhere, chooser.at_site, chooser.method
        layout = stack_in(self, *choices, *self.areas, self.notices.answer_box, margin=MARGIN)
        layout.addStretch()

    def hold(self, form: Form) -> None:
        self._holder.layout().addWidget(form.scan_part)
        say(self.summary, CHOOSE_FIRST if form.at_site else form.algorithm.shortDescription())
        self.pick.setHidden(not form.at_site)

    def tell(self, problem: Problem | None, cautions: Sequence[str]) -> None:
        self.notices.tell(problem, () if problem else cautions)
