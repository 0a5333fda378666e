"""Imports flow one way."""

import ast
from pathlib import Path

import permcount

# Each layer may import only those before it.
LAYERS = [
    "checks",
    "drawing",
    "structures",
    "kernels",
    "execution",
    "algebra",
    "drivers",
    "planning",
    "inputs",
    "counting",
    "profiles",
    "explaining",
    "batch",
    "stats",
    "plotting",
    "cli",
    "__main__",
    "__init__",
]
ALONE = {"kernels": {"kernels"}, "drawing": {"drawing"}}


def test_imports_flow_one_way():
    root = Path(permcount.__file__).parent
    for path in root.rglob("*.py"):
        layer = path.relative_to(root).parts[0].removesuffix(".py")
        allowed = ALONE.get(layer, LAYERS[: LAYERS.index(layer) + 1])
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                package, _, rest = f"{node.module}.{node.names[0].name}".partition(".")
                assert package != "permcount" or rest.split(".")[0] in allowed, (path, rest)
                assert package != "numba" or layer == "kernels", path
