"""Networks of several conditions at once."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import (
    Names,
    as_choice,
    as_number,
    as_symmetric,
    as_vector,
    from_parts,
    name_strings,
)
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.stopping import stopped
from graphopt._inputs.conditions import by_condition, split_table
from graphopt._inputs.matrices import Square, one_for_each
from graphopt._inputs.table_sets import aligned_tables
from graphopt._networks.observations import KINDS, Source
from graphopt._networks.results.advice import warn_unless_converged
from graphopt._networks.results.joint import JointNetworks, edge_kinds
from graphopt._networks.results.network import Network, rescaled
from graphopt._networks.solvers.covariance import Covariance

_TIES = ("group", "fused", "fused_all")  # in the order of the C++ enumeration


def _tie_settings(penalty: str, weights: Any, conditions: tuple[Hashable, ...]) -> dict[str, Any]:
    if weights is not None:
        weights = as_vector(
            one_for_each(weights, conditions, len(conditions), "weights", "the conditions"),
            "weights",
        )
        if len(weights) != len(conditions):
            raise ValueError(f"there are {len(weights)} weights for {len(conditions)} conditions")
    return {
        "tie": _TIES.index(as_choice(penalty, "penalty", _TIES)),
        "weights": np.empty(0) if weights is None else weights,
        "conditions": name_strings(conditions),
        "starts": [],
    }


def _joint_from(
    fields: dict[str, Any], penalty: str, conditions: tuple[Hashable, ...], names: Names
) -> JointNetworks:
    precisions = [from_parts(parts) for parts in fields["precisions"]]
    shared = {
        "alpha": fields["alpha"],
        "gap": fields["gap"],
        "n_iter": fields["n_iter"],
        **stopped(fields["stop_reason"]),
    }
    networks = tuple(
        Network(method="joint", names=names, _precision=one, **shared) for one in precisions
    )
    warn_unless_converged(networks[0])
    ends, is_shared, differs = edge_kinds(precisions, by_value=penalty != "group")
    return JointNetworks(
        networks=networks,
        conditions=conditions,
        penalty=penalty,
        coupling=fields["second"],
        objective=fields["objective"],
        trials=np.array(fields["trials"]) if fields.get("trials") else None,
        _ends=ends,
        _shared=is_shared,
        _differs=differs,
        **shared,
    )


def _starts(init: Any, conditions: tuple[Hashable, ...], like: Covariance) -> list[Any]:
    given = (
        dict(zip(init.conditions, init.networks, strict=True))
        if isinstance(init, JointNetworks)
        else by_condition(init, "init", "networks")
    )
    starts = [given[one] for one in conditions] if set(conditions) <= set(given) else given.values()
    return [like.start_from(start) for start in starts]


def joint_graphical_lasso(
    covs: Any,
    alpha: float,
    coupling: float,
    *,
    penalty: str = "group",
    weights: Any = None,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> JointNetworks:
    """Estimate a precision matrix for each of several conditions (Danaher, Wang and Witten, 2014).

    Minimises the sum of ``weights[k] * (tr(covs[k] P_k) - logdet(P_k)) + alpha * sum(|P_k,ij|)``,
    plus `coupling` times a tie. All penalties run over i != j, in both triangles.

    Parameters
    ----------
    covs : sequence or mapping of (p, p) matrices, or a (K, p, p) array
        One for each condition, matched by name if they have names. They may be singular.
    alpha, coupling : float
    penalty : {"group", "fused", "fused_all"}
        ``"group"`` adds each pair's ``sqrt(sum_k P_k,ij ** 2)``, for shared edges. ``"fused"`` adds
        ``|P_k+1,ij - P_k,ij|``, for a network that changes over time, and ``"fused_all"`` that for
        every two conditions. Fused entries are exactly equal.
    weights : sequence or mapping, optional
        For each condition. The default is 1.
    init : JointNetworks, or a network or matrix for each condition, optional
        To start from. It changes only the time taken.
    tol, max_iter, n_threads, progress
        As in `graphical_lasso`.

    Returns
    -------
    JointNetworks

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
    first = Covariance(matrices[0], names)
    penalties = {"alpha": as_number(alpha, "alpha"), "second": as_number(coupling, "coupling")}
    with controlled(n_threads, progress) as control:
        settings = first.settings(control, tol=tol, max_iter=max_iter) | _tie_settings(
            penalty, weights, conditions
        )
        settings["starts"] = [] if init is None else _starts(init, conditions, first)
        fields = _core.joint_graphical_lasso(
            matrices, penalties["alpha"], penalties["second"], settings
        )
    return _joint_from(fields | penalties, penalty, conditions, names)


