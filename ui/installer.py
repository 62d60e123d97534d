"""The notice of missing or broken packages, and their installation on the user's click."""

from qgis.PyQt.QtCore import QProcess
from qgis.PyQt.QtWidgets import QFrame, QPlainTextEdit, QPushButton, QVBoxLayout

from ..host import dependencies
from ..host.slots import guarded
from .widgets import text_label


class Installer(QFrame):
    def __init__(self, requirements: list[str]) -> None:
        super().__init__()
        self._command = dependencies.install_command(requirements)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        words = [dependencies.COSTS[requirement] for requirement in requirements]
        if "numba" in requirements and (cause := dependencies.numba_problem()):
            words.insert(-1, f"numba is not available ({cause}).")
        self.message = text_label(
            f"{' '.join(words)} Install runs this command, which leaves QGIS's own packages as "
            "they are:"
        )
        self.output = QPlainTextEdit(dependencies.as_typed(self._command))
        self.output.setReadOnly(True)
        self.output.setMaximumHeight(5 * self.fontMetrics().lineSpacing())
        self.button = QPushButton("Install")
        self.button.clicked.connect(self._install)
        layout = QVBoxLayout(self)
        for widget in (self.message, self.output, self.button):
            layout.addWidget(widget)
        self._process = QProcess(self)
        self._process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        self._process.finished.connect(self._finished)
        self._process.errorOccurred.connect(self._failed)

    @guarded
    def _install(self) -> None:
        self.button.setEnabled(False)
        self.message.setText("Installing. This can take a few minutes.")
        self._process.start(self._command[0], self._command[1:])

    @guarded
    def _finished(self, code: int, status: QProcess.ExitStatus) -> None:
        if code or status != QProcess.ExitStatus.NormalExit:
            self._failed()
            return
        self.message.setText("Installed. Restart QGIS to use it.")
        self.output.hide()
        self.button.hide()

    @guarded
    def _failed(self) -> None:
        printed = bytes(self._process.readAll()).decode(errors="replace").strip()
        self.output.appendPlainText(printed or self._process.errorString())
        remedy = "Check the internet connection, or ask your IT support to run the command."
        if "No module named pip" in printed:
            remedy = "Install your system's python3-pip package, and try again."
        self.message.setText(f"The installation failed, for the reason below. {remedy}")
        self.button.setEnabled(True)

    def shut_down(self) -> None:
        """pip is left to finish if it can, since a half-installed package is worse than a wait."""
        if self._process.state() != QProcess.ProcessState.NotRunning:
            self._process.waitForFinished(120_000)
