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
)
from graphopt._base.control import controlled_by
from graphopt._base.errors import changed, warn_unused
from graphopt._base.messages import mention
from graphopt._base.options import Unpack, assigned, with_keywords
from graphopt._data.assumptions import warn_of_assumptions
from graphopt._data.keywords import DataKeywords
from graphopt._data.observations import DataOptions, Source
from graphopt._inputs.labels import listed
from graphopt._precision.joint import JOINT_DEFAULTS, joint_options
from graphopt._precision.keywords import StoppingKeywords
from graphopt._precision.results.joint import JointNetworks, joint_from
from graphopt._precision.results.network import rescaled
from graphopt._statistics.keywords import (
    DEFAULTS,
)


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
            + mention("exclude", "drop that")
        )
    return pooled, is_own


class _Keywords(DataKeywords, StoppingKeywords, total=False):
    penalty: str
    alpha: float | None
    coupling: float | None
    gamma: float


@with_keywords(DEFAULTS | JOINT_DEFAULTS)
def learn_networks(
    tables: Any,
    *,
    by: Any = None,
    weights: Any = None,
    standardize: str = "each",
    **keywords: Unpack[_Keywords],
) -> JointNetworks:
    """Learn a network for each of several conditions, by a joint graphical lasso that is tuned.

    Parameters
    ----------
    tables : mapping or sequence of tables, or one table
        The same variables in each condition, matched by name if they have names.
    by : column name, or a label for each row, optional
        Splits one table. Conditions follow ordered categories, numbers or dates, and otherwise
        their first appearance. That order is the one that ``"fused"`` uses.
    alpha, coupling : float, optional
        Those that are not given are chosen by an extended BIC.
    weights : sequence or mapping, optional
        The default is each condition's rows, over their mean.
    standardize : {"each", "pooled"}
        Whose standard deviations the penalties apply to. Results are in the data's units, so only
        with ``"pooled"`` are fused entries equal there too.
    covariates : names of columns, or tables, optional
        Numbers or categories whose effects are removed within each condition. Give one table with
        `by`, or else one for each condition.
    subjects : name of a column, or labels, optional
        For repeated measures. Give one sequence with `by`, or else one for each condition.
    missing : {None, "drop", "pairwise", "em"}
        With the last two, a condition may lack a variable altogether. It is then taken to follow
        the others as it does in the other conditions.
    constant : {None, "drop"}
        Whether to leave out the columns that are constant in any condition.

    Returns
    -------
    JointNetworks

    Raises
    ------
    ValueError
    TypeError

    See Also
    --------
    compare_networks : Tests of the differences.
    joint_graphical_lasso : For covariance matrices and given penalties.

    References
    ----------
    Danaher, Wang and Witten (2014).

    Examples
    --------
    >>> import graphopt as go
    >>> rows = go.datasets.sample(go.datasets.band_precision(10), 900)
    >>> len(go.learn_networks({"a": rows[:450], "b": rows[450:]}).shared_edges())
    9
    """
    is_pooled = as_choice(standardize, "standardize", ("each", "pooled")) == "pooled"
    penalty = assigned(_core.JointOptions(), keywords).penalty.name
    given = DataOptions.of(keywords).read_conditions(tables, by, may_be_short=penalty == "fused")
    conditions, sources = tuple(given), list(given.values())
    pooled, is_own = _pooled_deviations(sources)
    observations = [source.observations for source in sources]
    cautions = warn_of_assumptions(*observations)
    if is_pooled:
        observations = [
            source.observations.in_units(np.where(own, pooled, source.deviations))
            for source, own in zip(sources, is_own, strict=True)
        ]
    choice = assigned(_core.PenaltyChoice(), keywords)
    if choice.alpha is not None and choice.coupling is not None:
        unused = changed(JOINT_DEFAULTS, gamma=choice.gamma)
        warn_unused("when alpha and coupling are both given", *unused)
    options = joint_options(keywords, weights, conditions, sources[0].names)
    with controlled_by(keywords) as options.control:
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
