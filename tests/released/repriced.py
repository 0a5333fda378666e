"""Print the digests of the seeded samples, in a process whose every price is halved or doubled.

The argument, 0 or 1, says which half of the prices is doubled. The sources are changed as they are
imported, so that a value that is taken from a price at import changes too.
"""

import ast
import functools
import importlib.machinery
import json
import math
import re
import sys
import warnings
import zlib
from pathlib import Path

NOT_PRICES = {"NS", "LOG_HOPELESS", "TUNED"}


def is_price(name):
    return name.isupper() and name not in NOT_PRICES


def holds_prices(module):
    return re.fullmatch(r"permcount\.(.*\.prices|execution\.units)", module)


def current_prices():
    """The value of every price, by its module and its name."""
    import permcount.cli.command

    owners = {name: module for name, module in sys.modules.items() if holds_prices(name)}
    owners["Prices"] = permcount.avoiders.prices.Prices
    return {
        f"{owner}.{name}": value
        for owner, namespace in owners.items()
        for name, value in vars(namespace).items()
        if is_price(name) and name != "VECTOR_BYTES"
    }


def factor_of(name, parity):
    return 2 if zlib.crc32(name.encode()) % 2 == parity else 0.5


def reprice(factor):
    """From now on, multiply each price by ``factor(name)`` as its module is imported."""
    get_code = importlib.machinery.SourceFileLoader.get_code

    def get_repriced_code(loader, module):
        if not holds_prices(module):
            return get_code(loader, module)
        tree = ast.parse(Path(loader.path).read_text("utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.Assign) and is_price(name := ast.unparse(node.targets[0])):
                # A price that is a multiple of another must not take on that one's factor too.
                names = (part.id for part in ast.walk(node.value) if isinstance(part, ast.Name))
                inherited = math.prod(map(factor, filter(is_price, names)))
                scale = ast.Constant(factor(name) / inherited)
                node.value = ast.BinOp(node.value, ast.Mult(), scale)
        return compile(ast.fix_missing_locations(tree), loader.path, "exec")

    importlib.machinery.SourceFileLoader.get_code = get_repriced_code


def main(parity):
    reprice(functools.partial(factor_of, parity=parity))
    from tests.released import observations

    warnings.filterwarnings("ignore", "many values are tied")
    digests = {case: observations.digest(case) for case in json.load(sys.stdin)}
    json.dump({"prices": current_prices(), "digests": digests}, sys.stdout)


if __name__ == "__main__":
    main(int(sys.argv[1]))
