"""Networks of several conditions at once."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from graphopt import _core
from graphopt._base.checks import (
    Names,
    as_number,
    as_symmetric,
    as_vector,
    name_strings,
)
from graphopt._base.control import controlled_by
from graphopt._base.options import Unpack, assigned, defaults_of, with_keywords
from graphopt._inputs.conditions import by_condition
from graphopt._inputs.matrices import Square, one_for_each
from graphopt._precision.covariance import Covariance
from graphopt._precision.keywords import (
    SolveKeywords,
)
from graphopt._precision.results.joint import JointNetworks, joint_from

JOINT_DEFAULTS: dict[str, Any] = defaults_of(_core.JointOptions, _core.PenaltyChoice)


def joint_options(
    keywords: Mapping[str, Any], weights: Any, conditions: tuple[Hashable, ...], names: Names
) -> _core.JointOptions:
    options = assigned(_core.JointOptions(), keywords)
    options.names, options.conditions = name_strings(names), name_strings(conditions)
    if weights is not None:
        weights = as_vector(
            one_for_each(weights, conditions, len(conditions), "weights", "the conditions"),
            "weights",
        )
        if len(weights) != len(conditions):
            raise ValueError(f"there are {len(weights)} weights for {len(conditions)} conditions")
        options.weights = weights
    return options


def _starts(init: Any, conditions: tuple[Hashable, ...], like: Covariance) -> list[Any]:
    given = (
        dict(zip(init.conditions, init.networks, strict=True))
        if isinstance(init, JointNetworks)
        else by_condition(init, "init", "networks")
    )
    starts = [given[one] for one in conditions] if set(conditions) <= set(given) else given.values()
    return [like.start_from(start) for start in starts]


@with_keywords(JOINT_DEFAULTS)
def joint_graphical_lasso(
    covs: Any,
    alpha: float,
    coupling: float,
    *,
    penalty: str = JOINT_DEFAULTS["penalty"],
    weights: Any = None,
    **keywords: Unpack[SolveKeywords],
) -> JointNetworks:
    """Estimate a precision matrix for each of several conditions (Danaher, Wang and Witten, 2014).

    Minimises the sum of ``weights[k] * (tr(covs[k] P_k) - logdet(P_k)) + alpha * sum(|P_k,ij|)``,
    plus `coupling` times a group or fused penalty. All run over i != j, in both triangles.

    Parameters
    ----------
    covs : sequence or mapping of (p, p) matrices, or a (K, p, p) array
        One for each condition, matched by name if they have names. They may be singular.
    alpha : float
        The ℓ1 penalty on each condition's edges. A larger one gives fewer edges.
    coupling : float
        The strength of the group or fused penalty. A larger one makes the networks more alike.
    penalty : {"group", "fused", "fused_all"}
        ``"group"`` adds each pair's ``sqrt(sum_k P_k,ij ** 2)``, for shared edges. ``"fused"`` adds
        ``|P_k+1,ij - P_k,ij|``, for a network that changes over time, and ``"fused_all"`` that for
        every two conditions. Fused entries are exactly equal.
    weights : sequence or mapping, optional
        For each condition. The default is 1.
    init : JointNetworks, or a network or matrix for each condition, optional
        To start from. It changes only the time taken.

    Returns
    -------
    JointNetworks

    Raises
    ------
    ValueError
        If the matrices differ in their variables, or a penalty is negative.
    UnboundedError
        If the objective has no minimum.

    See Also
    --------
    learn_networks : Starts from the data, and chooses the penalties.

    References
    ----------
    Danaher, Wang and Witten (2014).

    Examples
    --------
    >>> import graphopt as go
    >>> covs = {"before": [[1, 0.5], [0.5, 1]], "after": [[1, 0.15], [0.15, 1]]}
    >>> [go.joint_graphical_lasso(covs, 0.2, c, penalty="fused")["after"].n_edges for c in (0, 0.2)]
    [0, 1]
    """
    squares = {
        key: Square.of(cov, f"covs[{key!r}]")
        for key, cov in by_condition(covs, "covs", "covariance matrices").items()
    }
    conditions, names = tuple(squares), next((s.names for s in squares.values() if s.names), None)
    matrices = [
        as_symmetric(square.aligned(names, f"covs[{key!r}]", "the first"), f"covs[{key!r}]")
        for key, square in squares.items()
    ]
    alpha, coupling = as_number(alpha, "alpha"), as_number(coupling, "coupling")
    options = joint_options({**keywords, "penalty": penalty}, weights, conditions, names)
    if (init := keywords.get("init")) is not None:
        options.starts = _starts(init, conditions, Covariance(matrices[0], names))
    with controlled_by(keywords) as options.control:
        fit = _core.joint_graphical_lasso(matrices, alpha, coupling, options)
    return joint_from(fit, alpha, coupling, penalty, conditions, names)
