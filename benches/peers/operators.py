"""Quasi-interpolants and splines against SciPy."""

from collections.abc import Iterator

import numpy as np
from harness import Row, best_seconds, fastest, ours
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline, make_interp_spline


def jittered(count: int) -> NDArray[np.float64]:
    """The same points as in `speed/operators.rs`."""
    index = np.arange(count)
    shift = 0.3 * np.sin(index * index % 1_000_003)
    shift[[0, -1]] = 0
    return np.asarray((index + shift) / (count - 1), dtype=np.float64)


def rows() -> Iterator[Row]:
    x = jittered(1_000_000)
    y, points = np.sin(20 * x), np.linspace(0, 1, 1_000_000)
    # Each peer has the same order of accuracy as our operator.
    three_point, near_best = ours("three-point-1000000"), ours("near-best-1000000")
    peer = best_seconds(lambda: make_interp_spline(x, y, k=2))
    yield Row("Spline of order 3 from 10⁶ samples", "SciPy `make_interp_spline`", three_point, peer, 3)
    name, peer = fastest(
        {
            "SciPy `make_interp_spline`": lambda: make_interp_spline(x, y, k=3),
            "SciPy `CubicSpline`": lambda: CubicSpline(x, y),
        }
    )
    yield Row("Spline of order 4 from 10⁶ samples", name, near_best, peer, None)
    spline, pieces = make_interp_spline(x, y, k=3), CubicSpline(x, y)
    name, peer = fastest({"SciPy `BSpline`": lambda: spline(points), "SciPy `PPoly`": lambda: pieces(points)})
    yield Row("Cubic spline at 10⁶ sorted points", name, ours("spline-eval-1000000"), peer, 2)
    linear = "10 × ours at 10⁵"
    yield Row("Three-point operator, 10⁶ cells", linear, three_point, 10 * ours("three-point-100000"), None)
    yield Row("Near-best cubic, 10⁶ cells", linear, near_best, 10 * ours("near-best-100000"), None)
