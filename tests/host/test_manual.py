"""Help opens the manual, offline and whole."""

import html
import re
from pathlib import Path

from qgis.PyQt.QtCore import QUrl

from clusterscan.host import manual


def file_at(address):
    assert address.startswith("file:")
    return Path(QUrl(address).toLocalFile())


def leads_somewhere(page, link):
    path, _, section = link.partition("#")
    target = file_at(path) if ":" in path else page.with_name(path or page.name)
    return target.is_file() and (not section or f'id="{section}"' in target.read_text("utf-8"))


def test_help_of_every_algorithm_opens_its_page(plugin):
    for algorithm in plugin.provider.algorithms():
        page = file_at(algorithm.helpUrl())
        onward = re.search(r'url=(.*?)"', page.read_text("utf-8")[:200])
        link = onward[1] if onward else page.name
        assert link.replace(".html", "") == algorithm.MANUAL
        assert leads_somewhere(page, link), algorithm.name()


def test_every_page_keeps_its_words_and_its_links_work(qgis_app):
    for source in [manual.ROOT / "README.md", *manual.DOCS.glob("*.md")]:
        page = file_at(manual.address(source.stem))
        text = page.read_text("utf-8")
        links = re.findall(r'(?:href|src)="(?!https?:)(.*?)"', text)
        assert [link for link in links if not leads_somewhere(page, link)] == [], source.name
        written = re.sub(r"!\[.*?\]|(?<=\])\(.*?\)|```\w*", " ", source.read_text("utf-8"))
        shown = html.unescape(re.sub(r"<.*?>", " ", text))
        assert set(re.findall(r"[a-zA-Z]{4,}", written)) <= set(re.findall(r"[a-zA-Z]+", shown))
        assert not re.search("[\ue000-\ue002]", text)


def test_a_page_that_has_changed_is_made_again(qgis_app, tmp_path, monkeypatch):
    monkeypatch.setattr(manual, "DOCS", tmp_path)
    for words in ("The first <5 text.", "A later `a < b` text."):
        (tmp_path / "page.md").write_text(words)
        shown = file_at(manual.address("page")).read_text("utf-8")
        assert html.escape(words).replace("`", "") in re.sub(r"</?(code|span)>", "", shown)
