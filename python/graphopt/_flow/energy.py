"""Labellings of least energy, by minimum cuts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import Floats, as_count, as_indices, as_real, spread
from graphopt._base.control import ProgressOption, controlled, controlled_by
from graphopt._base.errors import changed, warn_unused
from graphopt._base.messages import worded
from graphopt._base.options import Unpack, with_keywords
from graphopt._flow.keywords import DEFAULTS, MoveKeywords
from graphopt._flow.label_costs import as_label_costs
from graphopt._flow.random_field import warn_if_forbidden
from graphopt._flow.results import Labeling, warn_if_unsettled
from graphopt._inputs.capacities import as_capacities, as_flow_solver, common_type, routines_for
from graphopt._inputs.edges import Attribute
from graphopt._inputs.fields import Terms, as_pairs, labels_of, on_graph
from graphopt._inputs.matrices import aligned_like, aligned_square


def _weighted(tables: NDArray[Any], weights: Floats) -> NDArray[Any]:
    """Whole numbers stay integers, so that their energy is exact."""
    if not np.isfinite(weights).all():
        raise ValueError("the graph's own weights must be finite; forbid a choice in pairwise")
    products = weights[:, None, None] * tables
    is_whole = tables.dtype.kind != "f" and np.array_equal(weights, np.rint(weights))
    if is_whole and np.abs(products).max(initial=0) < 2**62:
        return np.asarray(weights.astype(np.int64)[:, None, None] * tables.astype(np.int64))
    return np.asarray(products)


def minimize_binary(
    unary: Any,
    pairs: Any = None,
    pairwise: Any = None,
    *,
    graph: Any = None,
    edge_weight: Attribute = "weight",
    solver: str = "auto",
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Labeling:
    """Minimise a submodular energy of binary variables exactly.

    The energy is ``sum(unary[i, x[i]]) + sum(pairwise[k, x[pairs[k, 0]], x[pairs[k, 1]]])``.

    Parameters
    ----------
    unary : (n, 2) array
        Costs may be negative, and ``inf`` forbids a choice.
    pairs : (m, 2) array of int
        The two variables of each term.
    pairwise : (m, 2, 2) array, or (2, 2) for all pairs
        Each must be submodular: ``E[0, 0] + E[1, 1] <= E[0, 1] + E[1, 0]``. The default is
        Potts: 1 for unequal labels.

    Returns
    -------
    Labeling
        Of all minimisers, the one with the fewest ones. Integer energies are exact.

    Raises
    ------
    ValueError
        If a pair term is not submodular, or every labelling is forbidden.

    See Also
    --------
    minimize_energy : Any pair terms, by roof duality.

    References
    ----------
    Kolmogorov and Zabih (2004). What energy functions can be minimized via graph cuts?

    Examples
    --------
    >>> import graphopt as go
    >>> best = go.minimize_binary([[5, 0], [0, 1]], [[0, 1]], [[0, 3], [3, 0]])
    >>> best.labels.tolist(), best.energy
    ([1, 1], 1)
    """
    pairwise = 1 - np.eye(2, dtype=int) if pairwise is None else pairwise
    if graph is not None:
        unary, ends, weights = on_graph(unary, pairwise, graph, edge_weight, 1, pairs=pairs)
    elif pairs is not None:
        warn_unused("without a graph", *changed(DEFAULTS, edge_weight=edge_weight))
        ends = as_pairs(pairs, labels_of(unary)[0])
    else:
        raise TypeError(worded("give the edges, as pairs or as `graph=`"))
    costs = as_real(unary, "unary")
    terms = as_real(aligned_square(pairwise, labels_of(unary)[1], "pairwise", "unary"), "pairwise")
    if costs.ndim != 2 or costs.shape[1] != 2:
        raise ValueError(f"unary must have shape (n, 2), but has {costs.shape}")
    if terms.shape not in ((2, 2), (len(ends), 2, 2)) and (terms.size or len(ends)):
        raise ValueError(f"pairwise must have shape ({len(ends)}, 2, 2), but has {terms.shape}")
    terms = np.broadcast_to(terms.reshape(-1, 2, 2), (len(ends), 2, 2))
    if graph is not None:
        terms = _weighted(terms, weights)
    dtype = np.dtype(f"{common_type([costs, terms]).kind}8")
    costs, terms = as_capacities(costs, dtype, "unary"), as_capacities(terms, dtype, "pairwise")
    with controlled(n_threads, progress) as control:
        best, energy = routines_for(dtype).minimize_binary(
            costs, ends, terms, as_flow_solver(solver), control
        )
    return Labeling(best.astype(np.int32), energy)


def _make_moves(
    unary: Any, pairwise: Any, keywords: Mapping[str, Any], *, swap: bool, label_costs: Any = None
) -> Labeling:
    terms, given = Terms.of(unary, pairwise, keywords), {**DEFAULTS, **keywords}
    shape, init, solver = terms.shape, given.get("init"), given["solver"]
    if init is not None:
        init = as_indices(
            spread(as_real(aligned_like(init, unary, "init", "unary"), "init"), shape, "init"),
            "init",
        )
    usage = as_label_costs(label_costs, terms.unary.shape[-1], terms.classes)
    course, search = (swap, init, as_count(given["max_iter"], "max_iter")), as_flow_solver(solver)
    tables = terms.tables
    forbids = tables is not None and tables.ndim == 2 and np.isposinf(tables).any()
    if forbids and not swap:
        raise ValueError(
            "pairwise forbids a pair of labels, which stops expansions far from the minimum; use "
            "minimize_energy or alpha_beta_swap"
        )
    needs_fusion = forbids or (tables is not None and tables.ndim == 3)
    if needs_fusion and usage:
        raise ValueError("label_costs needs one pairwise table for all edges, with weights")
    with controlled_by(keywords) as control:
        if needs_fusion:
            cause = "with a table for each edge, or a forbidden pair"
            warn_unused(cause, *changed(DEFAULTS, solver=solver))
            found = _core.move_any_field(*terms.as_graph(), *course, control)
        else:
            layout = terms.ends, terms.weights, terms.steps
            found = _core.minimize_by_moves(
                terms.unary, terms.tables, *layout, usage, *course, search, control
            )
    labels, energy, n_iter, converged = found
    warn_if_forbidden(energy, "use minimize_energy, or pass allowed labels as init")
    return warn_if_unsettled(Labeling(labels.reshape(shape), energy, n_iter, converged))


@with_keywords(DEFAULTS)
def alpha_expansion(
    unary: Any, pairwise: Any = None, *, label_costs: Any = None, **keywords: Unpack[MoveKeywords]
) -> Labeling:
    """Minimise a many-label energy by expansion moves (Boykov, Veksler and Zabih, 2001).

    The energy is ``sum(unary[i, x[i]]) + sum(weight_ij * pairwise[x[i], x[j]])``. For the Potts
    model with costs that are not negative, the result is within a factor of 2 of the minimum.

    Parameters
    ----------
    pairwise : (labels, labels) or (edges, labels, labels) array, optional
        The cost of each pair of labels. A shared table must satisfy the triangle inequality; tables
        for each edge may hold any costs. The default is Potts: 1 for unequal labels.
    label_costs : number, (labels,) array or dict, optional
        Added to the energy for each label that is used at all (Delong et al., 2012). A dict's key
        may also be a tuple of labels, whose cost is paid once if any of them is used.

    Returns
    -------
    Labeling

    Raises
    ------
    ValueError
        If a shared table breaks the triangle inequality, or a cost is NaN.

    See Also
    --------
    alpha_beta_swap : For semi-metrics.
    minimize_energy : Any costs, with a lower bound.

    References
    ----------
    Boykov, Veksler and Zabih (2001).

    Delong, Osokin, Isack and Boykov (2012). Fast approximate energy minimization with label costs.

    Examples
    --------
    >>> import numpy as np, graphopt as go
    >>> noisy = np.array([[0, 0, 1, 0, 2, 2]])
    >>> go.alpha_expansion(1.0 * (noisy[..., None] != np.arange(3)), weights=0.8).labels
    array([[0, 0, 0, 0, 2, 2]], dtype=int32)
    """
    return _make_moves(unary, pairwise, keywords, swap=False, label_costs=label_costs)


@with_keywords(DEFAULTS)
def alpha_beta_swap(unary: Any, pairwise: Any = None, **keywords: Unpack[MoveKeywords]) -> Labeling:
    """Minimise a many-label energy by swap moves (Boykov, Veksler and Zabih, 2001).

    It is slower than `alpha_expansion`, but needs no triangle inequality, so it can take a
    truncated quadratic.

    Parameters
    ----------
    pairwise : (labels, labels) or (edges, labels, labels) array, optional
        The cost of each pair of labels. A shared table needs only
        ``V[a,a] + V[b,b] <= V[a,b] + V[b,a]``. The default is Potts: 1 for unequal labels.

    Returns
    -------
    Labeling

    Raises
    ------
    ValueError
        If a shared table does not meet that condition, or a cost is NaN.

    See Also
    --------
    alpha_expansion : For metrics.
    minimize_energy : Any costs, with a lower bound.

    References
    ----------
    Boykov, Veksler and Zabih (2001).

    Examples
    --------
    >>> import numpy as np, graphopt as go
    >>> squares = np.subtract.outer(range(3), range(3)) ** 2
    >>> go.alpha_beta_swap([[0, 9, 9], [0, 0, 0], [9, 9, 0]], squares).labels
    array([0, 1, 2], dtype=int32)
    """
    return _make_moves(unary, pairwise, keywords, swap=True)
