"""Noisy tables of 10,000 and 100,000 samples, against Tikhonov's method by SVD and cross-validation."""

import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from harness import TARGET, Row, cargo, fastest
from nystrom import Array
from scipy.interpolate import CubicSpline

SAMPLES = (10_000, 100_000)
NOISE_SHARE = 0.01
# Ten times the samples may cost this many times the time and the memory.
GROWTH = 12
LINES = (np.arange(20) + 0.5) / 20 + 0.015 * np.sin(7.0 * np.arange(20))


def bell(distance: Array, width: float) -> Array:
    return np.asarray(np.exp(-0.5 / width**2 * distance**2))


def by_midpoints(kernel: Callable[[Array, Array], Array], x: Array, edges: Array) -> Array:
    return kernel(x[:, None], (edges[1:] + edges[:-1]) / 2) * float(edges[1] - edges[0])


def abel(x: Array, edges: Array) -> Array:
    return -2 * np.diff(np.sqrt(np.maximum(x[:, None] - edges, 0)))


@dataclass(frozen=True)
class Problem:
    title: str
    # From sites and edges, the matrix for a u that is constant on each cell.
    matrix: Callable[[Array, Array], Array]
    exact: Callable[[Array], Array]
    limits: tuple[float, float]
    sites: Callable[[int], Array]
    # About the fewest on which the peer's error stops falling. It is not charged for finding them.
    cells: int


PROBLEMS = {
    "blur": Problem(
        "A blurred wave",
        partial(by_midpoints, lambda x, t: bell(x - t, 0.05)),
        lambda t: 1 + np.sin(6 * t),
        (0, 1),
        partial(np.linspace, 0, 1),
        100,
    ),
    "decay": Problem(
        "A decay",
        partial(by_midpoints, lambda x, t: np.exp(-x * np.exp(-t))),
        lambda t: bell(t + 3.5, 0.6) + 0.7 * bell(t + 0.8, 0.55),
        (-6, 2),
        partial(np.geomspace, 1e-3, 20),
        64,
    ),
    "abel": Problem(
        "Abel's transform", abel, lambda t: 1 + np.cos(5 * t), (0, 1), partial(np.linspace, 0, 1), 100
    ),
    "lines": Problem(
        "20 lines behind a slit",
        partial(by_midpoints, lambda x, t: bell(x - t, 0.003)),
        lambda t: bell(t[:, None] - LINES, 0.002).sum(axis=1),
        (0, 1),
        partial(np.linspace, 0, 1),
        600,
    ),
}


def table(problem: Problem, count: int) -> tuple[Array, Array]:
    edges, x, few = np.linspace(*problem.limits, 8001), problem.sites(count), problem.sites(2500)
    # The root of x takes the singularity out of Abel's transform.
    clean = problem.matrix(few, edges) @ problem.exact((edges[1:] + edges[:-1]) / 2)
    y = CubicSpline(np.sqrt(few), clean)(np.sqrt(x))
    return x, y + NOISE_SHARE * np.sqrt(np.mean(y**2)) * np.random.default_rng(count).standard_normal(count)


def tikhonov(problem: Problem, x: Array, y: Array, reduces: bool) -> Array:
    """u on each cell, with second differences penalised. A QR factorisation may first reduce the rows."""
    size = problem.cells
    matrix, values = problem.matrix(x, np.linspace(*problem.limits, size + 1)), y
    if reduces:
        triangle = np.asarray(np.linalg.qr(np.column_stack([matrix, y]), mode="r"))
        matrix, values = triangle[:, :-1], triangle[:, -1]
    # Two faint rows make the penalty square, so that its inverse gives the standard form.
    inverse = np.linalg.inv(np.vstack([1e-4 * np.eye(2, size), np.diff(np.eye(size), 2, axis=0)]))
    left, sigma, right = np.linalg.svd(matrix @ inverse, full_matrices=False)
    moments = left.T @ values
    filters = 1 / (1 + (sigma[0] * np.logspace(-14, 0, 200)[:, None] / sigma) ** 2)
    squares = y @ y - moments @ moments + (1 - filters) ** 2 @ moments**2
    best = np.argmin(squares / (len(y) - filters.sum(axis=1)) ** 2)
    return np.asarray(inverse @ (right.T @ (filters[best] * moments / sigma)))


def error(problem: Problem, t: Array, u: Array) -> float:
    return float(np.linalg.norm(u - problem.exact(t)) / np.linalg.norm(problem.exact(t)))


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    error: float


def ours(name: str, x: Array, y: Array) -> Run:
    with tempfile.NamedTemporaryFile() as file:
        np.concatenate([x, y]).astype("<f8").tofile(file.name)
        output = subprocess.check_output([TARGET / "release" / "inverse", name, file.name], text=True)
    seconds, kilobytes, *u = map(float, output.split())
    problem = PROBLEMS[name]
    return Run(seconds, kilobytes / 1e3, error(problem, np.linspace(*problem.limits, len(u)), np.array(u)))


def peer(problem: Problem, x: Array, y: Array) -> tuple[str, Run]:
    """Its memory is only that of NumPy's arrays, and its error only that at the cells' centres."""
    methods = {
        "NumPy `svd`, GCV": partial(tikhonov, problem, x, y, False),
        "NumPy `qr`, `svd`, GCV": partial(tikhonov, problem, x, y, True),
    }
    name, seconds = fastest(methods)
    tracemalloc.start()
    u = methods[name]()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    centres = np.linspace(*problem.limits, 2 * problem.cells + 1)[1::2]
    return name, Run(seconds, peak / 1e6, error(problem, centres, u))


def rows() -> Iterator[Row]:
    cargo("build", "--release", "--manifest-path", "benches/speed/Cargo.toml", "--bin", "inverse")
    for name, problem in PROBLEMS.items():
        runs = []
        for count in SAMPLES:
            print(f"timing {name} {count}", file=sys.stderr)
            x, y = table(problem, count)
            own, (method, other) = ours(name, x, y), peer(problem, x, y)
            task = f"{problem.title}, {count:,} samples"
            errors = f"; error {other.error:.2g} against our {own.error:.2g}"
            yield Row(task, method + errors, own.seconds, other.seconds, 1)
            runs.append(own)
        few, many = runs
        yield Row(task, method, many.megabytes, other.megabytes, 1, "MB")
        yield Row(task, "itself at a tenth of the size", many.seconds, few.seconds, 1 / GROWTH)
        yield Row(task, "itself at a tenth of the size", many.megabytes, few.megabytes, 1 / GROWTH, "MB")
