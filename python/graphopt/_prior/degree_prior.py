"""The prior on degrees, and its prox."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from graphopt import _core
from graphopt._base.checks import (
    Floats,
    as_choice,
    as_count,
    as_flag,
    as_limit,
    as_matrix,
    as_member,
    as_number,
    as_optional_number,
    as_vector,
)
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import changed, warn, warn_unused
from graphopt._base.stopping import advice
from graphopt._inputs.matrices import Square
from graphopt._precision.results.network import History

Prior: TypeAlias = str | Callable[[int], float] | ArrayLike

_PARAMETERS = {"sqrt": ("beta",), "log": ("beta", "epsilon"), "geometric": ("decay",)}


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

    Raises
    ------
    ValueError
        If the prior is not concave and non-decreasing.

    See Also
    --------
    degree_penalty, degree_prox : Take these weights.

    References
    ----------
    Defazio and Caetano (2012). A convex formulation for learning scale-free networks via submodular
    relaxation.

    Examples
    --------
    >>> import graphopt as go
    >>> go.degree_weights(4, lambda degree: min(degree, 1.5))
    array([1. , 0.5, 0. ])
    """
    size = as_count(n_variables, "n_variables")
    name = as_choice(prior, "prior", _PARAMETERS) if isinstance(prior, str) else None
    given = changed(beta=(beta, 0.5), epsilon=(epsilon, 1), decay=(decay, 0.9))
    unused = (one for one in given if name is None or one not in _PARAMETERS[name])
    warn_unused(f"with prior={name!r}" if name else "with a prior of your own", *unused)
    if name is not None:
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
        The matrix to evaluate, such as a precision matrix.
    weights : array
        At least p - 1 values that do not rise, such as `degree_weights` gives.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If the weights rise, or are too few.

    See Also
    --------
    degree_prox : Its proximal operator.

    References
    ----------
    Defazio and Caetano (2012). A convex formulation for learning scale-free networks via submodular
    relaxation.

    Examples
    --------
    >>> import graphopt as go
    >>> go.degree_penalty([[9, 1, -2], [1, 9, 0], [-2, 0, 9]], [1.0, 0.5])
    5.5
    """
    return _core.degree_penalty(
        as_matrix(Square.of(x, "x").values, "x"), as_vector(weights, "weights")
    )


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
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

    Returns
    -------
    ndarray, or (ndarray, History)

    Raises
    ------
    ValueError
        If `z` is not symmetric, or the weights rise or are too few.

    See Also
    --------
    degree_penalty : The penalty itself.
    scale_free : The estimator that is built on it.

    References
    ----------
    Defazio and Caetano (2012). A convex formulation for learning scale-free networks via submodular
    relaxation.

    Examples
    --------
    >>> import graphopt as go
    >>> go.degree_prox([[1.0, -3.0], [-3.0, 1.0]], [0.5])
    array([[ 1. , -2.5],
           [-2.5,  1. ]])
    """
    with controlled(n_threads, progress) as control:
        x, reason, gap, steps = _core.degree_prox(
            as_matrix(Square.of(z, "z").values, "z"),
            as_vector(weights, "weights"),
            as_member(method, "method", _core.ProxMethod),
            as_optional_number(tol, "tol"),
            as_limit(max_iter),
            as_flag(history, "history"),
            control,
        )
    if reason != "converged":
        warn(f"degree_prox stopped short of tol with a gap of {gap:.2g}: {advice(reason)}")
    return (x, History(*np.reshape(steps, (-1, 3)).T)) if history else x
