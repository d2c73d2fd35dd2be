"""How much a learnt network changes when its rows are drawn again."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import from_parts
from graphopt._base.errors import holding_warnings, warn
from graphopt._base.options import Unpack, assigned, with_keywords
from graphopt._statistics.keywords import (
    DEFAULTS,
    JobKeywords,
    ResampleKeywords,
)
from graphopt._statistics.learn.learnt import Learning, present, warn_of_failures
from graphopt._statistics.results.bootstrap import Bootstrap

_PLAN = _core.BootstrapOptions()


def _warn_of_resamples(found: _core.Bootstrap, count: int, learning: Learning) -> None:
    """One warning stands for those of all the resamples."""
    warn_of_failures(found, count, "resamples")
    if found.doubtful is not None:
        with holding_warnings() as held:
            present(found.doubtful, learning.sources[0], learning.options)
        for message, category in held[:1]:
            warn(
                f"{found.n_doubtful} of {count} resamples gave a warning. For example: {message}",
                category,
            )


@with_keywords(DEFAULTS, JobKeywords)
def bootstrap_network(
    data: Any,
    *,
    n_resamples: int = _PLAN.n_resamples,
    level: float = _PLAN.level,
    n_subsets: int | None = None,
    **as_learn_network: Unpack[ResampleKeywords],
) -> Bootstrap:
    """Learn a network again and again from resampled rows, to see how much it varies.

    Each resample repeats the whole method, with its choice of alpha, by a criterion that allows for
    the noise that resampling adds. The intervals describe that method's weights,
    which a penalty shrinks, so they are no test of an edge: `edge_tests` is.

    Parameters
    ----------
    n_resamples : int
        How many times to draw rows with replacement: or whole subjects, or blocks of time.
    n_subsets : int, optional
        How many more fits drop from 5% to 75% of the rows, for the stability of node measures.
        The default is `n_resamples`, and 0 skips them.

    Returns
    -------
    Bootstrap

    Raises
    ------
    ValueError
    TypeError

    See Also
    --------
    edge_tests : Tests of whether an edge exists.
    check_network : A negative control, and split-half replication.

    References
    ----------
    Epskamp, Borsboom and Fried (2018).

    Examples
    --------
    >>> import graphopt as go
    >>> data = go.datasets.sample(go.datasets.band_precision(6), 500)
    >>> result = go.bootstrap_network(data, n_resamples=50, method="stepwise")
    >>> float(result.frequency[0, 1])
    1.0
    """
    given = {"n_resamples": n_resamples, "n_subsets": n_subsets, "level": level}
    plan = assigned(_core.BootstrapOptions(), given)
    learning = Learning.of_rows(data, as_learn_network)
    (source,) = learning.sources
    with learning.running() as options:
        found = _core.bootstrap_network(source.observations, options, plan)
    (network,) = learning.networks(found.whole)
    _warn_of_resamples(found, plan.n_resamples, learning)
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
