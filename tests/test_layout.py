"""Imports flow one way, private names stay private, and the tests mirror the package."""

import ast
import collections
import functools
import graphlib
import importlib.util
import re
from pathlib import Path

import pytest

import permcount

# Each layer may import only itself and those before it.
LAYERS = [
    *("moved", "base", "drawing", "jit", "reading", "structures", "execution"),
    *("algebra", "methods", "sampling", "planning", "counting", "listing", "profiles"),
    *("explaining", "avoiders", "batch", "by_point", "estimates", "distributions"),
    *("consecutive", "stats", "plotting", "typing", "__init__", "cli", "__main__"),
]
ONLY = {
    "drawing": {"drawing"},
}
# The classes of these modules convert to each other, so only they may import each other.
CONVERTIBLE = {
    f"permcount.structures.{name}" for name in ("corner_tree", "double_poset", "sn_polytree")
}
# A method's folder may use these others, beside what lies directly in `methods/`.
METHODS_USED = {
    "blocks": {"corner"},
    "lanes": {"brute", "corner", "pairs"},
    "mesh": {"brute"},
    "pairs": {"corner"},
    "pinned": {"corner"},
    "strips": {"pairs"},
    "vincular": {"brute", "mesh"},
}
COMPILER = {"numba", "llvmlite"}

INSIDE_NUMBA = ("numba.core", "numba.extending", "numba.misc")

# These start with an underscore, and are public all the same.
DOCUMENTED = {"_asdict", "_fields", "_replace", "_repr_svg_", "_exit"}
# These modules cannot do without other libraries' private names.
PRIVATE_TO_OTHERS = {
    "permcount.execution.remote": {"_client", "_max_workers"},
    "permcount.jit.numba_internals": None,
}


@functools.cache
def read_package():
    """Each module's syntax tree. A package's own is under `package.__init__`."""
    root = Path(permcount.__file__).parent
    names = {
        ".".join(p.relative_to(root.parent).with_suffix("").parts): p for p in root.rglob("*.py")
    }
    return {name: ast.parse(path.read_text("utf-8")) for name, path in names.items()}


def layer_of(module):
    return module.split(".")[1]


def is_reference(module):
    """The paper's algorithms in plain Numba are never cached, so they may import more."""
    return module.endswith(".reference_kernel")


def imported_names(module, tree):
    """The full name of all that it imports: at any depth, plainly, relatively or by a call."""
    package = module.rpartition(".")[0]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{origin}.{alias.name}" for alias in node.names)
        elif (name := constant_argument(node, 0, "import_module", "__import__")) is not None:
            yield importlib.util.resolve_name(name, package)


def constant_argument(node, index, *functions):
    """The text that a call to one of these functions is given at this place, if it is such."""
    if not isinstance(node, ast.Call) or ast.unparse(node.func).split(".")[-1] not in functions:
        return None
    argument = node.args[index] if index < len(node.args) else None
    return argument.value if isinstance(argument, ast.Constant) else None


def imported_modules(module, modules):
    """Those among `modules`. A name that is no module comes from the one that holds it."""
    for name in imported_names(module, modules[module]):
        while name and name not in modules and f"{name}.__init__" not in modules:
            name = name.rpartition(".")[0]
        if name:
            yield name if name in modules else f"{name}.__init__"


def upward_imports(modules):
    for module, tree in modules.items():
        layer = layer_of(module)
        allowed = ONLY.get(layer, LAYERS[: LAYERS.index(layer) + 1])
        for other in imported_modules(module, modules):
            if layer_of(other) not in allowed:
                yield module, other
        for name in imported_names(module, tree):
            if name.split(".")[0] in COMPILER and layer != "jit" and not is_reference(module):
                yield module, name
            if name.startswith(INSIDE_NUMBA) and module != "permcount.jit.numba_internals":
                yield module, name


def circle(modules):
    imports = {module: set(imported_modules(module, modules)) for module in modules}
    for module in CONVERTIBLE & imports.keys():
        imports[module] -= CONVERTIBLE
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in DOCUMENTED


def is_own_attribute(node):
    return isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("self", "cls", "super()")


def defined_names(tree):
    """Its functions, classes, variables and fields."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif is_own_attribute(node) and isinstance(node.ctx, ast.Store):
            yield node.attr


def private_attributes(tree):
    """Each with whether it is taken from the object itself."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and is_private(node.attr):
            yield node.attr, is_own_attribute(node)
        elif is_private(name := constant_argument(node, 1, "getattr", "hasattr", "setattr") or ""):
            yield name, False


def trespasses(modules):
    """Types are not known here, so a name that two packages define must be the module's own."""
    defined = {module: set(defined_names(tree)) for module, tree in modules.items()}
    for module, tree in modules.items():
        excused = PRIVATE_TO_OTHERS.get(module, set())
        if excused is None:
            continue
        for name in imported_names(module, tree):
            parts = name.split(".")
            if any(map(is_private, parts)) and parts[:2] != module.split(".")[:2]:
                yield module, name
        for name, is_own in private_attributes(tree):
            owners = {layer_of(other) for other in modules if name in defined[other]}
            is_at_home = layer_of(module) in owners and (is_own or len(owners) == 1)
            if not is_at_home and name not in defined[module] | excused:
                yield module, name


def test_imports_flow_one_way():
    modules = read_package()
    assert set(map(layer_of, modules)) == set(LAYERS)
    assert list(upward_imports(modules)) == []


def method_of(module):
    """The name of the method in whose folder the module lies, if any."""
    match = re.match(r"permcount\.methods\.(\w+)\.", module)
    return match and match[1]


@functools.cache
def package_imports():
    modules = read_package()
    return [(module, other) for module in modules for other in imported_modules(module, modules)]


