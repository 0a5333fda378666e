"""Encodings that no mark announces, and input that is not there."""

import pytest


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_without_a_byte_order_mark(run, encoding):
    assert run("count 21 in", "3 1 2\n".encode(encoding)) == "2\n"


def test_a_terminal_is_not_waited_for(run, monkeypatch):
    monkeypatch.setattr("sys.stdin", type("Terminal", (), {"isatty": lambda self: True})())
    assert "no input" in run("count 21", fails=True)
