"""Gaussian graphical models with a known graph, and samples from them."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.linalg

from graphopt._base.checks import Floats, as_count, as_generator, as_matrix, as_number
from graphopt._base.errors import optional_import
from graphopt._base.public import publish
from graphopt._inputs.matrices import Square

__all__ = [
    "band_precision",
    "block_precision",
    "fixed_degree_precision",
    "sample",
    "scale_free_precision",
]


def _precision_of(graph: Any, size: int) -> Floats:
    """Defazio and Caetano's weights: -0.2 an edge, and a dominant diagonal."""
    precision = np.zeros((size, size))
    for a, b in graph.edges():
        if a != b:
            precision[a, b] = precision[b, a] = -0.2
    np.fill_diagonal(precision, 0.5 - precision.sum(axis=1))
    return precision


def _finite(value: float, name: str) -> float:
    if not np.isfinite(as_number(value, name)):
        raise ValueError(f"{name} must be finite, but is {value}")
    return float(value)


def scale_free_precision(p: int, random_state: Any = 0, *, m: int = 2) -> Floats:
    """Make the precision matrix of a Barabási–Albert graph.

    Each edge weighs -0.2, and the diagonal is 0.5 + 0.2 * degree (Defazio and Caetano, 2012).

    Parameters
    ----------
    p : int
        The number of variables, more than `m`.
    m : int
        The edges that each new node brings.

    Returns
    -------
    (p, p) ndarray

    Raises
    ------
    ValueError
        If `p` does not exceed `m`.

    See Also
    --------
    sample : Draws data from it.

    References
    ----------
    Barabási and Albert (1999). Emergence of scaling in random networks.

    Defazio and Caetano (2012).

    Examples
    --------
    >>> import graphopt as go
    >>> int((go.datasets.scale_free_precision(10) < 0).sum()) // 2
    16
    """
    m = as_count(m, "m")
    size = as_count(p, "p", m + 1)
    seed = int(as_generator(random_state).integers(2**32))
    networkx = optional_import("networkx", "networkx")
    return _precision_of(networkx.barabasi_albert_graph(size, m, seed=seed), size)


def fixed_degree_precision(p: int, random_state: Any = 0, *, exponent: float = 2.0) -> Floats:
    """Make the precision matrix of a random graph whose degrees follow a power law.

    Degrees are drawn with probability proportional to ``degree**-exponent``, up to p / 3, and a
    graph with exactly those degrees is shuffled by edge swaps. The weights are those of
    `scale_free_precision`.

    Parameters
    ----------
    p : int
        The number of variables, at least 6.
    exponent : float
        Of the power law, from 1 to 10.

    Returns
    -------
    (p, p) ndarray

    Raises
    ------
    ValueError
        If `p` or `exponent` is out of range.

    See Also
    --------
    sample : Draws data from it.

    References
    ----------
    Defazio and Caetano (2012).

    Examples
    --------
    >>> import graphopt as go
    >>> go.datasets.fixed_degree_precision(30).shape
    (30, 30)
    """
    size, rng = as_count(p, "p", 6), as_generator(random_state)
    if not 1 <= as_number(exponent, "exponent") <= 10:
        raise ValueError(f"exponent must lie between 1 and 10, but is {exponent}")
    networkx = optional_import("networkx", "networkx")
    choices = np.arange(1, size // 3 + 1)
    odds = choices ** -float(exponent)
    degrees = [1]
    while not networkx.is_graphical(degrees):
        degrees = rng.choice(choices, size, p=odds / odds.sum()).tolist()
        degrees[degrees.index(min(degrees))] += sum(degrees) % 2
    graph = networkx.havel_hakimi_graph(degrees)
    swaps = 10 * graph.number_of_edges()
    networkx.double_edge_swap(graph, swaps, 1000 * swaps, seed=int(rng.integers(2**32)))
    return _precision_of(graph, size)


def band_precision(p: int, diagonal: float = 1.25, beside: float = -0.5) -> Floats:
    """Make the tridiagonal precision matrix of a chain.

    Parameters
    ----------
    p : int
        The number of variables.
    diagonal, beside : float
        The values on the diagonal and next to it.

    Returns
    -------
    (p, p) ndarray

    See Also
    --------
    sample : Draws data from it.

    Examples
    --------
    >>> import graphopt as go
    >>> go.datasets.band_precision(3)[0]
    array([ 1.25, -0.5 ,  0.  ])
    """
    size, diagonal, beside = (
        as_count(p, "p"),
        _finite(diagonal, "diagonal"),
        _finite(beside, "beside"),
    )
    if diagonal <= 2 * abs(beside) * np.cos(np.pi / (size + 1)):
        raise ValueError("the band is not positive definite; make diagonal at least 2 * |beside|")
    precision = np.diag(np.full(size, diagonal))
    steps = np.arange(size - 1)
    precision[steps, steps + 1] = precision[steps + 1, steps] = beside
    return precision


def block_precision(p: int, block_size: int = 10, *, within: float = 0.3) -> Floats:
    """Make the precision matrix of separate cliques, with a unit diagonal.

    Parameters
    ----------
    p : int
        The number of variables.
    block_size : int
        The last block may be smaller.
    within : float
        The value between two variables of one block.

    Returns
    -------
    (p, p) ndarray

    See Also
    --------
    sample : Draws data from it.

    Examples
    --------
    >>> import graphopt as go
    >>> go.datasets.block_precision(4, 2)[0]
    array([1. , 0.3, 0. , 0. ])
    """
    block = np.arange(as_count(p, "p")) // as_count(block_size, "block_size")
    if not (_finite(within, "within") < 1 and within * (block_size - 1) > -1):
        raise ValueError("within must lie between -1 / (block_size - 1) and 1")
    precision = np.where(block[:, None] == block, float(within), 0.0)
    np.fill_diagonal(precision, 1)
    return precision


def sample(precision: Any, n: int, random_state: Any = 0) -> Floats:
    """Draw rows from the zero-mean Gaussian with this precision matrix.

    Parameters
    ----------
    precision : (p, p) array or sparse matrix
        Symmetric and positive definite.
    n : int
        The number of rows.

    Returns
    -------
    (n, p) ndarray

    Raises
    ------
    ValueError
        If `precision` is not symmetric and positive definite.

    See Also
    --------
    band_precision, scale_free_precision : Make such matrices.

    Examples
    --------
    >>> import graphopt as go
    >>> go.datasets.sample(go.datasets.band_precision(5), 100).shape
    (100, 5)
    """
    matrix = as_matrix(Square.of(precision, "precision").values, "precision")
    if not (
        matrix.shape == matrix.T.shape
        and np.allclose(matrix, matrix.T, atol=1e-8 * np.abs(matrix).max(initial=0))
    ):
        raise ValueError("precision must be a symmetric matrix without NaN")
    noise = as_generator(random_state).standard_normal((len(matrix), as_count(n, "n")))
    try:
        factor = scipy.linalg.cholesky(matrix)
    except scipy.linalg.LinAlgError:
        raise ValueError("precision must be positive definite") from None
    rows: Floats = scipy.linalg.solve_triangular(factor, noise).T
    return rows


publish(__name__)
