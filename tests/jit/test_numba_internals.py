import numba
import pytest
from numba.core.compiler_lock import global_compiler_lock

from permcount.jit import numba_internals


def test_ctrl_c_just_as_the_compiler_is_locked_leaves_it_unlocked(monkeypatch):
    function = numba.njit(lambda: 7)
    numba_internals.wrap_compiling(function, lambda step: step)
    acquire = global_compiler_lock.acquire

    def interrupted():
        acquire()
        raise KeyboardInterrupt

    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(global_compiler_lock, "acquire", interrupted)
        function()
    assert not global_compiler_lock.is_locked()
    assert function() == 7
