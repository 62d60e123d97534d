"""Imports point down the layers and never form a circle. Late and type-only imports count."""

import ast
import graphlib
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["plugin", "ui", "algorithms", "results", "layers", "host", "core"]


def imports(root):
    """For each module's file, the files of ours that it imports."""
    graph = {}
    for path in (path for layer in LAYERS for path in (root / layer).rglob("*.py")):
        graph[path] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                for name in node.names:
                    places = source / name.name, source
                    files = (f for p in places for f in (p.with_suffix(".py"), p / "__init__.py"))
                    graph[path].add(next(file for file in files if file.is_file()))
    return graph


def upward(root):
    def rank(path):
        top = path.relative_to(root).parts[0]
        return LAYERS.index(top) if top in LAYERS else -1

    return [(a, b) for a, used in imports(root).items() for b in used if rank(b) < rank(a)]


def test_imports_point_down_and_form_no_circle():
    assert upward(ROOT) == []
    assert len(list(graphlib.TopologicalSorter(imports(ROOT)).static_order())) > 100


def test_every_folder_of_source_is_a_layer_and_imports_are_relative():
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(LAYERS)
    texts = {path: path.read_text("utf-8") for path in imports(ROOT)}
    absolute = ("from clusterscan", "import clusterscan")
    assert [path for path, text in texts.items() if any(way in text for way in absolute)] == []


def test_no_two_modules_or_classes_share_a_name():
    files = [path for path in imports(ROOT) if path.stem != "__init__"]
    trees = (ast.parse(path.read_text("utf-8")) for path in files)
    classes = [node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    for names in ([path.stem for path in files], classes):
        assert [name for name, count in Counter(names).items() if count > 1] == []


def test_the_checks_see_a_late_import_upward_and_a_circle(tmp_path):
    for name, text in (
        ("core/a", "def f():\n from ..ui import b"),
        ("ui/b", "from ..core.a import f"),
    ):
        (tmp_path / name).parent.mkdir()
        (tmp_path / f"{name}.py").write_text(text)
    assert upward(tmp_path) == [(tmp_path / "core/a.py", tmp_path / "ui/b.py")]
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(imports(tmp_path)).prepare()
