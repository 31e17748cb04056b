"""Timing, for our side and for the peers."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

# One folder for all three crates, so that they share what they can.
TARGET = Path(os.environ.setdefault("CARGO_TARGET_DIR", str(Path("target").resolve())))


@dataclass(frozen=True)
class Row:
    """One target: `peer / ours` should be at least `target`, if there is one."""

    task: str
    peer_name: str
    ours: float
    peer: float
    target: float | None
    unit: str = "s"


def cargo(*arguments: str) -> str:
    """Runs cargo and returns what the program printed."""
    command = ["cargo", "--quiet", *arguments]
    outcome = subprocess.run(command, check=False, capture_output=True, text=True)
    if outcome.returncode != 0:
        sys.exit(outcome.stderr)
    return outcome.stdout


def ours(name: str) -> float:
    """The median seconds of one criterion benchmark, run now."""
    print(f"timing {name}", file=sys.stderr)
    cargo("bench", "--manifest-path", "benches/speed/Cargo.toml", "--", "--exact", name, "--quiet")
    estimates = json.loads((TARGET / "criterion" / name / "new" / "estimates.json").read_text())
    return float(estimates["median"]["point_estimate"]) * 1e-9


def median_seconds(work: Callable[[], object]) -> float:
    """The median of at least three runs and one second, after a warm-up."""
    work()
    times: list[float] = []
    while len(times) < 3 or sum(times) < 1.0:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def best_seconds(work: Callable[[], object]) -> float:
    """The time with one BLAS thread or with all, whichever suits the peer."""
    with threadpool_limits(1):
        single = median_seconds(work)
    return min(single, median_seconds(work))


def fastest(methods: Mapping[str, Callable[[], object]]) -> tuple[str, float]:
    """The name and time of the method that a skilled user of the peer would settle on."""
    return min(((name, best_seconds(work)) for name, work in methods.items()), key=lambda pair: pair[1])
