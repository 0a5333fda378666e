"""The line that says a kernel is compiling."""

import sys
import warnings

import nbclient
import nbconvert
import nbformat
import numba
import pytest

import permcount as pc
from permcount.execution import notice
from permcount.execution.options import Options

COMPILE = """
import numba
from permcount.execution import progress
from permcount.execution.runner import CallRunner
from permcount.jit.decorators import kernel

def new_kernel():
    def inner(x):
        return x + 1
    def outer(x):
        return inner(x)
    inner.__module__ = outer.__module__ = "permcount.example"
    inner = numba.njit(inner)
    compiled = kernel(outer)
    compiled._cache = numba.core.caching.NullCache()
    return compiled
"""


def new_kernel():
    names = {}
    exec(COMPILE, names)
    return names["new_kernel"]()


@pytest.fixture
def terminal(capsys, monkeypatch):
    """A function that gives what was written since it was last called."""
    monkeypatch.setattr(notice, "_silencers", type(notice._silencers)())
    monkeypatch.setattr("permcount.execution.notice.on_terminal", lambda: True)
    return lambda: capsys.readouterr().err


def test_a_terminal_shows_the_line_and_wipes_it(terminal):
    compiled = new_kernel()
    assert compiled(1) == 2
    _, shown, _, wiped, rest = terminal().split("\r")
    assert shown.strip() == notice.TEXT
    assert (wiped, rest) == (" " * len(shown), "")
    assert compiled(2) == 3
    assert terminal() == ""


def test_the_line_goes_when_compiling_fails(terminal):
    with pytest.raises(numba.TypingError):
        new_kernel()("text")
    assert terminal().split("\r")[-2].isspace()


def test_a_pipe_gets_no_line(capsys):
    assert not sys.stderr.isatty()
    assert new_kernel()(1) == 2
    assert capsys.readouterr() == ("", "")


def test_the_users_own_functions_get_no_line(terminal):
    assert numba.njit(lambda: 1)() == 1
    assert terminal() == ""


@pytest.mark.parametrize("sign", ["multiprocessing.parent_process", "os.getpid"])
def test_a_worker_gets_no_line(sign, terminal, monkeypatch):
    monkeypatch.setattr(sign, lambda: -1)
    new_kernel()(1)
    assert terminal() == ""


def test_a_call_without_progress_silences_only_itself(terminal):
    options = Options(progress=False)
    new_kernel()(1)
    assert terminal() == ""
    del options
    new_kernel()(1)
    assert notice.TEXT in terminal()


def test_a_quiet_call_that_failed_does_not_silence_the_next(terminal):
    with pytest.raises(ValueError, match="max_seconds") as kept_traceback:
        pc.profile(range(10**6), 7, progress=False)
    Options()
    new_kernel()(1)
    assert notice.TEXT in terminal()
    assert kept_traceback.tb is not None


@pytest.mark.slow
def test_a_notebook_gets_one_line_that_goes_away_and_no_bar():
    job = """
import time
from permcount.jit.clock import off_the_clock

def task(*_):
    off_the_clock(time.sleep)(1.5)
    return new_kernel()(1) + new_kernel()(2)

progress.DELAY = 1
with CallRunner(1, None, 1, 1.0, None, 100) as runner:
    total = runner.run_one(task, 1.0)
"""
    shown = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *rest):
            if message["msg_type"].endswith("display_data"):
                shown.append(message["content"]["data"].get("text/plain"))
            return super().process_message(message, *rest)

    left_up = "from permcount.execution.notice import _line, TEXT; _line.show(TEXT)"
    sources = [COMPILE + job, left_up, "_line.remove()"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    Client(notebook).execute()
    assert shown == [notice.TEXT, ""] * 3
    kept = [[output.get("data") for output in cell.outputs] for cell in notebook.cells]
    assert kept == [[{"text/plain": ""}]] * 2 + [[]]
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        for exporter in (nbconvert.HTMLExporter, nbconvert.MarkdownExporter):
            assert "is compiling" not in exporter().from_notebook_node(notebook)[0]
