"""Programs written against a release, and files stored with it, keep working."""

import importlib
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import permcount as pc
from tests.released import observations, repriced

RECORDS = [json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))]


def recorded(part):
    """The cases of all the releases. One that several recorded alike is tried once."""
    cases = []
    for record in RECORDS:
        cases += [case for case in record.get(part, {}).items() if case not in cases]
    assert cases
    return pytest.mark.parametrize(("case", "then"), cases, ids=[case[:50] for case, _ in cases])


@recorded("interface")
def test_names_and_arguments(case, then):
    assert case in observations.interface()
    if then is not None:
        now = observations.parameters(observations.evaluate(case))
        positional = [parameter for parameter in then if parameter[1] != "KEYWORD_ONLY"]
        assert now[: len(positional)] == positional
        assert all(parameter in now for parameter in then)
        assert all(parameter in then for parameter in now if parameter[2] is None)


@recorded("modules")
def test_names_import_from_the_modules_that_they_were_released_in(case, then):
    owner = pc if case in pc.__all__ else pc.stats
    assert getattr(importlib.import_module(then), case) is getattr(owner, case)


@recorded("stored")
def test_pickles_open_whole(case, then):
    for text in then["pickles"]:
        value, fresh = pickle.loads(bytes.fromhex(text)), observations.evaluate(case)
        assert isinstance(fresh, type(value))
        assert observations.contents(value) == then["contents"]
        assert observations.contents(pickle.loads(pickle.dumps(value))) == then["contents"]


@pytest.mark.filterwarnings("ignore:many values are tied")
@recorded("seeded")
def test_seeded_samples(case, then):
    assert observations.digest(case) == then


@pytest.mark.parametrize("parity", [0, 1])
@pytest.mark.slow
def test_halving_or_doubling_any_price_changes_no_seeded_sample(parity):
    """Each price is doubled in one of the two runs, and halved in the other."""
    then = {case: digest for record in RECORDS for case, digest in record["seeded"].items()}
    command = [sys.executable, "-m", "tests.released.repriced", str(parity)]
    root = Path(__file__).parents[2]
    now = json.loads(subprocess.check_output(command, input=json.dumps(then), text=True, cwd=root))
    prices = repriced.current_prices()
    assert len(prices) > 100
    for name, value in prices.items():
        assert now["prices"][name] == value * repriced.factor_of(name.split(".")[-1], parity), name
    assert now["digests"] == then


@recorded("answers")
def test_every_method_that_answered_still_does(case, then):
    assert {method: observations.answer(case, method) for method in then} == then


@recorded("flags")
def test_the_options_of_the_command(case, then):
    assert set(then) <= set(observations.flags(case))


@recorded("output")
def test_the_output_of_the_command(case, then):
    assert observations.output(case) == then
