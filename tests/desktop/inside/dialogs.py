"""What a user does in Processing's dialogs. Each action returns the dialog's log."""

from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
)
from qgis.PyQt.QtWidgets import QTextEdit
from qgis.utils import iface

from ....scripts.lib.desktop import wait


def _algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"clusterscan:{name}")


def _press_run(dialog):
    dialog.show()
    dialog.runButton().click()
    wait(lambda: not QgsApplication.taskManager().countActiveTasks(), at_least=0.1)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    refusals = [item.text() for item in dialog.messageBar().items()]
    dialog.close()
    return "\n".join([*refusals, log])


def _in_dialog(algorithm, values):
    dialog = AlgorithmDialog(algorithm, parent=iface.mainWindow())
    dialog.setParameters(values)
    return _press_run(dialog)


def run_from_toolbox(name, values):
    return _in_dialog(_algorithm(name), values)


def run_as_batch(name, inputs, rows):
    """Each row has the same inputs, and its own outputs. Other cells stay as they come."""
    dialog = BatchAlgorithmDialog(_algorithm(name), parent=iface.mainWindow())
    panel = dialog.mainWidget()
    for row, outputs in enumerate(rows):
        if row:
            panel.btnAdd.click()
        for parameter, value in inputs.items():
            cell = panel.wrappers[row][panel.parameter_to_column[parameter]]
            cell.setParameterValue(value, panel.processing_context)
        for parameter, path in outputs.items():
            column = panel.parameter_to_column[parameter]
            panel.tblParameters.cellWidget(row + 1, column).setValue(path)
    panel.checkLoadLayersOnCompletion.setChecked(True)
    return _press_run(dialog)


def run_in_model(name, inputs, outputs, path, files=None):
    """Add the step as the designer's dialog makes it, save the model, and run the saved file."""
    model = QgsProcessingModelAlgorithm("One step", "Tests")
    dialog = ModelerParametersDialog(_algorithm(name), model)
    step = dialog.createAlgorithm()
    dialog.close()
    for parameter, value in inputs.items():
        source = QgsProcessingModelChildParameterSource.fromStaticValue(value)
        step.addParameterSources(parameter, [source])
    finals = {output: QgsProcessingModelOutput(output, output) for output in outputs}
    for output, final in finals.items():
        final.setChildId(step.childId())
        final.setChildOutputName(output)
    step.setModelOutputs(finals)
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    assert model.toFile(path)
    saved = QgsProcessingModelAlgorithm()
    assert saved.fromFile(path)
    saved.setProvider(QgsApplication.processingRegistry().providerById("model"))
    valid, problems = saved.validate()
    assert valid, problems
    # QGIS's versions name a model's outputs differently, but describe them alike.
    names = {one.description(): one.name() for one in saved.destinationParameterDefinitions()}
    return _in_dialog(saved, {names[output]: to for output, to in (files or {}).items()})
