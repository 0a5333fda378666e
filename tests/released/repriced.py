"""Print the digests of the seeded samples, in a process whose every price is halved or doubled.

The argument, 0 or 1, says which half of the prices is doubled. The sources are changed as they are
imported, so that whatever is derived from a price changes too.
"""

import ast
import importlib.machinery
import json
import re
import sys
import warnings
import zlib
from pathlib import Path

NOT_PRICES = {"NS", "LOG_HOPELESS", "TUNED"}


def holds_prices(module):
    return re.fullmatch(r"permcount\.(.*\.prices|execution\.units)", module)


def reprice(factor_of):
    """From now on, multiply each price by ``factor_of(module, name)`` as its module is imported."""
    get_code = importlib.machinery.SourceFileLoader.get_code

    def get_repriced_code(loader, module):
        if not holds_prices(module):
            return get_code(loader, module)
        tree = ast.parse(Path(loader.path).read_text("utf-8"))
        for node in ast.walk(tree):
            name = ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else ""
            if name.isupper() and name not in NOT_PRICES:
                node.value = ast.BinOp(
                    node.value, ast.Mult(), ast.Constant(factor_of(module, name))
                )
        return compile(ast.fix_missing_locations(tree), loader.path, "exec")

    importlib.machinery.SourceFileLoader.get_code = get_repriced_code


def main(parity):
    factors = {}

    def factor_of(module, name):
        is_doubled = zlib.crc32(f"{module}.{name}".encode()) % 2 == parity
        return factors.setdefault(f"{module}.{name}", 2 if is_doubled else 0.5)

    reprice(factor_of)
    from tests.released import observations

    warnings.filterwarnings("ignore", "many values are tied")
    digests = {case: observations.digest(case) for case in json.load(sys.stdin)}
    json.dump({"factors": factors, "digests": digests}, sys.stdout)


if __name__ == "__main__":
    main(int(sys.argv[1]))
