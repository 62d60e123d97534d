"""Whatever goes wrong, QGIS lives, the user is told, and the dock can run again."""

import ast
from pathlib import Path

import pytest
from qgis.core import QgsApplication
from support.layers import squares

from clusterscan.algorithms.flexible_scan import FlexibleScan
from clusterscan.algorithms.run.arguments import Arguments
from clusterscan.ui.showing import project

ROOT = Path(__file__).parents[2]


def fail(*_):
    raise ValueError("<b>out of luck")


@pytest.mark.parametrize(
    ("owner", "name", "told", "caught"),
    [
        (Arguments, "capture", "<b>out of luck", 0),
        (FlexibleScan, "prepareAlgorithm", "out of luck", 0),
        (FlexibleScan, "read", "out of luck", 0),
        (FlexibleScan, "checkParameterValues", "&lt;b&gt;out of luck", 1),
        (project, "add_results", "&lt;b&gt;out of luck", 1),
    ],
)
def test_a_fault_at_any_stage_is_told_and_the_next_run_works(
    user, faults, monkeypatch, owner, name, told, caught
):
    user.use(squares())
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, fail)
        user.start()
        user.finish()
    assert told in user.messages
    assert len(faults) == caught
    faults.clear()
    assert (user.dock.run.isEnabled(), user.dock.cancel.isEnabled()) == (True, False)
    assert QgsApplication.taskManager().countActiveTasks() == 0
    user.start()
    user.finish()
    assert user.column("Areas") == ["3"]


def unguarded(sources):
    """Slots, and Qt's event handlers, that are not methods with the `guarded` decorator."""
    nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef)]
    safe = {f.name for f in functions if "guarded" in map(ast.unparse, f.decorator_list)}
    slots = [
        ast.unparse(node.args[-1 if "singleShot" in ast.unparse(node.func) else 0])
        for node in nodes
        if isinstance(node, ast.Call)
        and ast.unparse(node.func).endswith((".connect", ".singleShot"))
        and not ast.unparse(node.func).startswith("sqlite3")
    ]
    handlers = [f.name for f in functions if f.name.endswith("Event") and not f.decorator_list]
    return [slot for slot in slots if slot.rpartition(".")[2] not in safe] + handlers


def test_every_slot_is_guarded():
    folders = "plugin", "ui", "algorithms", "results", "layers", "host"
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert unguarded(path.read_text("utf-8") for path in paths) == []
    careless = "def go(): a.connect(self.go); a.connect(lambda: 1)\ndef paintEvent(): pass"
    assert unguarded([careless]) == ["self.go", "lambda: 1", "paintEvent"]
