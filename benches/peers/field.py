"""The field equations, which have no peer: how many are right, and whether any stalls."""

import sys
from collections.abc import Iterator

from harness import Row, cargo

MOST_SECONDS = 5.0


def rows() -> Iterator[Row]:
    print("solving the field equations", file=sys.stderr)
    table = cargo("run", "--release", "--manifest-path", "benches/speed/Cargo.toml", "--bin", "field")
    print(table)
    slowest = max(float(line.strip("| ").split("|")[-1]) for line in table.splitlines()[2:])
    yield Row("The slowest field equation, right or refused", "the limit", slowest, MOST_SECONDS, 1)
