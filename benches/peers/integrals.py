"""`integrate` against GSL and two crates, which the crate in `benches/integrators` measures."""

import sys
from collections.abc import Iterator

from harness import Row, cargo


def rows() -> Iterator[Row]:
    """Prints that crate's tables, and yields the ratios that have targets."""
    print("timing the integrators", file=sys.stderr)
    tables = cargo("run", "--release", "--manifest-path", "benches/integrators/Cargo.toml")
    print(tables)
    for name in ("first", "field"):
        own = next(line for line in tables.splitlines() if line.startswith(f"| {name} | quasiquad"))
        evaluations, time = map(float, own.strip("| ").split("|")[-2:])
        task = f"`integrate` on the {name} set"
        yield Row(f"{task}, evaluations", "GSL QAGS/QAGI", 100 * evaluations, 100, 1 / 1.25, "%")
        yield Row(f"{task}, time", "GSL QAGS/QAGI", 100 * time, 100, 1, "%")
