"""From the tables of several conditions to a network for each."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import (
    Floats,
    as_choice,
    as_number,
    as_optional_number,
)
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import changed, warn_unused
from graphopt._data.assumptions import warn_of_assumptions
from graphopt._data.observations import DataOptions, Source
from graphopt._inputs.labels import listed
from graphopt._precision.joint import joint_options
from graphopt._precision.results.joint import JointNetworks, joint_from
from graphopt._precision.results.network import rescaled


def _pooled_deviations(sources: list[Source]) -> tuple[Floats, NDArray[np.bool_]]:
    """Each column's standard deviation within conditions, and which conditions have their own."""
    deviations = np.array([source.deviations for source in sources])
    rows = np.array([[source.n_rows] for source in sources])
    is_own = (deviations > 0) & (rows >= 3)
    weights = is_own * rows
    squares = (weights * np.where(is_own, deviations, 0) ** 2).sum(axis=0)
    pooled = np.sqrt(squares / np.maximum(weights.sum(axis=0), 1))
    if not pooled.all():  # every period is too short, so all the rows are taken together
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the library names a column without values
            overall = np.nanstd(
                np.vstack([s.values for s in sources if s.values is not None]), axis=0
            )
        pooled = np.where(pooled > 0, pooled, overall)
    if constant := np.flatnonzero(pooled == 0).tolist():
        labels = sources[0].names or range(len(pooled))
        raise ValueError(
            f"column {listed(labels[k] for k in constant)} is constant in every condition; "
            "drop that"
        )
    return pooled, is_own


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
    kinds: Any = None,
    covariates: Any = None,
    subjects: Any = None,
    time_series: bool = False,
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    gamma: float = 0.5,
    tol: float = 1e-6,
    max_iter: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> JointNetworks:
    """Learn a network for each of several conditions, by a joint graphical lasso that is tuned.

    Parameters
    ----------
    tables : mapping or sequence of tables, or one table
        The same variables in each condition, matched by name if they have names.
    by : column name, or a label for each row, optional
        Splits one table. Conditions follow ordered categories, numbers or dates, and otherwise
        their first appearance. That order is the one that ``"fused"`` uses.
    penalty : {"group", "fused", "fused_all"}
        ``"group"`` favours shared edges, ``"fused"`` equal weights in successive conditions, and
        ``"fused_all"`` equal weights in all. Under ``"fused"``, a period that is too short for
        correlations of its own borrows rows from its neighbours.
    alpha, coupling : float, optional
        Those that are not given are chosen by an extended BIC.
    weights : sequence or mapping, optional
        The default is each condition's rows, over their mean.
    standardize : {"each", "pooled"}
        Whose standard deviations the penalties apply to. Results are in the data's units, so only
        with ``"pooled"`` are fused entries equal there too.
    correlation : str
        The observation model: ``"pearson"`` for Gaussian data, ``"auto"`` for a Gaussian copula
        over ordinal, binary or skewed columns, ``"counts"``, ``"compositional"``, ``"polychoric"``,
        ``"spearman"``, ``"kendall"`` or ``"nonparanormal"``.
    kinds : mapping, optional
        From a column's name to ``"continuous"``, ``"ordinal"`` or ``"zero_inflated"``, in place of
        the kind that would be detected.
    covariates : names of columns, or tables, optional
        Numbers or categories whose effects are removed within each condition. Give one table with
        `by`, or else one for each condition.
    subjects : name of a column, or labels, optional
        For repeated measures. Give one sequence with `by`, or else one for each condition.
    time_series : bool
        Whether the rows are in order of time, so that autocorrelation must be allowed for.
    names : sequence, optional
        Names for the columns, in place of any that the data has.
    missing : {None, "drop", "pairwise", "em"}
        With the last two, a condition may lack a variable altogether. It is then taken to follow
        the others as it does in the other conditions.
    constant : {None, "drop"}
        Whether to leave out the columns that are constant in any condition.
    gamma : float
        The extended BIC's hyperparameter. A larger one gives fewer edges.
    tol : float
        The duality gap per variable to reach.
    max_iter : int, optional
        The most iterations. The default is the solver's own limit.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

    Returns
    -------
    JointNetworks

    Raises
    ------
    ValueError
        If a column is constant or infinite, or has missing values and `missing` is not set.
    TypeError
        If a column is not numeric.

    See Also
    --------
    compare_networks : Tests of the differences.
    joint_graphical_lasso : For covariance matrices and given penalties.

    References
    ----------
    Danaher, Wang and Witten (2014). The joint graphical lasso for inverse covariance estimation
    across multiple classes.

    Examples
    --------
    >>> import graphopt as go
    >>> rows = go.datasets.sample(go.datasets.band_precision(10), 900)
    >>> len(go.learn_networks({"a": rows[:450], "b": rows[450:]}).shared_edges())
    9
    """
    is_pooled = as_choice(standardize, "standardize", ("each", "pooled")) == "pooled"
    reading = DataOptions(
        correlation=correlation,
        kinds=kinds,
        covariates=covariates,
        subjects=subjects,
        time_series=time_series,
        names=names,
        missing=missing,
        constant=constant,
    )
    given = reading.read_conditions(
        tables, by, may_be_short=isinstance(penalty, str) and penalty == "fused"
    )
    conditions, sources = tuple(given), list(given.values())
    pooled, is_own = _pooled_deviations(sources)
    observations = [source.observations for source in sources]
    cautions = warn_of_assumptions(*observations)
    if is_pooled:
        observations = [
            source.observations.in_units(np.where(own, pooled, source.deviations))
            for source, own in zip(sources, is_own, strict=True)
        ]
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
    shared_weights = chosen.penalty_weights.copy() if chosen.penalty_weights.size else None
    networks = tuple(
        replace(
            rescaled(
                network,
                np.where(own & (not is_pooled), source.units(summary), pooled),
                source.names,
            ),
            dropped=source.dropped,
            n_samples=source.n_samples,
            model=source.model(summary),
            penalty_weights=shared_weights,
            cautions=cautions,
        )
        for network, source, summary, own in zip(
            result.networks, sources, chosen.summaries, is_own, strict=True
        )
    )
    trials = [(trial.alpha, trial.second, trial.score) for trial in chosen.trials]
    return replace(result, networks=networks, trials=np.array(trials) if trials else None)
