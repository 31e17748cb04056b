"""The ten leading eigenvalues of exp(-|x - t|) on [-1, 1], against SciPy."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from equations import gauss
from harness import Row, fastest, ours
from nystrom import Array
from scipy.linalg import eigh
from scipy.sparse.linalg import eigsh

# The tenth and the first.
EXACT = np.array([0.00985944093597437, 1.14931043267287])


def by_eigh(matrix: Array) -> Array:
    return np.asarray(eigh(matrix, eigvals_only=True, subset_by_index=(len(matrix) - 10, len(matrix) - 1)))


def by_eigsh(matrix: Array) -> Array:
    return np.sort(eigsh(matrix, k=10, which="LA", tol=1e-8, return_eigenvectors=False))


SOLVERS = {"`eigh`": by_eigh, "`eigsh`": by_eigsh}


def eigenvalues(solve: Callable[[Array], Array], count: int, *, subtracts: bool) -> Array:
    """Gauss-Nyström. Subtracting the kink, with the rows' integrals known, raises its order from 2 to 4."""
    nodes, weights = gauss(count)
    matrix = np.subtract(nodes[:, None], nodes)
    np.exp(np.negative(np.abs(matrix, out=matrix), out=matrix), out=matrix)
    missed = 2 - np.exp(-1 - nodes) - np.exp(nodes - 1) - matrix @ weights if subtracts else 0
    matrix *= np.sqrt(weights)
    matrix *= np.sqrt(weights)[:, None]
    matrix.flat[:: count + 1] += missed
    return solve(matrix)


def fewest_nodes(tolerance: float, *, subtracts: bool) -> int:
    """To 5%, for that `tolerance` relative to the largest. The peer is not charged for finding them."""
    count = 40
    while (
        np.abs(eigenvalues(by_eigsh, count, subtracts=subtracts)[[0, -1]] - EXACT).max()
        > tolerance * EXACT[1]
    ):
        count = count * 21 // 20
    return count


def rows() -> Iterator[Row]:
    task, own = "Ten eigenvalues of exp(−\\|x − t\\|) to 1e-10", ours("eigenvalues")
    for tolerance, subtracts, how, target in (
        (1e-6, False, "to 1e-6", 10),
        (1e-10, True, "with the kink subtracted", None),
    ):
        count = fewest_nodes(tolerance, subtracts=subtracts)
        name, peer = fastest(
            {name: partial(eigenvalues, solve, count, subtracts=subtracts) for name, solve in SOLVERS.items()}
        )
        yield Row(task, f"SciPy {name} {how}", own, peer, target)
