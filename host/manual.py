"""The manual as pages for the browser, made from the plugin's own Markdown, to be read offline."""

from __future__ import annotations

import html
import re
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices, QTextDocument

from .resources import ROOT

DOCS = ROOT / "docs"
_FOLDERS = ROOT.resolve(), DOCS.resolve()
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>ClusterScan manual</title><style>
body {{ font: 16px/1.5 sans-serif; max-width: 56em; margin: 1em auto; padding: 0 1em; }}
table {{ border-collapse: collapse; margin: 1em 0; }}
td {{ border: 1px solid #ccc; padding: .2em .5em; vertical-align: top; }}
td p {{ margin: 0; }} img {{ max-width: 100%; }}
code, pre {{ background: #f2f2f2; }} pre {{ padding: .5em; overflow-x: auto; }}
</style></head><body><p><a href="README.html#manual">All pages of the manual</a></p>
{}</body></html>"""
# Qt drops the formats of code when it writes HTML, so code is marked with unused characters.
_OPEN, _CLOSE, _BLOCK = "\ue000", "\ue001", "\ue002"


def open_page(name: str) -> bool:
    """Returns whether a browser could be started."""
    return bool(QDesktopServices.openUrl(QUrl(address(name))))


def address(name: str) -> str:
    """The file URL of a page, such as 'data', or of a section, such as 'data#neighbours'."""
    page, _, section = name.partition("#")
    folder = Path(QgsApplication.qgisSettingsDirPath(), "clusterscan", "manual").absolute()
    try:
        _write_pages(folder)
        target = folder / f"{page}.html"
        if section:  # Windows drops what follows # when it opens a file, so a page leads there.
            target = folder / f"{page}--{section}.html"
            onward = f'<meta http-equiv="refresh" content="0; url={page}.html#{section}">'
            target.write_text(onward, "utf-8")
    except OSError:
        target = DOCS / f"{page}.md"
    return target.as_uri()


def _write_pages(folder: Path) -> None:
    sources, stamp = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], folder / "made_from.txt"
    state = repr([(one.as_uri(), one.stat().st_mtime_ns, one.stat().st_size) for one in sources])
    if stamp.is_file() and stamp.read_text("utf-8") == state:
        return
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        (folder / f"{source.stem}.html").write_text(_PAGE.format(_as_html(source)), "utf-8")
    stamp.write_text(state, "utf-8")


def _as_html(source: Path) -> str:
    text, document = source.read_text("utf-8"), QTextDocument()
    if not hasattr(document, "setMarkdown"):  # It came with Qt 5.14.
        return f"<pre>{html.escape(text)}</pre>"
    parts = re.split(r"(?ms)^ *```\w*\n(.*?)^ *```$", text)
    prose = f"\n{_BLOCK}\n".join(parts[::2])
    document.setMarkdown(re.sub(r"`([^`]+)`", rf"`{_OPEN}\1{_CLOSE}`", prose))
    body = re.split(r"</?body[^>]*>", document.toHtml())[1]
    body = re.sub(r'<span style="[^"]*font-weight:[6-9][^"]*">(.*?)</span>', r"<b>\1</b>", body)
    body = re.sub(
        r'<p style="-qt-paragraph-type:empty.*?</p>| style="(?![^"]*italic)[^"]*"', "", body
    )
    body = body.replace(_OPEN, "<code>").replace(_CLOSE, "</code>")
    for block in parts[1::2]:
        body = body.replace(_BLOCK, f"<pre>{html.escape(block)}</pre>", 1)

    def linked(found: re.Match[str]) -> str:
        path, mark, section = found[2].partition("#")
        if path.endswith(".md") and (source.parent / path).resolve().parent in _FOLDERS:
            path = f"{Path(path).stem}.html"
        elif path and ":" not in path:
            path = (source.parent / path).resolve().as_uri()
        return f'{found[1]}="{path}{mark}{section}"'

    def anchored(found: re.Match[str]) -> str:
        words = html.unescape(re.sub(r"<.*?>", "", found[2])).lower()
        section = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        return f'<h{found[1]} id="{section}">{found[2]}</h'

    return re.sub(r"<h(\d)>(.*?)</h", anchored, re.sub(r'\b(href|src)="([^"]*)"', linked, body))
