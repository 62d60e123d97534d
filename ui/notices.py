"""Errors, questions and warnings, in full and in the words of the form."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import QgsProcessingAlgorithm
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton, QSizePolicy, QWidget

from ..core.errors import Answer, Question
from ..host.slots import guarded
from .asking.fitting import data_parameters
from .widgets import ERROR_LOOK, WARNING_LOOK, say, stack_in, stacked, text_label

_NAME = r"[A-Z][A-Z_]{2,}"
LETTERS_IN_A_BUTTON = 52


class Problem(NamedTuple):
    """What stops a run, with the answers if it is a question."""

    text: str
    answers: Sequence[Answer] = ()

    @classmethod
    def of(cls, text: str, error: Exception | None) -> Problem:
        return cls(error.cause, error.answers) if isinstance(error, Question) else cls(text)

    def parameters(self) -> list[str]:
        """The names of those that it speaks of."""
        return re.findall(_NAME, re.sub(r'"[^"]*"', "", self.text))

    def fields(self) -> list[tuple[str, str]]:
        """Each field that it speaks of, with the name of its table if that is given."""
        return re.findall(r'[Ff]ield "([^"]+)"(?: of table "([^"]+)")?', self.text)


def by_labels(text: str, algorithm: QgsProcessingAlgorithm) -> str:
    """The text with the labels that the form shows, in place of the names that scripts use."""
    labels = {one.name(): one.description() for one in algorithm.parameterDefinitions()}

    def worded(found: re.Match[str]) -> str:
        name, before = found["bracketed"] or found["bare"], text[: found.start()].rstrip('"')
        if name not in labels:  # The name of another method's setting is of no use here.
            return "" if found["bracketed"] in data_parameters() else found[0]
        if found["bare"]:
            return f'"{labels[name]}"'
        return "" if before.lower().endswith(labels[name].lower()) else f' ("{labels[name]}")'

    for name, label in labels.items():  # Without its name, a label would be lost in its sentence.
        text = text.replace(f" {label} ({name})", f' "{label}"')
    # What is in quotation marks is a user's own name for a field or a layer, and stays.
    return re.sub(rf'"[^"]*"| \((?P<bracketed>{_NAME})\)|\b(?P<bare>{_NAME})\b', worded, text)


class Notices(QWidget):
    answered = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.problem, self.warnings = text_label(look=ERROR_LOOK), text_label(look=WARNING_LOOK)
        self.buttons: list[QPushButton] = []
        self._answers: Sequence[Answer] = ()
        self.answer_box = stacked()
        """A page may move it out of what scrolls, so that the buttons stay in sight."""
        stack_in(self, self.problem, self.answer_box, self.warnings)
        self.tell()

    def tell(self, problem: Problem | None = None, warnings: Sequence[str] = ()) -> None:
        say(self.problem, problem.text if problem else "")
        say(self.warnings, "\n".join(f"⚠ {text}" for text in dict.fromkeys(warnings)))
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        self._answers, self.buttons = problem.answers if problem else (), []
        for answer in self._answers:
            button = QPushButton(textwrap.fill(answer.text, LETTERS_IN_A_BUTTON).replace("&", "&&"))
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.clicked.connect(self._answer)
            self.answer_box.layout().addWidget(button)
            self.buttons.append(button)
        self.answer_box.setHidden(not self.buttons)
        self.setHidden(not (problem or warnings))

    @guarded
    def _answer(self) -> None:
        self.answered.emit(self._answers[self.buttons.index(self.sender())])
