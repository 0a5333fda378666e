"""The public types: none is a bare `Any`, and mypy can use them."""

import doctest
import inspect
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import permcount as pc
from permcount.planning.methods import METHODS

ROOT = Path(__file__).parents[1]
OPTIONS = {"ties", "method", "kind", "nan_policy", "null", "show"}
REJECTED = [
    'pc.standardize([1, 1], ties="frist")',
    'pc.standardize([1, 1], ties="keep")',
    'pc.stats.tau_star([1], [1], nan_policy="drop")',
    'pc.stats.pairwise([[1]], ties="frist")',
    'pc.stats.global_permutation_entropy([1], 2, ties="frist")',
    'pc.stats.permutation_entropy([1], ties="keep")',
    'pc.MeshPattern("1", [0, 1])',
    'pc.count("21", "21", method="fast")',
    'pc.count_morphisms("1", "1", kind="injective")',
    'pc.count(21, "21")',
    'pc.count("21", 21)',
    'pc.random_permutations(3, 1, rng="one")',
    "pc.random_permutations(3, 1, model=0.5)",
    'pc.PatternSum({"12": 0.5})',
    "pc.Av(132)",
    'pc.distribution(5, "21", within="321")',
    'pc.PatternSum({"12": 1}) ** 0.5',
    'pc.cuont("21", "21")',
]
ACCEPTED = [
    'round(pc.approximate("2413", "21").confidence_interval().low, 3)',
    'pc.plot_profile(pc.stats.estimate_density("2413", 2))',
    'pc.stats.estimate_density("2413", 2).value.argmax()',
    "pc.stats.pairwise(np.eye(5), against=range(5)).pvalue.shape",
    'pc.symmetries("132")[0].upper()',
    'pc.symmetries(pc.Av("132"))[0].count(5)',
    'pc.moment(5, "21", 3).denominator',
    '(1 - pc.PatternSum({"12": 1}) ** 2 * pc.PatternSum({"1": 1})).lift(5)',
    'pc.random_permutations(5, 1, model=pc.Av(["132", "21"], pc.vincular("21"), [1, 2]))',
    'pc.symmetries(pc.vincular("1-32"))[0].shading',
    "pc.consecutive_profile([0.5, 2, 1], 2).densities",
    "pc.stats.permutation_entropy(np.arange(9), window=5).mean()",
    'pc.symmetries(pc.CornerTree("NE"))[0].reroot(1)',
    "round(pc.stats.global_permutation_entropy([0.5, 2, 1], 2), 3)",
    'pc.stats.pairwise(np.eye(5), pc.stats.hoeffding_d, ties="keep").pvalue.shape',
    'pc.stats.pairwise(polars.DataFrame()).pvalue.get_column("x")',
    "pc.count(polars.Series([2, 1]), (1, 0))",
    'pc.plot_profile({"a": pc.profile("21", 2), "b": np.eye(2)}).legend()',
    'pc.plot_pairwise(pc.stats.pairwise(np.eye(5)), show="pvalue")',
    'pc.plot_permutation("21").set_title("two points")',
    'pc.PatternSum({(0, 1): np.int64(2), (1, 0): "1/2"}) * "1/3"',
    "pc.sample_counts(3, [1, 0], 1, rng=np.random.default_rng(), model=lambda n, rng: range(n))",
]


def public_functions():
    for module in (pc, pc.stats):
        for value in map(vars(module).get, module.__all__):
            if not inspect.isclass(value):
                yield value
                continue
            for name, member in inspect.getmembers(value):
                function = getattr(member, "fget", member)
                is_ours = getattr(function, "__module__", None) or ""
                is_shown = not name.startswith("_") or name in ("__init__", "__getitem__")
                if is_shown and callable(function) and is_ours.startswith("permcount"):
                    yield function


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda f: f.__qualname__)
def test_every_public_type_says_something(function):
    hints = typing.get_type_hints(function)
    assert set(hints) >= set(inspect.signature(function).parameters) - {"self"}
    for name, hint in hints.items():
        assert hint is not typing.Any and typing.Any not in typing.get_args(hint)[:1], name
        assert name not in OPTIONS or typing.get_origin(hint) is typing.Literal, name


def test_the_names_of_the_methods_are_those_of_the_table():
    assert typing.get_args(pc.typing.MethodName) == METHODS


@pytest.mark.slow
def test_mypy_accepts_the_guide_and_rejects_slips(tmp_path):
    names = ("guide", "combinatorics", "algebra", "statistics", "estimates")
    pages = [ROOT / "docs" / f"{name}.md" for name in names]
    examples = doctest.DocTestParser().get_examples("".join(p.read_text("utf-8") for p in pages))
    calls = [example.source for example in examples if example.exc_msg is None]
    assert len(calls) > 30
    head = ["import numpy as np", "import polars", "import permcount as pc"]
    (tmp_path / "guide.py").write_text("".join(calls), "utf-8")
    (tmp_path / "accepted.py").write_text("\n".join(head + ACCEPTED))
    (tmp_path / "rejected.py").write_text("\n".join(head + REJECTED))
    command = [sys.executable, "-m", "mypy", "--config-file=", f"--cache-dir={tmp_path / 'cache'}"]
    command += ["--ignore-missing-imports", "--follow-imports=silent", "--allow-redefinition"]
    output = subprocess.run([*command, tmp_path], cwd=ROOT, capture_output=True, text=True).stdout
    errors = [line.split(": error:")[0] for line in output.splitlines() if ": error:" in line]
    lines = range(len(head) + 1, len(head) + len(REJECTED) + 1)
    assert {Path(error).name for error in errors} == {f"rejected.py:{n}" for n in lines}, output


def test_help_shows_the_names_of_aliases_and_not_their_expansions():
    for function in public_functions():
        assert "permcount." not in str(inspect.signature(function)), function
