"""Networks with hubs: the degree prior, its prox, and reweighted l1."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from graphopt import _core
from graphopt._checks import (
    Floats,
    as_choice,
    as_count,
    as_flag,
    as_limit,
    as_matrix,
    as_number,
    as_vector,
)
from graphopt._control import ProgressOption, controlled
from graphopt._errors import warn
from graphopt._likelihood import Covariance, as_alphas, as_path_shape
from graphopt._network import History, Network, network_from
from graphopt._stopping import advice, warn_unless_converged

Prior: TypeAlias = str | Callable[[int], float] | ArrayLike

_PROX_METHODS = ("dual", "mnp", "subgradient")  # in the order of the C++ enumeration


def degree_weights(
    n_variables: int,
    prior: Prior = "sqrt",
    *,
    beta: float = 0.5,
    epsilon: float = 1.0,
    decay: float = 0.9,
) -> Floats:
    """Tabulate the steps ``h(k + 1) - h(k)`` of a cost h on degrees.

    Parameters
    ----------
    n_variables : int
        There is one weight fewer than this.
    prior : str, callable or array
        ``"sqrt"`` is ``sqrt(d + 1) - 1 + beta d``, ``"log"`` is ``log(d + epsilon) + beta d``, and
        ``"geometric"`` is ``1 - decay**d``. Your own h may be a function of the degree, or its
        values from degree 0 up to ``n_variables - 1``. It must be concave and non-decreasing.
    beta, epsilon, decay : float
        The named priors' parameters. A smaller `beta` favours hubs more.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> import graphopt as go
    >>> go.degree_weights(4, lambda degree: min(degree, 1.5))
    array([1. , 0.5, 0. ])
    """
    size = as_count(n_variables, "n_variables")
    if isinstance(prior, str):
        name = as_choice(prior, "prior", ("sqrt", "log", "geometric"))
        if name == "geometric":
            return _core.geometric_weights(size - 1, as_number(decay, "decay"))
        if name == "log":
            return _core.log_weights(
                size - 1, as_number(beta, "beta"), as_number(epsilon, "epsilon")
            )
        return _core.sqrt_weights(size - 1, as_number(beta, "beta"))
    h = as_vector([prior(degree) for degree in range(size)] if callable(prior) else prior, "prior")
    if len(h) < size:
        raise ValueError(f"prior needs h at every degree from 0 to {size - 1}, but is shorter")
    return _core.degree_weights(h[:size])


def degree_penalty(x: Any, weights: Any) -> float:
    """Evaluate Omega, the convex relaxation of a prior on degrees.

    Each row's magnitudes, without the diagonal, are sorted, and the k-th largest is multiplied by
    ``weights[k]``. An edge counts from both ends, so equal weights give the graphical lasso.

    Parameters
    ----------
    x : (p, p) array or sparse matrix
    weights : array
        At least p - 1 values that do not rise, such as `degree_weights` gives.

    Returns
    -------
    float

    Examples
    --------
    >>> import graphopt as go
    >>> go.degree_penalty([[9, 1, -2], [1, 9, 0], [-2, 0, 9]], [1.0, 0.5])
    5.5
    """
    return _core.degree_penalty(as_matrix(x, "x"), as_vector(weights, "weights"))


def degree_prox(
    z: Any,
    weights: Any,
    *,
    method: str = "dual",
    tol: float | None = None,
    max_iter: int | None = None,
    history: bool = False,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Any:
    """Minimise ``degree_penalty(x, weights) + |x - z|**2 / 2`` over symmetric x.

    Parameters
    ----------
    z : (p, p) array
        Symmetric. Its diagonal passes through.
    weights : array
        ``scale * degree_weights(p)``, or any p - 1 values that do not rise.
    method : {"dual", "mnp", "subgradient"}
        Dual decomposition is by far the fastest. ``"mnp"`` is Wolfe's minimum-norm point.
    tol : float, optional
        The duality gap to reach, as a fraction of ``|z|**2 / 2`` without the diagonal. The defaults
        are what each method can reach: 1e-12, 1e-8 and 1e-5.
    max_iter : int, optional
        The default is the method's own limit.
    history : bool
        Also return a `History`.
    n_threads, progress
        As in `graphical_lasso`.

    Returns
    -------
    ndarray, or (ndarray, History)

    Examples
    --------
    >>> import graphopt as go
    >>> go.degree_prox([[1.0, -3.0], [-3.0, 1.0]], [0.5])
    array([[ 1. , -2.5],
           [-2.5,  1. ]])
    """
    with controlled(n_threads, progress) as control:
        x, reason, gap, steps = _core.degree_prox(
            as_matrix(z, "z"),
            as_vector(weights, "weights"),
            _PROX_METHODS.index(as_choice(method, "method", _PROX_METHODS)),
            None if tol is None else as_number(tol, "tol"),
            as_limit(max_iter),
            as_flag(history, "history"),
            control,
        )
    if reason != "converged":
        warn(f"degree_prox stopped short of tol with a gap of {gap:.2g}: {advice(reason)}")
    return (x, History(*np.reshape(steps, (-1, 3)).T)) if history else x


def scale_free_path(
    cov: Any,
    alphas: Any = None,
    *,
    n_alphas: int = 20,
    min_ratio: float = 0.05,
    prior: Prior = "sqrt",
    beta: float = 0.5,
    epsilon: float = 1.0,
    decay: float = 0.9,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    history: bool = False,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> list[Network]:
    """Solve `scale_free` for many alphas, starting each from the one before.

    Parameters
    ----------
    cov, alphas, n_alphas, min_ratio
        As in `graphical_lasso_path`.
    prior, beta, epsilon, decay, tol, init, max_iter, history, n_threads, progress
        As in `scale_free`.

    Returns
    -------
    list of Network
        Largest alpha first.

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> [network.n_edges for network in go.scale_free_path(cov, n_alphas=2, min_ratio=0.5)]
    [0, 2]
    """
    given = Covariance.of(cov)
    weights = degree_weights(given.size, prior, beta=beta, epsilon=epsilon, decay=decay)
    with controlled(n_threads, progress) as control:
        settings = given.settings(control, tol=tol, max_iter=max_iter, init=init, history=history)
        if alphas is None:
            shape = as_path_shape(n_alphas, min_ratio)
            alphas = _core.scale_free_alphas(given.matrix, weights, *shape, settings)
        path = _core.scale_free_path(given.matrix, as_alphas(alphas), weights, settings)
    networks = [network_from(fields, "scale_free", given.names) for fields in path]
    warn_unless_converged(*networks, variances=given.matrix.diagonal())
    return networks


def scale_free(
    cov: Any,
    alpha: float,
    *,
    prior: Prior = "sqrt",
    beta: float = 0.5,
    epsilon: float = 1.0,
    decay: float = 0.9,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    history: bool = False,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Estimate a precision matrix under a convex prior that favours hubs.

    Minimises ``tr(cov P) - logdet(P) + alpha * degree_penalty(P, weights)`` (Defazio and Caetano,
    2012). A node's further edges cost less than its first.

    Parameters
    ----------
    cov : (p, p) array or data frame
        The prior ranks a node's edges by size, so use correlations unless the units are alike.
    alpha : float
        The strength of the prior.
    prior, beta, epsilon, decay
        As in `degree_weights`.
    tol, init, max_iter, history, n_threads, progress
        As in `graphical_lasso`.

    Returns
    -------
    Network

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> go.scale_free(cov, 0.25).n_edges
    2
    """
    arguments = dict(locals())
    return scale_free_path(alphas=[as_number(arguments.pop("alpha"), "alpha")], **arguments)[0]


