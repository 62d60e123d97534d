"""The dock's first two questions: what the data are, and which method to use."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...host.slots import guarded
from ..widgets import narrow_box, offer_only
from .data_kinds import KINDS, DataKind, offers

KIND_KEY, METHOD_KEY = "clusterscan/dock/data", "clusterscan/dock/method"


class Chooser(QObject):
    """Either box may be set first, and the other follows."""

    chosen = pyqtSignal()

    def __init__(self, provider: Any, parent: QObject) -> None:
        super().__init__(parent)
        self.data, self.method = narrow_box(), narrow_box()
        self.data.setToolTip("What your data are. It decides which methods and settings are shown.")
        place = {kind.ID: number for number, kind in enumerate(provider.ALGORITHMS)}
        for one in sorted(provider.algorithms(), key=lambda a: place.get(a.name(), len(place))):
            if one.parameterDefinition("REPORT"):
                self.method.addItem(one.icon(), one.displayName(), one.name())
        for key, kind in KINDS.items():
            if self._rows(key):
                self.data.addItem(kind.title, key)
        for box, key in ((self.data, KIND_KEY), (self.method, METHOD_KEY)):
            box.setCurrentIndex(max(0, box.findData(QgsSettings().value(key))))
        self._follow_method()
        self.data.currentIndexChanged.connect(self._follow_data)
        self.method.currentIndexChanged.connect(self._follow_method)

    @property
    def kind(self) -> DataKind:
        return KINDS[self.data.currentData()]

    def _rows(self, kind: str) -> list[int]:
        rows = range(self.method.count())
        return [row for row in rows if offers(kind, self.method.itemData(row))]

    @guarded
    def _follow_data(self) -> None:
        rows = self._rows(self.data.currentData())
        if self.method.currentIndex() in rows:
            self._settle()
        else:
            self.method.setCurrentIndex(rows[0])

    @guarded
    def _follow_method(self) -> None:
        method = self.method.currentData()
        if offers(self.data.currentData(), method):
            self._settle()
        else:
            self.data.setCurrentIndex(
                self.data.findData(next(k for k in KINDS if offers(k, method)))
            )
            offer_only(self.method, self._rows(self.data.currentData()))

    def _settle(self) -> None:
        offer_only(self.method, self._rows(self.data.currentData()))
        QgsSettings().setValue(KIND_KEY, self.data.currentData())
        QgsSettings().setValue(METHOD_KEY, self.method.currentData())
        self.chosen.emit()
