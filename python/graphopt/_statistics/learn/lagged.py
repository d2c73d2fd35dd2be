"""From time series to their temporal and contemporaneous networks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import as_flag
from graphopt._base.control import controlled_by
from graphopt._base.keywords import RunKeywords
from graphopt._base.messages import worded
from graphopt._base.options import Unpack, assigned, defaults_of, with_keywords
from graphopt._data.assumptions import warn_of
from graphopt._data.keywords import TableKeywords
from graphopt._data.observations import DataOptions, Source
from graphopt._inputs.covariates import with_row_design
from graphopt._inputs.labels import listed
from graphopt._inputs.tables import Table
from graphopt._inputs.times import with_times
from graphopt._statistics.keywords import (
    DEFAULTS,
)
from graphopt._statistics.learn.learnt import learn
from graphopt._statistics.results.lagged import LaggedNetwork

_MOST_SPOILT = 0.2  # the share of rows that may be lost to stray missing values without a word
_DEFAULTS: dict[str, Any] = DEFAULTS | defaults_of(_core.LagOptions)


class _Keywords(TableKeywords, RunKeywords, total=False):
    covariates: Any
    correlation: str
    kinds: Any
    gamma: float
    level: float
    method: str


def _cautions(fit: _core.Autoregression, table: Table) -> Iterator[str]:
    labels = table.names or range(table.values.shape[1])
    if fit.wandering:
        yield (
            "a series that wanders away from its mean (a unit root) gives false effects. "
            f"Pass the changes, such as returns, of {listed([labels[k] for k in fit.wandering])}"
        )
    if fit.trending:
        yield (
            f"there is a trend over time in {listed([labels[k] for k in fit.trending])}, "
            "which gives false effects. " + worded("Pass `detrend=True`")
        )
    absent = np.isnan(table.values)
    spoilt = absent.any(axis=1) & ~absent.all(axis=1)
    if spoilt.mean() > _MOST_SPOILT:
        yield (
            f"{spoilt.sum()} of {len(absent)} rows lack some values, so they are left out whole. "
            f"The column with the most is {listed([labels[absent.sum(axis=0).argmax()]])}; fill "
            "that in, or leave it out"
        )


def _effect_columns(fit: _core.Autoregression) -> dict[str, Any]:
    listing = fit.effects
    listing = listing[np.argsort(-np.abs(listing[:, 3]), kind="stable")]
    lag, source, target = listing[:, :3].T.astype(np.intp)
    weight, lower, upper, p_value = listing[:, 3:].T.copy()
    units = fit.deviations[target] / fit.deviations[source]
    return {
        "source": source,
        "target": target,
        "lag": lag,
        "effect": weight * units,
        "lower": lower * units,
        "upper": upper * units,
        "p_value": p_value,
        "weight": weight,
    }


def _residuals(source: Source, fit: _core.Autoregression) -> Source:
    plain = source.options.correlation == "pearson"
    return replace(
        source,
        observations=_core.residuals_of(source.observations, fit),
        n_rows=len(fit.rows),
        options=DataOptions(correlation="pearson" if plain else "auto", time_series=True),
        values=None,
    )


@with_keywords(_DEFAULTS)
def learn_lagged_network(
    data: Any,
    lags: int = _DEFAULTS["lags"],
    subjects: Any = None,
    *,
    times: Any = None,
    days: Any = None,
    detrend: bool = False,
    **keywords: Unpack[_Keywords],
) -> LaggedNetwork:
    """Learn which series predict which: a sparse vector autoregression, or graphical VAR.

    Parameters
    ----------
    data : (n, p) array or table
        A row for each time, in order, and a column for each series. A row with a missing value
        (NaN) neither predicts nor is predicted.
    lags : int
        How many steps back an effect may come from.
    subjects : name of a column, or a label for each row, optional
        For several people or recordings. Each has its own means, and the effects are their average
        within subjects. No lag crosses from one to another.
    times : name of a column, or a number or date for each row, optional
        Such as the number of a beep or a scan, where rows are absent. No lag crosses a skipped
        step. A step is the least difference of whole numbers, and otherwise the median difference.
    days : name of a column, or a label for each row, optional
        No lag crosses from one day, or session, to the next. `times` may start again in each.
    detrend : bool
        Also remove a linear trend, which all subjects share.
    correlation : str
        The observation model, such as ``"auto"`` for ordinal or skewed columns. With any but
        ``"pearson"``, effects are those between the model's scores, such as normal scores, scaled
        to the columns' variances.
    missing : {None, "drop"}
        With ``"drop"``, the result's `dropped` lists the incomplete rows. The fit is the same.
    gamma : float
        Of the extended BIC, which chooses both networks. More gives fewer edges.
    method : str
        Of `learn_network`, for the contemporaneous network.

    Returns
    -------
    LaggedNetwork

    Raises
    ------
    ValueError
        If too few rows follow each other, or `times` does not increase.

    Warns
    -----
    DataWarning
        If a series has a trend or a unit root, or many rows are incomplete.

    See Also
    --------
    learn_network : With ``time_series=True``, the contemporaneous network alone.

    Notes
    -----
    An effect is Granger causality: it says that one series helps to predict another. Something
    unmeasured that reaches the two with different delays gives one too.

    References
    ----------
    Granger (1969). Investigating causal relations by econometric models and cross-spectral methods.

    Examples
    --------
    >>> import numpy as np, graphopt as go
    >>> series = np.random.default_rng(0).normal(size=(5000, 3))
    >>> series[1:, 2] += 0.5 * series[:-1, 0]
    >>> go.learn_lagged_network(series).effects[0].round(1).tolist()
    [[0.0, 0.0, 0.5], [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]]
    """
    options, reading = (
        assigned(_core.LagOptions(), {**keywords, "lags": lags}),
        DataOptions.of(keywords),
    )
    if reading.missing not in (None, "drop"):
        raise ValueError(f"missing must be None or 'drop', but is {reading.missing!r}")
    frame, names = with_row_design(data, reading.covariates, subjects, reading.names)
    frame = with_times(data, frame, times, days, detrend=as_flag(detrend, "detrend"))
    reading = replace(reading, names=names, covariates=None, missing=reading.missing or "pairwise")
    table = reading.table_of(frame)
    source = reading.of_table(table)
    with controlled_by(keywords) as options.control:
        fit = _core.fit_autoregression(source.observations, options)
    cautions = warn_of(tuple(_cautions(fit, table)))
    contemporaneous = learn(_residuals(source, fit), keywords)
    return LaggedNetwork(
        contemporaneous=contemporaneous,
        lags=options.lags,
        n_samples=len(fit.rows),
        explained=fit.explained.copy(),
        level=options.level,
        names=table.names,
        dropped=table.dropped,
        cautions=cautions + contemporaneous.cautions,
        _columns=_effect_columns(fit),
        _settings={
            "gamma": options.gamma,
            "rows": source.n_rows,
            "correlation": reading.correlation,
        },
    )
