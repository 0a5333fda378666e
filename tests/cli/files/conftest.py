import pytest

from permcount.cli.files import source


@pytest.fixture(params=[2**18, 7], ids=["one block", "many blocks"], autouse=True)
def block(request, monkeypatch):
    monkeypatch.setattr(source, "BLOCK", request.param)
