"""Show the prices that are off: ``python asv_benchmarks/prices.py [--all] [WORD ...]``.

Each price's comment names a probe, which is a job whose estimate rests on that price. This runs the
probes on one core, and sets each estimate beside the time taken. With words, it runs only the
probes of the prices whose file or name has one. It exits with 1 if any is off.
"""

import argparse
import collections
import re
import sys
from pathlib import Path
from unittest import mock

from probes import PROBES
from timing import row, show

import permcount
from permcount.base import machine

MOST_FACTOR = 2.5
PRICE = re.compile(r"^ *([A-Z][A-Z_\d]*) = .*  # .* \[(.+)\]$", re.MULTILINE)


def prices_by_probe():
    package = Path(permcount.__file__).parent
    found = collections.defaultdict(list)
    for path in [package / "execution" / "units.py", *sorted(package.rglob("prices.py"))]:
        for name, probe in PRICE.findall(path.read_text("utf-8")):
            found[probe].append(f"{path.parent.name}.{name}")
    del found["chosen"], found["minor"]
    if unmatched := found.keys() ^ PROBES.keys():
        sys.exit(f"these probes lack a price, or a definition: {sorted(unmatched)}")
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="also show the probes that agree")
    parser.add_argument("words", nargs="*", default=[""], metavar="WORD")
    arguments = parser.parse_args()
    row("Probe", "Estimate", "Time", "Time / estimate", "Prices")
    row("---", "--:", "--:", "--:", "---")
    verdicts = []
    for probe, prices in prices_by_probe().items():
        if not any(word in price for word in arguments.words for price in prices):
            continue
        with mock.patch.object(machine, "cores", lambda: 1):
            estimate, seconds = PROBES[probe]()
        factor = seconds / estimate
        verdicts.append(max(factor, 1 / factor) > MOST_FACTOR)
        if verdicts[-1] or arguments.all:
            row(probe, show(estimate), show(seconds), f"{factor:.2f}", ", ".join(prices))
    print(f"{sum(verdicts)} of {len(verdicts)} probes are off by more than {MOST_FACTOR} times")
    return int(any(verdicts))


if __name__ == "__main__":
    sys.exit(main())
