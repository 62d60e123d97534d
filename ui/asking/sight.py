"""Which rows of a form are in sight, and which choices each offers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit

from ...algorithms.run.arguments import BLANK
from ...core import support
from ..widgets import offer_only
from .controls import COORDINATES, Controls
from .fitting import Fitting


class Sight:
    def __init__(self, controls: Controls, fitting: Fitting) -> None:
        self._controls, self._fitting = controls, fitting
        self.advised: set[str] = set()
        """The parameters that a warning speaks of. They are not folded away."""

    def show(self, values: Mapping[str, Any], hidden: set[str], chosen: set[str]) -> None:
        """`values` are those in force, and `chosen` names those that the user has set."""
        controls = self._controls
        # A trend or a model that the dock started from gives way, so it rules nothing out.
        lenient = {**values, **({} if "TREND" in chosen else {"TREND": 0})}
        unfit = support.misfits(self._fitting.analysis(lenient))
        for name in controls.wrappers.keys() & self._fitting.named("enum"):
            offer_only(controls.wrappers[name].wrappedWidget(), self._fitting.options(name, unfit))
        shown = controls.values().keys() - hidden
        if controls.algorithm.START.in_time and "MODEL" not in chosen:
            tables = {"POPULATION_TABLE"} if values.get("POPULATION_TABLE") else {"POPULATION"}
            shown |= {"POPULATION_TABLE", *tables}
        folded = {
            name for name in controls.folded - self.advised if not self._is_changed(name, values)
        }
        if (areas := controls.layer("INPUT")) is not None and not areas.isSpatial():
            folded -= set(COORDINATES)
        if (
            areas is not None
            and areas == controls.layer("CASE_TABLE")
            and not values.get("CASE_ID")
        ):
            folded.add("CASE_ID")  # The areas' own rows are the cases.
        for part in (controls.data_part, controls.scan_part):
            part.show_rows(shown, folded)
        self._show_details(values)

    def _is_changed(self, name: str, values: Mapping[str, Any]) -> bool:
        """A folded setting stays in sight while it is in use, so that none acts unseen."""
        value, default = values.get(name), self._controls.default(name)
        if isinstance(value, QgsCoordinateReferenceSystem):
            value = value.authid()
        return value not in BLANK and value != default and (value is not False or bool(default))

    def _show_details(self, values: Mapping[str, Any]) -> None:
        for name, wrapper in self._controls.wrappers.items():
            widget = wrapper.wrappedWidget()
            if wrapper.parameterDefinition().type() == "source":
                for box in widget.findChildren(QCheckBox):
                    box.setHidden(not box.isEnabled())
            elif isinstance(values.get(name), list) and (line := widget.findChild(QLineEdit)):
                line.setEnabled(True)
                line.setReadOnly(True)
                line.setText(", ".join(map(str, values[name])))  # QGIS only counts them.
