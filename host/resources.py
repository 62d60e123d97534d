"""The plugin's own files."""

import configparser
from pathlib import Path

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "resources" / "samples"
MODELS = ROOT / "resources" / "models"


def icon(name: str = "clusterscan") -> str:
    """The named icon, or the plugin's if there is none."""
    path = ROOT / "resources" / "icons" / f"{name}.svg"
    return str(path if path.exists() else path.with_name("clusterscan.svg"))


def version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]
