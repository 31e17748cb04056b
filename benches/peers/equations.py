"""Equations to a tolerance, and convolutions, against NumPy and SciPy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import scipy.fft
from harness import Row, fastest, ours
from nystrom import SOLVERS, Array, Solver, love_kernel, spline_rule
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.special import roots_legendre

PANEL_NODES = 16


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre on [-1, 1]. The peer is not charged for computing it."""
    nodes, weights = roots_legendre(count)
    return np.asarray(nodes), np.asarray(weights)


@cache
def gauss_panels(count: int) -> tuple[Array, Array]:
    """The same on equal panels, which suit a peak along the diagonal better."""
    panels = count // PANEL_NODES
    nodes, weights = gauss(PANEL_NODES)
    centers = np.arange(1 - panels, panels, 2)
    return ((centers[:, None] + nodes) / panels).ravel(), np.tile(weights / panels, panels)


Quadrature = Callable[[int], tuple[Array, Array]]
QUADRATURES: dict[str, Quadrature] = {"Gauss": gauss, "Gauss panels": gauss_panels}


@dataclass(frozen=True)
class Equation:
    """u - K u = f on `center` ± `half_width`. The kernel has λ in it, and takes x, t and weights."""

    kernel: Callable[[Array, Array, Array], Array]
    rhs: Callable[[Array], Array]
    center: float
    half_width: float

    def by_doubling(self, rule: Quadrature, solve: Solver) -> Array:
        """Nyström's method, with the nodes doubled until two answers agree to 1e-10 at 11 points."""
        points = self.center + self.half_width * np.linspace(-1, 1, 11)
        count, previous = PANEL_NODES, np.full(11, np.inf)
        while True:
            nodes, weights = rule(count)
            nodes, weights = self.center + self.half_width * nodes, self.half_width * weights
            matrix = self.kernel(nodes[:, None], nodes, -weights)
            matrix.flat[:: count + 1] += 1
            u = solve(matrix, self.rhs(nodes))
            values: Array = self.rhs(points) + self.kernel(points[:, None], nodes, weights) @ u
            if np.abs(values - previous).max() <= 1e-10 * np.abs(values).max():
                return values
            count, previous = 2 * count, values

    def methods(self) -> dict[str, Callable[[], object]]:
        return {
            f"{rule_name} doubled, {solver_name}": partial(self.by_doubling, rule, solve)
            for rule_name, rule in QUADRATURES.items()
            for solver_name, solve in SOLVERS.items()
        }


def love(d: float) -> Equation:
    return Equation(partial(love_kernel, d), np.ones_like, 0, 1)


def ewma_kernel(x: Array, t: Array, weights: Array) -> Array:
    return np.asarray(np.exp(-8 * (t - (0.75 * x + 0.25)) ** 2) * (weights / (0.25 * np.sqrt(2 * np.pi))))


EXP_XT = Equation(
    lambda x, t, weights: np.exp(x * t) * (0.5 * weights),
    lambda x: np.exp(x) - 0.5 * np.expm1(x + 1) / (x + 1),
    0.5,
    0.5,
)
EQUATIONS = {
    "exp-xt": (EXP_XT, 1.5),
    "love-1": (love(1), 1.5),
    "love-0.1": (love(0.1), 1.5),
    "ewma-sas": (Equation(ewma_kernel, np.ones_like, 0, 3 * np.sqrt(0.25 / 1.75)), 1.5),
    "love-0.01": (love(0.01), 10),
}


def convolution(cells: int, *, is_preconditioned: bool) -> object:
    """Love's equation on the spline rule: the midpoints by FFT on all cores, the ends as a border."""
    nodes, weights = spline_rule(cells)
    first = love_kernel(0.1, nodes[1:-1], nodes[1:2])
    symbol = scipy.fft.rfft(np.concatenate([first, [0], first[:0:-1]]), workers=-1)
    border = love_kernel(0.1, nodes[[0, -1], None], nodes)
    inverse = 1 / (1 - symbol * (2 / cells)) if is_preconditioned else symbol

    def convolve(factors: Array, values: Array) -> Array:
        spectrum = scipy.fft.rfft(values, 2 * cells, workers=-1) * factors
        return np.asarray(scipy.fft.irfft(spectrum, workers=-1)[:cells])

    def apply(u: Array) -> Array:
        weighted = weights * u
        product = np.empty_like(u)
        product[1:-1] = convolve(symbol, weighted[1:-1]) + weighted[[0, -1]] @ border[:, 1:-1]
        product[[0, -1]] = border @ weighted
        return u - product

    def precondition(u: Array) -> Array:
        return np.concatenate([u[:1], convolve(inverse, u[1:-1]), u[-1:]])

    def operator(matvec: Callable[[Array], Array]) -> "LinearOperator[np.float64]":
        return LinearOperator((cells + 2, cells + 2), matvec=matvec, dtype=np.dtype(np.float64))

    circulant = operator(precondition) if is_preconditioned else None
    u, status = gmres(operator(apply), np.ones(cells + 2), rtol=1e-13, restart=60, M=circulant)
    assert status == 0
    return u


def rows() -> Iterator[Row]:
    for case, (equation, target) in EQUATIONS.items():
        name, peer = fastest(equation.methods())
        yield Row(f"`{case}` to 1e-10", name, ours(f"solve-{case}"), peer, target)
    large = ours("convolution-1048576")
    task = "Love, d = 0.1, as a convolution on 2²⁰ cells"
    name, peer = fastest(
        {
            "SciPy FFT and `gmres`": partial(convolution, 1 << 20, is_preconditioned=False),
            "SciPy FFT and preconditioned `gmres`": partial(convolution, 1 << 20, is_preconditioned=True),
        }
    )
    yield Row(task, name, large, peer, 2)
    yield Row(task, "15 × ours on a tenth of the cells", large, 15 * ours("convolution-104858"), 1)
    long, short = ours("volterra-1000"), ours("volterra-100")
    yield Row("Volterra on [0, 1000]", "100 × ours on [0, 100]", long, 100 * short, 1)
