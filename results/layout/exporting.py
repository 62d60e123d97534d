"""A layout as a PNG, PDF or SVG file."""

from __future__ import annotations

import html
import re
import tempfile
from pathlib import Path

from qgis.core import Qgis, QgsLayoutExporter, QgsPrintLayout
from qgis.PyQt.QtGui import QFont, QFontInfo

from ...core.errors import require
from ...host.staging import Staging, check_writable

SUFFIXES = (".png", ".pdf", ".svg")
DPI = 300


def check_format(path: Path) -> None:
    require(
        path.suffix.lower() in SUFFIXES,
        f'A map cannot be written as "{path.name}". Choose a name that ends in .png, .pdf or .svg '
        'for "Map" (FIGURE).',
    )


def rendered(layout: QgsPrintLayout, suffix: str) -> bytes:
    """The content of the file. In a PDF or an SVG, shapes stay shapes and text stays text."""
    exporter = QgsLayoutExporter(layout)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"map{suffix.lower()}"
        if draft.suffix == ".png":
            done = exporter.renderPageToImage(0, dpi=DPI).save(str(draft))
        else:
            is_pdf = draft.suffix == ".pdf"
            settings = exporter.PdfExportSettings() if is_pdf else exporter.SvgExportSettings()
            settings.dpi, settings.forceVectorOutput, settings.exportMetadata = DPI, True, False
            settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
            if is_pdf:
                settings.appendGeoreference = False
            export = exporter.exportToPdf if is_pdf else exporter.exportToSvg
            done = export(str(draft), settings) == QgsLayoutExporter.ExportResult.Success
        require(
            done and draft.is_file(),
            "QGIS could not draw the map. Check that the disk has room, or choose another format.",
        )
        content = draft.read_bytes()
    return _with_real_fonts(content) if draft.suffix == ".svg" else content


def _with_real_fonts(svg: bytes) -> bytes:
    """Qt writes its own names for the usual font, for which other programs would take a serif."""

    def families(found: re.Match[bytes]) -> bytes:
        family = QFontInfo(QFont(html.unescape(found[2].decode()))).family()
        family = "Tahoma" if family.startswith("MS Shell Dlg") else family
        return found[1] + f'"{html.escape(repr(family))}, sans-serif"'.encode()

    return re.sub(rb'(<text\b[^>]*?font-family=)"([^"]+)"', families, svg)


def export_layout(layout: QgsPrintLayout, path: Path) -> None:
    """An earlier file is replaced only by a whole new one."""
    check_format(path)
    check_writable(path)
    with Staging() as staging:
        staging.write(path, rendered(layout, path.suffix))
        staging.commit()
