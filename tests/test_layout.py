"""Imports flow one way."""

import ast
import graphlib
from pathlib import Path

import permcount

# Each layer may import only those before it.
LAYERS = [
    "base",
    "drawing",
    "jit",
    "kernels",
    "reading",
    "structures",
    "execution",
    "algebra",
    "drivers",
    "planning",
    "counting",
    "listing",
    "profiles",
    "explaining",
    "batch",
    "stats",
    "plotting",
    "files",
    "cli",
    "__main__",
    "__init__",
]
ALONE = {"kernels": {"base", "jit", "kernels"}, "drawing": {"drawing"}}


def test_imports_flow_one_way():
    root = Path(permcount.__file__).parent
    for path in root.rglob("*.py"):
        layer = path.relative_to(root).parts[0].removesuffix(".py")
        allowed = ALONE.get(layer, LAYERS[: LAYERS.index(layer) + 1])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                package, _, rest = f"{node.module}.{node.names[0].name}".partition(".")
                assert package != "permcount" or rest.split(".")[0] in allowed, (path, rest)
                assert package != "numba" or layer == "jit", path


def test_no_modules_import_each_other():
    root, imports = Path(permcount.__file__).parent, {}
    for path in root.rglob("*.py"):
        name = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        imports[name] = {
            module
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            for module in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        }
    assert "permcount.structures.double_poset" in imports["permcount.structures.corner_tree"]
    graphlib.TopologicalSorter(imports).prepare()  # raises on a circle
