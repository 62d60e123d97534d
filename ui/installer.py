"""The notice of missing or broken packages, and their installation on the user's click."""

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QProcess
from qgis.PyQt.QtWidgets import QFrame, QPlainTextEdit, QPushButton

from ..host import dependencies
from ..host.slots import guarded
from .widgets import stack_in, text_label

REOPEN_KEY = "clusterscan/dock/reopen"
"""Set while the dock is to open by itself at the next start of QGIS."""


class Installer(QFrame):
    def __init__(self, requirements: list[str]) -> None:
        super().__init__()
        self._commands = dependencies.install_commands(requirements)  # Each goes once it succeeds.
        self._succeeded = False
        self.setFrameShape(QFrame.Shape.StyledPanel)
        words = [dependencies.notice(requirement) for requirement in requirements]
        if self._commands:
            words.append("Install runs the following, and leaves QGIS's own packages as they are:")
        self.message = text_label(" ".join(words))
        self.output = QPlainTextEdit("\n".join(map(dependencies.as_typed, self._commands)))
        self.output.setReadOnly(True)
        self.output.setMaximumHeight(3 * self.fontMetrics().lineSpacing())
        self.button = QPushButton("Install")
        self.button.clicked.connect(self._install)
        self.later = QPushButton("Hide this")
        self.later.clicked.connect(self._put_away)
        stack_in(self, self.message, self.output, [self.button, self.later], margin=6)
        for widget in (self.output, self.button):
            widget.setVisible(bool(self._commands))
        self._process = QProcess(self)
        self._process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        self._process.finished.connect(self._finished)
        self._process.errorOccurred.connect(self._failed)

    @guarded
    def _put_away(self) -> None:
        self.hide()

    @guarded
    def _install(self) -> None:
        self.button.setEnabled(False)
        self.message.setText("Installing. This can take a few minutes.")
        self._process.start(self._commands[0][0], self._commands[0][1:])

    @guarded
    def _finished(self, code: int, status: QProcess.ExitStatus) -> None:
        if code or status != QProcess.ExitStatus.NormalExit:
            self._failed()
            return
        self._succeeded, self._commands = True, self._commands[1:]
        QgsSettings().setValue(REOPEN_KEY, True)
        if self._commands:
            self._install()
            return
        self.show()
        self.message.setText("Installed. Restart QGIS to use it.")
        self.output.hide()
        self.button.hide()

    @guarded
    def _failed(self) -> None:
        printed = bytes(self._process.readAll()).decode(errors="replace").strip()
        self.output.appendPlainText(printed or self._process.errorString())
        outcome = "The installation failed."
        if "numba" in self._commands[0]:
            outcome = "numba could not be installed, so scans will be slower."
        if self._succeeded:
            outcome = f"Restart QGIS to use the packages that ClusterScan needs. {outcome}"
        self.message.setText(f"{outcome} {dependencies.explain_failure(printed)}")
        self.button.setEnabled(True)
        self.show()

    def shut_down(self) -> None:
        """pip is left to finish if it can, since a half-installed package is worse than a wait."""
        if self._process.state() != QProcess.ProcessState.NotRunning:
            del self._commands[1:]
            self._process.waitForFinished(120_000)
