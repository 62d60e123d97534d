"""The files `speed_*.py` and `study_*.py` of this folder."""

import importlib
from pathlib import Path
from types import ModuleType


def topics(kind: str) -> dict[str, ModuleType]:
    names = sorted(path.stem for path in Path(__file__).parent.glob(f"{kind}_*.py"))
    return {
        name[len(kind) + 1 :].replace("_", "-"): importlib.import_module(f"{__package__}.{name}")
        for name in names
    }
