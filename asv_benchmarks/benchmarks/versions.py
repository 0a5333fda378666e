"""The version of each benchmark, by which asv tells its stale results from the others.

asv's own version is a hash of the benchmark's method, which would miss the job and its input. This
one also covers every function and constant of the suite that they use, directly or not. It is made
from the suite's source alone, so it is the same for every commit of permcount. Comments,
docstrings, layout and the list of sizes do not count.
"""

import ast
import functools
import hashlib
import symtable
from pathlib import Path

from .jobs import Job

_BENCHMARK_PREFIXES = ("time_", "timeraw_", "track_", "peakmem_")


def versioned(suite):
    """A class decorator: each benchmark's version covers its method, and the class's set-up."""
    methods = _methods(suite)
    shared = [code for name, code in methods.items() if not name.startswith(_BENCHMARK_PREFIXES)]
    for name, code in methods.items():
        if name.startswith(_BENCHMARK_PREFIXES):
            getattr(suite, name).version = _version([code, *shared])
    return suite


def job_version(suite, job):
    """The version of the benchmarks that the methods of `suite` make of the job of this name."""
    for module in (_module_of(suite), "jobs"):
        if entry := _job_entries(module).get(job):
            break
    else:
        raise LookupError(f'a version needs the job written out in its table, as "{job}": Job(...)')
    fields = dict(zip(Job._fields, entry.args, strict=False))
    fields |= {keyword.arg: keyword.value for keyword in entry.keywords}
    run = module, _text(fields["run"])
    default_make = "jobs", Job._field_defaults["make"].__name__
    make = (module, _text(fields["make"])) if "make" in fields else default_make
    return _version([run, make, *_methods(suite).values()])


def _version(roots):
    """A hash of these (module, code) pairs, and of the definitions that they use."""
    found, waiting = set(), list(roots)
    while waiting:
        module, code = pair = waiting.pop()
        if pair not in found:
            found.add(pair)
            waiting += filter(None, (_definition(module, name) for name in _global_names(code)))
    return hashlib.sha256("\n".join(sorted({code for _, code in found})).encode()).hexdigest()


def _module_of(suite):
    return suite.__module__.rpartition(".")[2]


def _methods(suite):
    """The (module, code) of each method that the class defines, by its name."""
    module = _module_of(suite)
    body = _top_level(module)[suite.__name__].body
    return {node.name: (module, _text(node)) for node in body if isinstance(node, ast.FunctionDef)}


@functools.cache
def _definition(module, name):
    """The (module, code) that defines a global name, or None if it has no part in a version.

    Other packages have none, nor has the rule for skips. Nor has a whole table of jobs, or an edit
    to one job would change the versions of all.
    """
    node = _top_level(module).get(name)
    if isinstance(node, ast.ImportFrom):
        return None if node.module == "features" else _definition(node.module, name)
    if node is None or _entries_in(node):
        return None
    return module, _text(node)


@functools.cache
def _top_level(module):
    """The statement that binds each global name of a module of the suite."""
    source = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    statements = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            statements[node.name] = node
        elif isinstance(node, ast.Assign):
            parts = (part for target in node.targets for part in ast.walk(target))
            statements |= {part.id: node for part in parts if isinstance(part, ast.Name)}
        elif isinstance(node, ast.ImportFrom) and node.level:
            statements |= {alias.name: node for alias in node.names}
    return statements


@functools.cache
def _job_entries(module):
    """The `Job(...)` of each name in a module's tables."""
    statements = _top_level(module).values()
    return {name: entry for node in statements for name, entry in _entries_in(node).items()}


@functools.cache
def _entries_in(statement):
    if not isinstance(statement, ast.Assign):
        return {}
    return {
        key.value: value
        for table in ast.walk(statement)
        if isinstance(table, ast.Dict)
        for key, value in zip(table.keys, table.values, strict=True)
        if isinstance(key, ast.Constant)
        and isinstance(value, ast.Call)
        and getattr(value.func, "id", None) == "Job"
    }


@functools.cache
def _text(node):
    """The code in a standard layout, without its comments and docstrings."""
    for part in ast.walk(node):
        if isinstance(part, ast.FunctionDef) and ast.get_docstring(part):
            part.body = part.body[1:] or [ast.Pass()]
    return ast.unparse(node)


@functools.cache
def _global_names(code):
    names, scopes = set(), [symtable.symtable(code, "<benchmark>", "exec")]
    while scopes:
        scope = scopes.pop()
        names |= {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_global()}
        scopes += scope.get_children()
    return names
