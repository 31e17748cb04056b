"""Many small equations against Gauss doubling in NumPy, and what a solve gains from the one before."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from equations import PANEL_NODES, QUADRATURES, Equation, Quadrature, gauss
from harness import Row, fastest, ours
from nystrom import Array, by_lu


def chart(smoothing: float, shift: float) -> Equation:
    def kernel(x: Array, t: Array, weights: Array) -> Array:
        z = (t / smoothing - shift) - (1 / smoothing - 1) * x
        return np.asarray(np.exp(-0.5 * z * z) * (weights / (smoothing * np.sqrt(2 * np.pi))))

    return Equation(kernel, np.ones_like, 0, 3 * np.sqrt(smoothing / (2 - smoothing)))


def charts(rule: Quadrature) -> list[Array]:
    return [chart(0.05 * (1 + k // 20), 0.1 * (k % 20)).by_doubling(rule, by_lu) for k in range(200)]


def by_doubling(quantity: Callable[[Array], Array]) -> Array:
    """A `quantity` of the symmetric Nyström matrix of exp(-(x - t)²), once two rules agree on it to 1e-10."""
    count, previous = PANEL_NODES, np.array(np.inf)
    while True:
        nodes, weights = gauss(count)
        roots = np.sqrt(weights)
        values = quantity(np.exp(-((nodes[:, None] - nodes) ** 2)) * roots * roots[:, None])
        if np.abs(values - previous).max() <= 1e-10 * np.abs(values).max():
            return values
        count, previous = 2 * count, values


def five_eigenvalues(matrix: Array) -> Array:
    return np.asarray(np.linalg.eigvalsh(matrix)[-5:])


def determinant(matrix: Array) -> Array:
    matrix.flat[:: len(matrix) + 1] += 1
    return np.asarray(np.linalg.det(matrix))


def rows() -> Iterator[Row]:
    name, peer = fastest({f"{name} doubled": partial(charts, rule) for name, rule in QUADRATURES.items()})
    yield Row("200 control charts to 1e-10", f"{name}, NumPy `solve`", ours("charts"), peer, 4)
    for task, case, method, quantity, target in (
        ("Five eigenvalues", "five-eigenvalues", "eigvalsh", five_eigenvalues, 1.5),
        ("The determinant", "determinant", "det", determinant, 0.9),
    ):
        name, peer = fastest({f"Gauss doubled, NumPy `{method}`": partial(by_doubling, quantity)})
        yield Row(f"{task} of exp(−(x − t)²) to 1e-10", name, ours(case), peer, target)
    for task, case in (("Chandrasekhar's H-function", "reflection"), ("Bratu's problem", "bratu")):
        warm, cold = ours(f"{case}-warm"), ours(f"{case}-cold")
        yield Row(f"{task}, ten steps with `start_from`", "ours from the guess", warm, cold, 3)
    prepared, cold = ours("sides-prepared"), ours("sides-cold")
    yield Row("Love, d = 0.01, 50 right-hand sides with `prepare`", "ours without", prepared, cold, None)
    for kind in ("Fredholm", "Volterra"):
        integrands, entries = ours(f"{kind.lower()}-integrands"), ours(f"{kind.lower()}-entries")
        yield Row(f"A linear {kind} system as integrands", "3 × ours as kernels", integrands, 3 * entries, 1)
