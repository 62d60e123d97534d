"""Differences between QGIS versions, against the QGIS that is here."""

import pytest
from qgis.gui import QgsMessageLogViewer
from qgis.PyQt.QtWidgets import QPlainTextEdit

from clusterscan.host import compat


def test_the_log_panel_shows_text_as_it_was_given(qgis_app):
    viewer, text = QgsMessageLogViewer(), """Withheld: "<5" in <b>Smith's</b> &amp; & sons"""
    compat.log_message(text)
    assert any(text in page.toPlainText() for page in viewer.findChildren(QPlainTextEdit))


@pytest.mark.parametrize(
    ("before", "since"), [(32216, 34007), (34006, 34015), (34200, 34202), (34201, 40000)]
)
def test_qgis_escapes_the_log_from_its_releases_of_spring_2025(before, since):
    assert (compat.log_escapes_text(before), compat.log_escapes_text(since)) == (False, True)
