"""Tests of edges."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_member, as_number, name_strings
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import warn
from graphopt._data.assumptions import warn_of_assumptions
from graphopt._data.observations import DataOptions, Source
from graphopt._statistics.results.tested_pairs import EdgeTests

_MOST_COMPLETE = 2000  # variables, for which every pair is kept


def most_complete() -> int:
    return _MOST_COMPLETE


def pair_test_options(level: float, conditioning: str, names: Names) -> _core.EdgeTestOptions:
    options = _core.EdgeTestOptions()
    options.level = as_number(level, "level")
    options.conditioning = as_member(conditioning, "conditioning", _core.Conditioning)
    options.most_complete = _MOST_COMPLETE
    options.names = name_strings(names)
    return options


def shared_fields(found: _core.PairTests, level: float, source: Source) -> dict[str, Any]:
    if found.kept_below < 1:
        warn(
            f"with {source.size} variables, only the {len(found.first):,} pairs that could matter "
            f"are kept: those with p-values below {found.kept_below:.2g}. The rest have an "
            "estimate of NaN and a p-value of 1. The q-values allow for all pairs",
            UserWarning,
        )
    return {
        "n_variables": source.size,
        "names": source.names,
        "dropped": source.dropped,
        "level": level,
        "conditioning": found.conditioning.name,
        "kept_below": found.kept_below,
        "model": source.model(found.summaries[0]),
        "_first": found.first,
        "_second": found.second,
    }


def sureness(found: _core.PairTests) -> dict[str, Floats]:
    return {name: getattr(found, name) for name in ("lower", "upper", "p_value", "q_value")}


def edge_tests(
    data: Any = None,
    *,
    level: float = 0.95,
    conditioning: str = "auto",
    correlation: str = "pearson",
    kinds: Any = None,
    covariates: Any = None,
    subjects: Any = None,
    time_series: bool = False,
    cov: Any = None,
    n_samples: float | None = None,
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> EdgeTests:
    """Give each pair an unshrunk partial correlation, a confidence interval and a test.

    The variances fit the observation model, and allow for rows that are not Gaussian. Beyond
    2,000 variables, only the pairs with small p-values are kept, and a warning says so.

    Parameters
    ----------
    data : (n, p) array or table
        A row for each observation.
    level : float
        The confidence level of the intervals.
    conditioning : {"auto", "all", "neighbors"}
        What each pair is regressed on. ``"all"`` other variables give the exact classical test,
        and ``"auto"`` chooses that when n > 3p. The ``"neighbors"`` of its two ends serve with
        any number of rows, if the network is sparse.
    correlation : str
        The observation model: ``"pearson"`` for Gaussian data, ``"auto"`` for a Gaussian copula
        over ordinal, binary or skewed columns, ``"counts"``, ``"compositional"``, ``"polychoric"``,
        ``"spearman"``, ``"kendall"`` or ``"nonparanormal"``.
    kinds : mapping, optional
        From a column's name to ``"continuous"``, ``"ordinal"`` or ``"zero_inflated"``, in place of
        the kind that would be detected.
    covariates : names of columns, or a table, optional
        Numbers or categories, such as age or batch, whose effects are removed.
    subjects : name of a column, or a label for each row, optional
        For repeated measures. The network is the one within subjects.
    time_series : bool
        Whether the rows are in order of time, so that autocorrelation must be allowed for.
    cov : (p, p) matrix, optional
        A covariance or correlation matrix, in place of `data`.
    n_samples : number, optional
        The number of rows that `cov` was computed from.
    names : sequence, optional
        Names for the columns, in place of any that the data has.
    missing : {None, "drop", "pairwise", "em"}
        How to treat missing data: by listwise deletion, by pairwise deletion, or by
        full-information maximum likelihood.
    constant : {None, "drop"}
        Whether to leave out constant columns.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

    Returns
    -------
    EdgeTests

    Raises
    ------
    ValueError
        If a column is constant or infinite, or has missing values and `missing` is not set.
    TypeError
        If a column is not numeric.

    See Also
    --------
    compare_networks : Tests of differences between groups.
    bootstrap_network : The variability of a penalised estimate.

    References
    ----------
    Ren, Sun, Zhang and Zhou (2015). Asymptotic normality and optimalities in estimation of large
    Gaussian graphical models.

    Benjamini and Hochberg (1995). Controlling the false discovery rate: a practical and powerful
    approach to multiple testing.

    Examples
    --------
    >>> import graphopt as go
    >>> truth = go.datasets.band_precision(200)
    >>> tests = go.edge_tests(go.datasets.sample(truth, 150))
    >>> go.metrics.edge_scores(tests.network(fdr=0.05), truth).f1 > 0.9
    True
    """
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
    source = reading.read(data, cov, n_samples, most_held=_MOST_COMPLETE)
    options = pair_test_options(level, conditioning, source.names)
    cautions = warn_of_assumptions(source.observations)
    with controlled(n_threads, progress) as options.control:
        found = _core.edge_tests(source.observations, options)
    return EdgeTests(
        **shared_fields(found, options.level, source),
        n_samples=source.n_samples,
        cautions=cautions,
        _columns={"estimate": found.estimate, **sureness(found)},
        _inverse_variances=1 / found.unexplained / source.deviations**2,
    )
