"""From the tables of several conditions to a network for each."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import (
    as_choice,
    as_number,
    as_optional_number,
)
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import changed, warn_unused
from graphopt._inputs.conditions import by_condition, split_table
from graphopt._networks.observations import DataOptions
from graphopt._networks.results.joint import JointNetworks, joint_from
from graphopt._networks.results.network import rescaled
from graphopt._networks.solvers.joint import joint_options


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
    is_pooled = as_choice(standardize, "standardize", ("each", "pooled")) == "pooled"
    given = (
        by_condition(tables, "tables", "tables, or one table with by=")
        if by is None
        else split_table(tables, by)
    )
    conditions = tuple(given)
    sources = DataOptions(
        correlation=correlation, names=names, missing=missing, constant=constant
    ).read_all({f"condition {key!r}": table for key, table in given.items()})
    observations, units = [s.observations for s in sources], [s.deviations for s in sources]
    if is_pooled:
        pooled = np.sqrt(np.average(np.square(units), 0, np.array([s.n_rows for s in sources])))
        observations, units = [one.in_units(pooled) for one in observations], [pooled] * len(units)
    choice = _core.PenaltyChoice()
    choice.alpha = as_optional_number(alpha, "alpha")
    choice.second = as_optional_number(coupling, "coupling")
    choice.gamma = as_number(gamma, "gamma")
    if alpha is not None and coupling is not None:
        warn_unused("when alpha and coupling are both given", *changed(gamma=(gamma, 0.5)))
    options = joint_options(penalty, weights, conditions, sources[0].names, tol, max_iter)
    with controlled(n_threads, progress) as options.control:
        chosen = _core.learn_networks(observations, choice, options)
    result = joint_from(
        chosen.fit, chosen.choice.alpha, chosen.choice.second, penalty, conditions, None
    )
    networks = tuple(
        replace(rescaled(network, unit, source.names), dropped=source.dropped)
        for network, unit, source in zip(result.networks, units, sources, strict=True)
    )
    trials = [(trial.alpha, trial.second, trial.score) for trial in chosen.trials]
    return replace(result, networks=networks, trials=np.array(trials) if trials else None)
