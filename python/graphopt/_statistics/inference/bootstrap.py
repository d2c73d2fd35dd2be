"""How much a learnt network changes when its rows are drawn again."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import as_count, as_number, from_parts
from graphopt._base.control import ProgressOption
from graphopt._base.errors import holding_warnings, warn
from graphopt._data.observations import Source
from graphopt._statistics.learn.learnt import Learning, present, warn_of_failures
from graphopt._statistics.learn.recipe import Recipe
from graphopt._statistics.results.bootstrap import Bootstrap


def _warn_of_resamples(found: _core.Bootstrap, count: int, source: Source, recipe: Recipe) -> None:
    """One warning stands for those of all the resamples."""
    warn_of_failures(found, count, "resamples")
    if found.doubtful is not None:
        with holding_warnings() as held:
            present(found.doubtful, source, recipe)
        for message, category in held[:1]:
            warn(
                f"{found.n_doubtful} of {count} resamples gave a warning. For example: {message}",
                category,
            )


def bootstrap_network(
    data: Any,
    *,
    n_resamples: int = 1000,
    level: float = 0.95,
    n_subsets: int | None = None,
    random_state: Any = 0,
    n_jobs: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
    **as_learn_network: Any,
) -> Bootstrap:
    """Learn a network again and again from resampled rows, to see how much it varies.

    Each resample repeats the whole method, with its choice of alpha, by a criterion that allows for
    the noise that resampling adds. The intervals describe that method's weights,
    which a penalty shrinks, so they are no test of an edge: `edge_tests` is.

    Parameters
    ----------
    data : (n, p) array or table
        A row for each observation, and a column for each variable.
    n_resamples : int
        How many times to draw rows with replacement: or whole subjects, or blocks of time.
    level : float
        The confidence level of the percentile intervals.
    n_subsets : int, optional
        How many more fits drop from 5% to 75% of the rows, for the stability of node measures.
        The default is `n_resamples`, and 0 skips them.
    random_state : int, Generator or None
        The seed of the random numbers.
    n_jobs : int, optional
        Run the resamples through joblib, or on Dask as its backend. The answer is the same.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.
    **as_learn_network
        Any other arguments of `learn_network`, such as ``method`` or ``correlation``.

    Returns
    -------
    Bootstrap

    Raises
    ------
    ValueError
        If a column is constant or infinite, or has missing values and `missing` is not set.
    TypeError
        If a column is not numeric.

    See Also
    --------
    edge_tests : Tests of whether an edge exists.
    check_network : A negative control, and split-half replication.

    References
    ----------
    Epskamp, Borsboom and Fried (2018). Estimating psychological networks and their accuracy: a
    tutorial paper.

    Examples
    --------
    >>> import graphopt as go
    >>> data = go.datasets.sample(go.datasets.band_precision(6), 500)
    >>> result = go.bootstrap_network(data, n_resamples=50, method="stepwise")
    >>> float(result.frequency[0, 1])
    1.0
    """
    plan = _core.BootstrapOptions()
    plan.n_resamples = as_count(n_resamples, "n_resamples", 2)
    plan.n_subsets = None if n_subsets is None else as_count(n_subsets, "n_subsets", 0)
    plan.level = as_number(level, "level")
    learning = Learning.of_rows(data, as_learn_network, "the bootstrap resamples rows")
    (source,) = learning.sources
    with learning.options(random_state, n_jobs, n_threads, progress) as options:
        found = _core.bootstrap_network(source.observations, options, plan)
    (network,) = learning.networks(found.whole)
    _warn_of_resamples(found, plan.n_resamples, source, learning.recipe)
    shares = found.dropped_shares
    return Bootstrap(
        n_variables=source.size,
        level=plan.level,
        names=source.names,
        dropped=source.dropped,
        network=network,
        strengths=np.array(found.strengths),
        strength_correlations={
            share: found.strength_correlations[shares == share]
            for share in np.unique(shares).tolist()
        },
        _resamples=tuple(from_parts(parts) for parts in found.resample_weights),
        _subsets=tuple(
            (share, parts and from_parts(parts))
            for share, parts in zip(shares.tolist(), found.subset_weights, strict=True)
        ),
        _first=found.first.copy(),  # a view would keep all of `found` alive
        _second=found.second.copy(),
        _columns={
            name: getattr(found, name).copy()
            for name in ("estimate", "frequency", "lower", "upper")
        },
    )
