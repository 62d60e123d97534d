"""The choices that decide which form is shown: what the data are, the question, and the method."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QRadioButton

from ...host.slots import guarded
from ..widgets import narrow_box, offer_only
from .data_kinds import KINDS, DataKind, offers

KIND_KEY, METHOD_KEY = "clusterscan/dock/data", "clusterscan/dock/method"


class Chooser(QObject):
    """Any of the three may be set first, and the others follow."""

    chosen = pyqtSignal()

    def __init__(self, provider: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._provider, self._settling = provider, False
        self.kind_is_fixed = False
        """Whether the user has chosen, so that the dock must not guess another kind of data."""
        self.data, self.method = narrow_box(), narrow_box()
        self.data.setToolTip("What your data are. It decides which methods and settings are shown.")
        self.anywhere = QRadioButton("Where are the clusters?")
        self.at_site = QRadioButton("Is there an excess around this site?")
        self.at_site.setToolTip("A focused test, for a suspected source such as a plant or a road.")
        place = {kind.ID: number for number, kind in enumerate(provider.ALGORITHMS)}
        for one in sorted(provider.algorithms(), key=lambda a: place.get(a.name(), len(place))):
            if one.parameterDefinition("REPORT"):
                self.method.addItem(one.icon(), one.displayName(), one.name())
        for key, kind in KINDS.items():
            if self._methods(key, False):
                self.data.addItem(kind.title, key)
        data, method = (str(QgsSettings().value(key)) for key in (KIND_KEY, METHOD_KEY))
        self.choose(self._kind_for(method, data), method)
        self.data.currentIndexChanged.connect(self._follow)
        self.at_site.toggled.connect(self._follow)
        self.method.currentIndexChanged.connect(self._follow_method)

    @property
    def kind(self) -> DataKind:
        return KINDS[self.data.currentData()]

    def _methods(self, kind: str, at_site: bool) -> list[str]:
        return [
            name
            for name in map(self.method.itemData, range(self.method.count()))
            if offers(kind, name)
            and (not at_site or self._provider.algorithm(name).parameterDefinition("CENTRES"))
        ]

    def _kind_for(self, method: str, preferred: str) -> str:
        kinds = [preferred] * (self.data.findData(preferred) >= 0) + list(KINDS)
        known = self.method.findData(method) >= 0
        return next(kind for kind in kinds if not known or offers(kind, method))

    def choose(self, kind: str, method: str = "", at_site: bool = False) -> None:
        """A method or a question that does not suit the kind gives way to one that does."""
        can_focus = bool(self._methods(kind, True))
        at_site = at_site and can_focus
        methods = self._methods(kind, at_site)
        method = method if method in methods else methods[0]
        self._settling = True
        self.data.setCurrentIndex(self.data.findData(kind))
        self.method.setCurrentIndex(self.method.findData(method))
        self.anywhere.setChecked(not at_site)
        self.at_site.setChecked(at_site)
        self._settling = False
        self.at_site.setEnabled(can_focus)
        offer_only(self.method, [self.method.findData(name) for name in methods])
        QgsSettings().setValue(KIND_KEY, kind)
        QgsSettings().setValue(METHOD_KEY, method)
        self.chosen.emit()

    @guarded
    def _follow(self) -> None:
        if not self._settling:
            self.kind_is_fixed = True
            self.choose(
                self.data.currentData(), self.method.currentData(), self.at_site.isChecked()
            )

    @guarded
    def _follow_method(self) -> None:
        if not self._settling:
            self.kind_is_fixed, method = True, self.method.currentData()
            kind = self._kind_for(method, self.data.currentData())
            at_site = self.at_site.isChecked() and method in self._methods(kind, True)
            self.choose(kind, method, at_site)
