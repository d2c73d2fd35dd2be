"""Whether a learnt network can be trusted."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import from_parts
from graphopt._base.options import Unpack, assigned, with_keywords
from graphopt._statistics.keywords import (
    DEFAULTS,
    JobKeywords,
    ResampleKeywords,
)
from graphopt._statistics.learn.learnt import Learning, warn_of_failures
from graphopt._statistics.results.network_check import NetworkCheck

_PLAN = _core.CheckOptions()


@with_keywords(DEFAULTS, JobKeywords)
def check_network(
    data: Any,
    *,
    control: str = _PLAN.control.name,
    n_controls: int = _PLAN.n_controls,
    n_splits: int = _PLAN.n_splits,
    **as_learn_network: Unpack[ResampleKeywords],
) -> NetworkCheck:
    """Learn a network, and check the method on negative controls and on halves of the data.

    A negative control is the table with its columns made unrelated, so every edge that is found in
    it is false. It keeps what misleads methods: skewed and rare values, missing values, subjects,
    autocorrelation, depths of counts, and a constant sum.

    Parameters
    ----------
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

    Returns
    -------
    NetworkCheck

    Raises
    ------
    ValueError
    TypeError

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
    given = {"control": control, "n_controls": n_controls, "n_splits": n_splits}
    plan, learning = assigned(_core.CheckOptions(), given), Learning.of_rows(data, as_learn_network)
    observations = learning.sources[0].observations
    with learning.running() as options:
        found = _core.check_network(observations, options, plan)
    (network,) = learning.networks(found.whole)
    warn_of_failures(found, plan.n_controls + plan.n_splits, "controls and splits")
    triangle = from_parts(found.frequency)
    return NetworkCheck(
        network=network,
        control=found.negative_control.name,
        null_counts=np.array(found.null_counts),
        overlaps=np.array(found.overlaps),
        similarities=np.array(found.similarities),
        frequency=(triangle + triangle.T).tocsr(),
    )