def learn_networks(
    tables: Any,
    *,
    by: Any = None,
    penalty: str = "group",
    alpha: float | None = None,
    coupling: float | None = None,
    weights: Any = None,
    standardize: str = "each",
    correlation: str = "pearson",
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    gamma: float = 0.5,
    tol: float = 1e-6,
    max_iter: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> JointNetworks:
    """Learn a network for each of several conditions, which lend each other their evidence.

    Parameters
    ----------
    tables : mapping or sequence of tables, or one table
        The same variables in each condition, matched by name if they have names.
    by : column name, or a label for each row, optional
        Splits one table. Conditions follow ordered categories, numbers or dates, and otherwise
        their first appearance. That order is the one that ``"fused"`` uses.
    penalty : {"group", "fused", "fused_all"}
        As in `joint_graphical_lasso`.
    alpha, coupling : float, optional
        Those that are not given are chosen by an extended BIC.
    weights : sequence or mapping, optional
        The default is each condition's rows, over their mean.
    standardize : {"each", "pooled"}
        Whose deviations the penalties apply to. Results are in the data's units, so only with
        ``"pooled"`` are fused entries equal there too.
    correlation, names, missing, constant, gamma, n_threads, progress
        As in `learn_network`. A column that one condition drops leaves them all.
    tol, max_iter
        As in `graphical_lasso`.

    Returns
    -------
    JointNetworks

    Examples
    --------
    >>> import graphopt as go
    >>> rows = go.datasets.sample(go.datasets.band_precision(10), 900)
    >>> len(go.learn_networks({"a": rows[:450], "b": rows[450:]}).shared_edges())
    9
    """
    kind = as_choice(correlation, "correlation", KINDS)
    is_pooled = as_choice(standardize, "standardize", ("each", "pooled")) == "pooled"
    if is_pooled and kind != "pearson":
        raise ValueError(f"{kind} correlations are free of units, so leave standardize out")
    given = (
        by_condition(tables, "tables", "tables, or one table with by=")
        if by is None
        else split_table(tables, by)
    )
    read = aligned_tables(
        {f"condition {key!r}": table for key, table in given.items()},
        names=names,
        missing=missing,
        constant=constant,
        takes_gaps=True,
        takes_ranks=kind != "pearson",
    )
    sources, conditions = [Source.of_table(table, kind, True) for table in read], tuple(given)
    pooled = np.sqrt(
        np.average([s.deviations**2 for s in sources], 0, [s.n_samples for s in sources])
    )
    units = [pooled if is_pooled else source.deviations for source in sources]
    choice = {
        "alpha": None if alpha is None else as_number(alpha, "alpha"),
        "second": None if coupling is None else as_number(coupling, "coupling"),
        "gamma": as_number(gamma, "gamma"),
    }
    with controlled(n_threads, progress) as control:
        settings = Covariance(read[0].values, read[0].names).settings(
            control, tol=tol, max_iter=max_iter
        )
        settings |= sources[0].settings() | choice | _tie_settings(penalty, weights, conditions)
        scales = [source.deviations / unit for source, unit in zip(sources, units, strict=True)]
        fields = _core.learn_networks([table.values for table in read], scales, settings)
    result = _joint_from(fields, penalty, conditions, None)
    networks = tuple(
        replace(rescaled(network, unit, table.names), dropped=table.dropped)
        for network, unit, table in zip(result.networks, units, read, strict=True)
    )
    return replace(result, networks=networks)
