"""The prior on degrees, and its prox."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import (
    Floats,
    as_choice,
    as_count,
    as_matrix,
    as_number,
    as_vector,
)
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import changed, warn, warn_unused
from graphopt._base.messages import worded
from graphopt._base.options import assigned
from graphopt._base.stopping import History, advice
from graphopt._inputs.matrices import Square
from graphopt._precision.keywords import DEFAULTS, Prior, PriorKeywords

_PARAMETERS = {"sqrt": ("beta",), "log": ("beta", "epsilon"), "geometric": ("decay",)}


def degree_weights(
    n_variables: int,
    prior: Prior = DEFAULTS["prior"],
    *,
    beta: float = DEFAULTS["beta"],
    epsilon: float = DEFAULTS["epsilon"],
    decay: float = DEFAULTS["decay"],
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
    Defazio and Caetano (2012).

    Examples
    --------
    >>> import graphopt as go
    >>> go.degree_weights(4, lambda degree: min(degree, 1.5))
    array([1. , 0.5, 0. ])
    """
    size = as_count(n_variables, "n_variables")
    name = as_choice(prior, "prior", _PARAMETERS) if isinstance(prior, str) else None
    given = changed(DEFAULTS, beta=beta, epsilon=epsilon, decay=decay)
    unused = (one for one in given if name is None or one not in _PARAMETERS[name])
    warn_unused(worded("with `prior={!r}`", name) if name else "with a prior of your own", *unused)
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


def weights_of_prior(size: int, keywords: Mapping[str, Any]) -> Floats:
    own = keywords.keys() & PriorKeywords.__annotations__
    return degree_weights(size, **{name: keywords[name] for name in own})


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
    Defazio and Caetano (2012).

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
    method: str = _core.ProxOptions().method.name,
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
    history : bool
        Also return a `History`.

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
    Defazio and Caetano (2012).

    Examples
    --------
    >>> import graphopt as go
    >>> go.degree_prox([[1.0, -3.0], [-3.0, 1.0]], [0.5])
    array([[ 1. , -2.5],
           [-2.5,  1. ]])
    """
    given = {"method": method, "tol": tol, "max_iter": max_iter, "history": history}
    options = assigned(_core.ProxOptions(), given)
    with controlled(n_threads, progress) as options.control:
        x, reason, gap, steps = _core.degree_prox(
            as_matrix(Square.of(z, "z").values, "z"), as_vector(weights, "weights"), options
        )
    if reason != "converged":
        warn(f"degree_prox stopped short of tol with a gap of {gap:.2g}: {advice(reason)}")
    return (x, History(*np.reshape(steps, (-1, 3)).T)) if history else x