def reweighted_l1(
    cov: Any,
    alpha: float,
    *,
    epsilon: float = 1.0,
    beta: float | None = None,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Estimate a precision matrix with hubs by reweighted graphical lassos (Liu and Ihler, 2011).

    Lowers ``tr(cov P) - logdet(P) + alpha * sum(log(s_i + epsilon)) + beta * tr(P)``, where ``s_i``
    is the sum of row i's magnitudes off the diagonal. This is not convex, so there is no gap.

    Parameters
    ----------
    cov : (p, p) array or data frame
        A covariance or correlation matrix.
    alpha : float
        The first round is the graphical lasso at ``alpha / epsilon``.
    epsilon : float
        A smaller value favours hubs more.
    beta : float, optional
        The penalty on the diagonal. The default is ``alpha / epsilon``.
    tol : float
        Stop when a round lowers the objective by less than this per variable.
    init, max_iter, n_threads, progress
        As in `graphical_lasso`; `max_iter` counts rounds.

    Returns
    -------
    Network
        Its `history` holds the objective after each round, which never rises.

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> go.reweighted_l1(cov, 0.3).n_edges
    2
    """
    given = Covariance.of(cov)
    with controlled(n_threads, progress) as control:
        fields = _core.reweighted_l1(
            given.matrix,
            as_number(alpha, "alpha"),
            as_number(epsilon, "epsilon"),
            None if beta is None else as_number(beta, "beta"),
            given.settings(control, tol=tol, max_iter=max_iter, init=init),
        )
    network = network_from(fields, "reweighted", given.names)
    warn_unless_converged(network, variances=given.matrix.diagonal())
    return network
