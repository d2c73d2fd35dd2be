"""Whether a learnt network can be trusted."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import as_count, as_member, from_parts
from graphopt._base.control import ProgressOption
from graphopt._statistics.learn.learnt import Learning, warn_of_failures
from graphopt._statistics.results.network_check import NetworkCheck


def check_network(
    data: Any,
    *,
    control: str = "auto",
    n_controls: int = 10,
    n_splits: int = 10,
    random_state: Any = 0,
    n_jobs: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
    **as_learn_network: Any,
) -> NetworkCheck:
    """Learn a network, and check the method on negative controls and on halves of the data.

    A negative control is the table with its columns made unrelated, so every edge that is found in
    it is false. It keeps what misleads methods: skewed and rare values, missing values, subjects,
    autocorrelation, depths of counts, and a constant sum.

    Parameters
    ----------
    data : (n, p) array or table
        A row for each observation, and a column for each variable.
    control : {"auto", "shuffled", "dephased", "depth_matched"}
        ``"shuffled"`` permutes each column apart, within subjects. ``"dephased"`` keeps each one's
        autocorrelation too (Theiler et al., 1992). ``"depth_matched"`` permutes shares of
        counts, and keeps each row's total.
        ``"auto"`` goes by the table, even where the arguments do not say that it is a
        time series or counts.
    n_controls : int
        The number of negative controls.
    n_splits : int
        How many times to split the rows in halves: or the subjects, or blocks of time.
    random_state : int, Generator or None
        The seed of the random numbers.
    n_jobs : int, optional
        Run the fits through joblib, or on Dask as its backend. The answer is the same.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.
    **as_learn_network
        Any other arguments of `learn_network`, such as ``method`` or ``correlation``.

    Returns
    -------
    NetworkCheck

    Raises
    ------
    ValueError
        If a column is constant or infinite, or has missing values and `missing` is not set.
    TypeError
        If a column is not numeric.

    See Also
    --------
    learn_network : The call that is checked.
    report : Writes the findings as a page.

    References
    ----------
    Theiler et al. (1992). Testing for nonlinearity in time series: the method of surrogate data.

    Examples
    --------
    >>> import graphopt as go
    >>> data = go.datasets.sample(go.datasets.band_precision(20), 1000)
    >>> check = go.check_network(data, method="stepwise")
    >>> check.null_edges < 1 and check.replication > 0.8
    True
    """
    kind = as_member(control, "control", _core.NegativeControl)
    n_controls, n_splits = as_count(n_controls, "n_controls"), as_count(n_splits, "n_splits")
    learning = Learning.of_rows(data, as_learn_network, "check_network rearranges rows")
    observations = learning.sources[0].observations
    with learning.options(random_state, n_jobs, n_threads, progress) as options:
        found = _core.check_network(observations, options, n_controls, n_splits, kind)
    (network,) = learning.networks(found.whole)
    warn_of_failures(found, n_controls + n_splits, "controls and splits")
    triangle = from_parts(found.frequency)
    return NetworkCheck(
        network=network,
        control=found.negative_control.name,
        null_counts=np.array(found.null_counts),
        overlaps=np.array(found.overlaps),
        similarities=np.array(found.similarities),
        frequency=(triangle + triangle.T).tocsr(),
    )
