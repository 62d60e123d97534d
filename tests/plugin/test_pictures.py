import re

from clusterscan.host.resources import ROOT


def test_the_script_makes_every_picture_and_the_docs_show_each(qgis_processing):
    from clusterscan.scripts.lib.pictures import PICTURES

    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    text = "".join(page.read_text("utf-8") for page in pages)
    shown = set(re.findall(r"images/([\w.-]+)\)", text))
    stored = {path.name for path in (ROOT / "docs" / "images").iterdir()}
    assert shown == stored == {f"{name}.png" for name in PICTURES}