def test_a_method_uses_only_the_methods_that_it_is_built_on():
    used = collections.defaultdict(set)
    for user, other in (map(method_of, pair) for pair in package_imports()):
        if user and other and user != other:
            used[user].add(other)
    assert used == METHODS_USED


def test_compiled_code_is_in_kernel_files_which_import_only_base_jit_and_each_other():
    for module, other in package_imports():
        if is_reference(other):
            assert is_reference(module), module
        elif module.endswith("kernel") and not is_reference(module):
            assert layer_of(other) in ("base", "jit") or other.endswith("kernel"), module
        elif other == "permcount.jit.decorators":
            assert layer_of(module) == "jit", module


def test_the_file_reader_uses_only_base_and_reading():
    for module, other in package_imports():
        if module.startswith("permcount.cli.files.") and "cli.files." not in other:
            assert layer_of(other) in ("base", "reading"), module


def test_no_modules_import_each_other():
    assert circle(read_package()) is None


def test_no_package_uses_the_private_names_of_another():
    assert list(trespasses(read_package())) == []


def test_no_two_classes_share_a_name():
    names = collections.Counter(
        node.name.lstrip("_")
        for tree in read_package().values()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_tests_are_named_after_their_modules():
    """A folder's `test_kernels.py` is for all its kernels, and `test_NAME.py` for its `NAME`."""
    tests, package = Path(__file__).parent, Path(permcount.__file__).parent
    strays = set()
    for path in tests.rglob("test_*.py"):
        folder, name = package / path.parent.relative_to(tests), path.stem.removeprefix("test_")
        files = "*kernel.py" if name == "kernels" else f"{name}[._]*"
        if not any(folder.glob(files)) and not (folder / name).is_dir():
            strays.add(name)
    assert strays == {"layout", "paper", "platforms", "released"}


def test_the_manual_lists_every_public_name():
    page = (Path(__file__).parents[1] / "docs" / "api.rst").read_text("utf-8")
    public = [*permcount.__all__, *(f"stats.{name}" for name in permcount.stats.__all__)]
    assert sorted(re.findall(r"^   (\w[\w.]*)$", page, re.MULTILINE)) == sorted(public)


def sample(low="", high=""):
    sources = {
        "permcount.__init__": "",
        "permcount.reading.low": low,
        "permcount.stats.__init__": "",
        "permcount.stats.high": f"class High:\n    _secret = 1\n{high}",
    }
    return {name: ast.parse(source) for name, source in sources.items()}


@pytest.mark.parametrize(
    "statement",
    [
        "import permcount.stats.high",
        "import os, permcount.stats.high as high",
        "from permcount.stats.high import High",
        "from permcount.stats.high import *",
        "from permcount.stats import other, high",
        "from ..stats import high",
        "def f():\n    from ..stats.high import High",
        "if TYPE_CHECKING:\n    import permcount.stats.high",
        "importlib.import_module('permcount.stats.high')",
        "__import__('permcount.stats.high')",
    ],
)
def test_every_form_of_import_is_seen(statement):
    assert ("permcount.reading.low", "permcount.stats.high") in upward_imports(sample(statement))
    assert circle(sample(statement)) is None
    assert circle(sample(statement, "from permcount.reading import low"))


@pytest.mark.parametrize(
    "statement", ["import permcount", "import numba", "from numba import njit"]
)
def test_low_layers_import_neither_the_whole_package_nor_the_compiler(statement):
    assert list(upward_imports(sample(statement)))


@pytest.mark.parametrize(
    "statement",
    [
        "from permcount.stats.high import _helper",
        "from numpy._core import umath",
        "high._secret",
        "high._secret = 2",
        "getattr(high, '_secret')",
        "class Low(High):\n    def f(self):\n        return self._secret",
    ],
)
def test_every_use_of_a_private_name_is_seen(statement):
    assert list(trespasses(sample(low=statement)))
    assert not list(trespasses(sample(high="High()._secret")))


def test_only_one_module_looks_inside_numba():
    assert list(upward_imports({"permcount.jit.other": ast.parse("from numba.core import types")}))


DTYPE_PLACE = {"np.array": 1, "np.arange": 3, "np.full": 2}
"""The functions that infer a dtype from Python's ints, each with the place of its `dtype`."""


def default_integers(tree):
    """The calls that could make an array of NumPy's default integer."""
    for node in ast.walk(tree):
        if not isinstance(node, ast.Call):
            continue
        function = ast.unparse(node.func)
        keywords = {keyword.arg: keyword.value for keyword in node.keywords}
        arguments = list(map(ast.unparse, [*node.args, *keywords.values()]))
        takes_dtype = function.startswith("np.") or function.endswith(".astype")
        lacks_dtype = "dtype" not in keywords and len(node.args) <= DTYPE_PLACE.get(function, -1)
        if lacks_dtype or (takes_dtype and "int" in arguments):
            yield node


def test_no_array_takes_the_default_integer():
    """On Windows, that has 32 bits before NumPy 2."""
    found = [
        f"{module}:{node.lineno}: {ast.unparse(node)}"
        for module, tree in read_package().items()
        for node in default_integers(tree)
    ]
    assert found == []


@pytest.mark.parametrize(
    "call",
    ["np.array([1])", "np.arange(0, 9, 2)", "np.full(3, 1)", "np.zeros(3, int)", "a.astype(int)"],
)
def test_every_default_integer_is_seen(call):
    assert len(list(default_integers(ast.parse(call)))) == 1


def test_no_regular_expression_repeats_a_group_possessively():
    """Before Python 3.11.5, such a group keeps the start of a repeat that failed."""
    found = [
        f"{module}:{node.lineno}"
        for module, tree in read_package().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and re.search(r"\)([*+?]|\{[\d,]+\})\+", str(node.value))
    ]
    assert found == []
