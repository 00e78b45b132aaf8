"""Imports run downwards only, and the models stand on NumPy and SciPy alone."""

import ast
import sys
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "crmlib"
LAYERS = ["cli", "publish", "course", "report", "assessment", "traffic", "inputs", "models"]


def imports(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path.name, [*node.module.split("."), a.name]) for a in node.names)


def test_every_layer_is_ranked():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


def test_no_layer_imports_one_above_it():
    upwards = [
        (layer, file, name)
        for rank, layer in enumerate(LAYERS)
        for file, name in imports(layer)
        if name[0] == "crmlib" and set(name[1:2]) & set(LAYERS[:rank])
    ]
    assert upwards == []


def test_the_models_read_no_files_and_draw_nothing():
    used = {name[0] for _, name in imports("models")}
    assert used - sys.stdlib_module_names == {"crmlib", "numpy", "scipy"}
    assert not used & {"pathlib", "os", "io"}
