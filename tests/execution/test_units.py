import ast
import re
from pathlib import Path

import permcount
from tests.released.repriced import is_price


def test_each_price_names_its_unit_and_its_probe():
    package = Path(permcount.__file__).parent
    prices = []
    for path in [package / "execution" / "units.py", *package.rglob("prices.py")]:
        text = path.read_text("utf-8")
        for node in ast.walk(ast.parse(text)):
            name = ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else ""
            if is_price(name):
                prices.append(text.splitlines()[node.lineno - 1])
    assert len(prices) > 100
    assert [line for line in prices if not re.search(r"  # .+ \[.+\]$", line)] == []
