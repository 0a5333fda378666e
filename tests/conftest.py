import gc
import os

import pytest

from permcount.cli.command import main

os.environ.setdefault("MPLBACKEND", "agg")


def pytest_collection_finish():
    """Make full garbage collections rare, since they take a tenth of the time to compile."""
    gc.freeze()
    gc.set_threshold(700, 10, 500)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run the command on `data`, as the file named "in"; give its output or its one error line.

    Standard error must be empty, or else hold one warning with the text `warns`.
    """
    monkeypatch.chdir(tmp_path)

    def call(arguments, data=b"", fails=False, warns=None):
        (tmp_path / "in").write_bytes(data.encode() if isinstance(data, str) else data)
        status = main(arguments.split() if isinstance(arguments, str) else arguments)
        out, err = capsys.readouterr()
        lines = fails or warns is not None
        assert (status != 0, err.count("\n"), bool(out and fails)) == (fails, lines, False), err
        assert (warns or "") in err
        return err if fails else out

    return call
