"""The script of a child process, which tries numba and may then compile kernels.

Its argument is a plan in JSON. It prints a line, after MARK, for each stage that it reaches.
"""

from __future__ import annotations

import importlib
import json
import os
import runpy
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_file_location
from typing import Any

MARK = "clusterscan: "
STARTED, PASSED, FAILED = "started", "passed", "failed: "


class AsInParent:
    """Finds the plugin, numba and its dependencies where the parent process finds them."""

    def __init__(self, plan: dict[str, Any]) -> None:
        self._plan = plan

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name == self._plan["package"]:
            return spec_from_file_location(name, self._plan["root"])
        folder = self._plan["folders"].get(name)
        return PathFinder.find_spec(name, [folder]) if folder else None


def say(stage: str) -> None:
    os.write(1, f"\n{MARK}{' '.join(stage.split())}\n".encode(errors="replace"))


def main(plan: dict[str, Any]) -> None:
    if list(sys.version_info[:2]) != plan["version"]:
        sys.exit("it is another version of Python")
    sys.path[:] = plan["path"]
    sys.meta_path.insert(0, AsInParent(plan))
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A crash must leave no core dump.
    if plan["prelude"]:
        plan["kept"] = runpy.run_path(plan["prelude"])
    jit = importlib.import_module(f"{plan['package']}.core.jit")
    say(STARTED)
    try:
        importlib.import_module(f"{jit.__name__}.backend").self_test()
        if plan["probe"]:
            importlib.import_module(f"{jit.__name__}.probe").compile_and_check()
    except Exception as error:
        say(f"{FAILED}{type(error).__name__}: {error}")
    else:
        say(PASSED)
        if plan["task"]:
            module, function, *arguments = plan["task"]
            getattr(importlib.import_module(module), function)(*arguments)
    os._exit(0)  # What the prelude made may not survive the interpreter's shutdown.


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
