"""`integrate_over` against nested GSL and cubature, which the crate in `benches/integrators` measures."""

import sys
from collections.abc import Iterator

from harness import Row, cargo


def rows() -> Iterator[Row]:
    """Prints that crate's tables, and yields the ratio that has a target."""
    print("timing multiple integrals", file=sys.stderr)
    tables = cargo(
        "run", "--release", "--manifest-path", "benches/integrators/Cargo.toml", "--", "--multiple"
    )
    print(tables)
    own = next(line for line in tables.splitlines() if line.startswith("| quasiquad"))
    time = float(own.strip("| ").split("|")[-1])
    yield Row("`integrate_over` on two cores, time", "nested GSL QAGS/QAGI", 100 * time, 100, 1, "%")
