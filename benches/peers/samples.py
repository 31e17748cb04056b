"""Tables against SciPy's Simpson rule."""

from collections.abc import Iterator

import numpy as np
from harness import Row, best_seconds, median_seconds, ours
from operators import jittered
from scipy.integrate import simpson

# Of these tables, the one on which the ratio is worse counts.
LAWS = ("wave", "planck")


def rows() -> Iterator[Row]:
    x = jittered(10_000_000)
    y, name = np.sin(20 * x), "SciPy `simpson`"
    even = median_seconds(lambda: simpson(y, dx=1e-7))
    yield Row("10⁷ even samples, set-up included", name, ours("samples-even-10000000"), even, 3)
    uneven = median_seconds(lambda: simpson(y, x=x))
    smooth, noisy = ours("interpolant-smooth-10000000"), ours("interpolant-noisy-10000000")
    yield Row("`Interpolant` on 10⁷ jittered samples, start to end", name, smooth, uneven, 1 / 4)
    yield Row("The same with noise", name, noisy, uneven, 1 / 4)
    yield Row("The same with noise", "10 × ours at 10⁶", noisy, 10 * ours("interpolant-noisy-1000000"), None)
    weights = np.gradient(x)
    product = best_seconds(lambda: weights @ y)
    built = ours("samples-uneven-10000000")
    yield Row("10⁷ jittered samples, weights built", "NumPy `weights @ y`", built, product, None)
    build = ours("samples-build-10000000")
    yield Row("Building those weights", name, build, uneven, 1 / 50)
    yield Row("Building those weights", "10 × ours at 10⁶", build, 10 * ours("samples-build-1000000"), None)
    for count in (21, 1000, 1_000_000):
        pairs = [[ours(f"eval-{kind}-{law}-{count}") for kind in ("interpolant", "spline")] for law in LAWS]
        own, spline = max(pairs, key=lambda pair: pair[0] / pair[1])
        task = f"`Interpolant::eval` at 10⁶ points, {count:,} rows"
        yield Row(task, "the spline of `Samples`", own, spline, 1 / 3)
