"""Prints every speed target as a row of a Markdown table. Run it through `benches/run`."""

import argparse
import importlib

import numpy as np
import scipy
from harness import Row
from threadpoolctl import threadpool_info

GROUPS = [
    "nystrom",
    "operators",
    "samples",
    "integrals",
    "multiple",
    "equations",
    "sweeps",
    "eigenvalues",
    "large",
    "coupled",
    "inverse",
    "reading",
    "builds",
]


def quantity(value: float, unit: str) -> str:
    if unit != "s":
        return f"{value:,.0f} {unit}"
    scale, name = next((s, n) for s, n in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")) if value >= s)
    return f"{value / scale:.3g} {name}" if value / scale < 999.5 else f"{value / scale:.0f} {name}"


def line(row: Row) -> str:
    ratio = row.peer / row.ours
    verdict = (
        "" if row.target is None else f"{row.target:.2g}" + ("" if ratio >= row.target else " **missed**")
    )
    cells = [row.task, quantity(row.ours, row.unit), row.peer_name, quantity(row.peer, row.unit)]
    return "| " + " | ".join([*cells, f"{ratio:.3g}", verdict]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}")
    groups = parser.parse_args().groups or GROUPS
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"unknown group: {', '.join(sorted(unknown))}")
    rows = [row for group in groups for row in importlib.import_module(group).rows()]
    kernels = sorted({str(pool.get("architecture")) for pool in threadpool_info()})
    print(f"NumPy {np.__version__}, SciPy {scipy.__version__}, OpenBLAS kernel {', '.join(kernels)}\n")
    print("| Task | Ours | Peer | Peer's | Peer ÷ ours | Target |\n|---|--:|---|--:|--:|--:|")
    print("\n".join(map(line, rows)))


if __name__ == "__main__":
    main()
