"""Filling a form from another form, or from the record of an earlier run."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, Qt

from ...algorithms.parameters.define import label_of
from ...algorithms.repeat_inputs import find_input
from ...algorithms.run.arguments import BLANK, Arguments
from ...core.errors import InputError, require
from ...layers.snapshot import Snapshot
from ...results.record import StoredAnalysis, StoredInput
from .fitting import OF_THE_MAP, data_parameters
from .form import Form
from .site_picker import add_sites

PERIOD = ("START_DATE", "END_DATE", "TIME_UNIT", "TIME_STEP")
LASTING = (*OF_THE_MAP, "NETWORK_COST", "CONTIGUITY", "VARIATION")
"""These outlast even a method that has no use for them."""


def carry_over(earlier: Form, form: Form) -> None:
    """Keep what describes the data and their map when the method or the kind of data changes."""
    if not (form.needs_layer and earlier.needs_layer and earlier.layer("INPUT")):
        return
    own_choices = {n: value for n, value in earlier.every_value().items() if n in earlier.chosen}
    lasting = {n: value for n, value in {**own_choices, **earlier.spare}.items() if n in LASTING}
    form.spare = {name: value for name, value in lasting.items() if name not in form.wrappers}
    theirs = {**earlier.values(), **lasting}
    names = theirs.keys() & {*data_parameters(), *PERIOD, "CENTRES", *LASTING}
    for name in sorted(names & form.wrappers.keys() & earlier.wrappers.keys()):
        own, other = (one.algorithm.parameterDefinition(name) for one in (form, earlier))
        unlike = own.type() == "enum" and own.options() != other.options()
        if unlike or (name == "MODEL" and form.kind != earlier.kind):
            names.remove(name)
    names &= form.wrappers.keys() - form.foreign
    if form.kind == earlier.kind:
        form.propose({name: theirs[name] for name in names if name in form.fitting.named("source")})
    chosen = {name: theirs[name] for name in names & {*earlier.chosen, *lasting}}
    form.set_values(chosen, passing=True)
    form.answered |= earlier.answered & chosen.keys()


def restore(form: Form, stored: StoredAnalysis, result: QgsVectorLayer) -> list[str]:
    """Set every parameter as the run had it. Returns a warning for each that could not be."""
    form.spare.clear()
    values = {name: form.default(name) for name in form.every_value()}
    values.update({n: value for n, value in stored.parameters.items() if n in values})
    values.update(dict.fromkeys(values.keys() & form.fitting.named("expression"), "false"))
    warnings = []
    for name, one in stored.inputs.items():
        try:
            values.update(_input(form, name, one, result))
        except InputError as error:
            warnings.append(str(error))
    for name in values.keys() & form.fitting.named("datetime"):
        values[name] = QDate.fromString(values[name] or "", Qt.DateFormat.ISODate)
    # A run from the toolbox may mix what the dock keeps apart, such as fields and tables.
    given = values.keys() & {*stored.inputs, *stored.parameters}
    form.foreign.difference_update(name for name in given if values[name] != form.default(name))
    form.set_values(values, passing=True)
    if form.fitting.starts(form.every_value(), ()).get("MODEL") == values.get("MODEL"):
        form.chosen.discard("MODEL")  # It followed from the data, and so will follow other data.
    return warnings or _differences(form, stored)


def _input(form: Form, name: str, stored: StoredInput, result: QgsVectorLayer) -> dict[str, Any]:
    definition, project = form.algorithm.parameterDefinition(name), QgsProject.instance()
    require(definition is not None, f"This version of ClusterScan has no input {name}.")
    found = find_input(f'"{stored.name}" for {label_of(definition)}', stored, result, project)
    if definition.type() == "file":
        return {name: found}
    if isinstance(found, str):
        opened = QgsProcessingUtils.mapLayerFromString(found, form.context)
        require(opened is not None, f'"{stored.name}" cannot be opened. Add it to the project.')
        found = form.context.takeResultLayer(opened.id()) or opened
        if project.mapLayer(found.id()) is None:
            found.setName(stored.name)
            project.addMapLayer(found)
    elif project.mapLayer(found.id()) is None:
        add_sites(found)
    values: dict[str, Any] = {name: found.id()}
    ids = Snapshot(found).row_ids() if stored.chosen else []
    require(
        len(ids) == stored.rows,
        f'Rows of "{stored.name}" were added or removed, so those that were chosen cannot be '
        "found. Choose the layer and its rows again.",
    )
    for key, ranges in stored.chosen.items():
        rows = [row for start, stop in ranges for row in ids[start:stop]]
        if key == name:
            found.selectByIds(rows)
            values[name] = QgsProcessingFeatureSourceDefinition(found.id(), True)
        else:  # A stored expression is never evaluated. The rows that it chose are stored with it.
            values[key] = f"$id IN ({', '.join(map(str, rows))})" if rows else "false"
    return values


def _differences(form: Form, stored: StoredAnalysis) -> list[str]:
    """A box cannot hold a field that its layer no longer has, for instance."""
    given, warnings = Arguments(form.algorithm, form.every_value(), form.context), []
    for name, then in stored.parameters.items():
        definition = form.algorithm.parameterDefinition(name)
        if definition is None:
            warnings.append(f"The run had the setting {name}, which this version does not know.")
        elif name in given.values and definition.type() not in ("expression", "crs"):
            now = given.value(name) if given.is_set(name) else None
            if (list(now) if isinstance(now, tuple) else now) != then and then not in BLANK:
                warnings.append(f'{label_of(definition)} was "{then}", which cannot be set now.')
    return warnings
