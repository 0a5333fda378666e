"""Released module names work however a new process first meets them."""

import subprocess
import sys

import pytest

from permcount.moved import MOVED

FORMS = {
    "from": "from permcount.{module} import {name} as found",
    "import": "import permcount.{module} as old; found = old.{name}",
    "attribute": "import permcount; found = permcount.{module}.{name}",
    "pickle": "found = pickle.loads(b'cpermcount.{module}\\n{name}\\n.')",
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_moved_name_is_found_in_a_new_process(form):
    lines = ["import pickle"]
    for released, present, names in MOVED:
        for name in names:
            lines.append(form.format(module=released, name=name))
            lines.append(f"assert found.__module__ == 'permcount.{present}', found")
    done = subprocess.run([sys.executable, "-c", "\n".join(lines)], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
