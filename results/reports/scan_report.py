"""The HTML report of a scan."""

import datetime
import functools
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from qgis.core import Qgis

from ...core import InputError
from ...host import resources
from ...layers.study import Study
from .. import palette
from ..findings import Findings
from ..map.reaches import shown_sites
from ..text import methods, naming, wording
from . import drawing
from .sections import (
    answer_section,
    as_read_section,
    certainty_section,
    chance_section,
    first_section,
    map_section,
    site_section,
    table_section,
    variation_section,
    when_section,
)

SECTIONS: tuple[ModuleType, ...] = (
    answer_section,
    map_section,
    site_section,
    first_section,
    table_section,
    when_section,
    certainty_section,
    variation_section,
    chance_section,
    as_read_section,
)
"""In the report's order. The warnings follow the first, and the caveats and methods the last."""

Settings = Sequence[tuple[str, str, str]]


@functools.cache
def templates() -> Any:
    try:
        import jinja2
    except ImportError:
        raise InputError(
            "The report needs the Python package Jinja2, which QGIS usually includes. Install it, "
            "or skip the report."
        ) from None
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(str(Path(__file__).with_name("templates"))),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["palette"] = palette
    return environment


def render(template: str, study: Study, settings: Settings, method: str, **content: Any) -> str:
    """A template with what every report has. All text is escaped."""
    page = templates().get_template(template)
    return str(
        page.render(
            layer=study.rows.layer.name,
            n_areas=len(study.ids),
            unit=naming.unit(study),
            warnings=study.rows.log.warnings,
            notes=study.rows.log.notes,
            settings=settings,
            method=method,
            sources=methods.sources(method),
            version=resources.version(),
            qgis=Qgis.version(),
            date=datetime.datetime.now().astimezone().date().isoformat(),
            **content,
        )
    )


def scan_report(title: str, findings: Findings, settings: Settings) -> str:
    """Besides its own content, each section's template sees `clusters`, `views` and `unit`."""
    study, found = findings.study, findings.result.clusters
    sections = [(_name(module), module.content(findings)) for module in SECTIONS]
    sections = [(name, content) for name, content in sections if content is not None]
    # The answer's own caveat, on what was not found, comes last.
    wary = [module for module in (*SECTIONS[1:], SECTIONS[0]) if hasattr(module, "caveats")]
    return render(
        "scan.html",
        study,
        settings,
        methods.paragraph(findings),
        title=f"{title} of {findings.subject}",
        sections=sections,
        caveats=list(dict.fromkeys(text for module in wary for text in module.caveats(findings))),
        clusters=[
            {"entry": entry, "areas": cluster.areas}
            for entry, cluster in zip(wording.legend(findings), found)
        ],
        views=drawing.map_views(study, found[0].areas if found else (), shown_sites(findings)),
        categories=findings.categories,
    )


def _name(section: ModuleType) -> str:
    return section.__name__.rpartition(".")[2].removesuffix("_section")
