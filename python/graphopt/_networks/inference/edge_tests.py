"""Tests of edges, and of the differences between two groups' edges."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_flag, as_member, as_number, name_strings
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import warn
from graphopt._networks.assumptions import warn_of_assumptions
from graphopt._networks.observations import DataOptions, Source
from graphopt._networks.results.tested_pairs import Comparison, EdgeTests

_MOST_COMPLETE = 2000  # variables, for which every pair is kept


def _options(level: float, conditioning: str, names: Names) -> _core.EdgeTestOptions:
    options = _core.EdgeTestOptions()
    options.level = as_number(level, "level")
    options.conditioning = as_member(conditioning, "conditioning", _core.Conditioning)
    options.most_complete = _MOST_COMPLETE
    options.names = name_strings(names)
    return options


def _shared_fields(found: _core.PairTests, level: float, source: Source) -> dict[str, Any]:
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
        "_first": found.first,
        "_second": found.second,
    }


def _sureness(found: _core.PairTests) -> dict[str, Floats]:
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
    """Give each pair an unshrunk partial correlation, an interval, a p-value and a q-value.

    The variances fit the observation model, and allow for rows that are not Gaussian. Beyond
    2,000 variables, only the pairs with small p-values are kept, and a warning says so.

    Parameters
    ----------
    data : (n, p) array or table
        A row for each observation.
    level : float
        Of the intervals.
    conditioning : {"auto", "all", "neighbors"}
        What each pair is regressed on. ``"all"`` other variables give the exact classical test,
        and ``"auto"`` chooses that when n > 3p. The ``"neighbors"`` of its two ends serve with
        any number of rows, if the network is sparse.
    correlation, kinds, covariates, subjects, time_series, missing
        The observation model, as in `learn_network`.
    cov, n_samples, names, constant, n_threads, progress
        As in `learn_network`.

    Returns
    -------
    EdgeTests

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
    options = _options(level, conditioning, source.names)
    warn_of_assumptions(source.observations)
    with controlled(n_threads, progress) as options.control:
        found = _core.edge_tests(source.observations, options)
    return EdgeTests(
        **_shared_fields(found, options.level, source),
        _columns={"estimate": found.estimate, **_sureness(found)},
        _inverse_variances=1 / found.unexplained / source.deviations**2,
    )


def compare_networks(
    data_a: Any,
    data_b: Any,
    *,
    paired: bool = False,
    level: float = 0.95,
    conditioning: str = "auto",
    correlation: str = "pearson",
    kinds: Any = None,
    covariates: Any = None,
    subjects: Any = None,
    time_series: bool = False,
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Comparison:
    """Test whether each pair's partial correlation differs between two groups or occasions.

    Parameters
    ----------
    data_a, data_b : (n, p) array or table
        The same variables, matched by name if they have names.
    paired : bool
        Whether both tables are of the same people. Rows are then matched by their labels, or else
        by position, and a row that one table drops leaves both.
    covariates, subjects
        Names of columns that both tables have, or a pair with the values for each.
    level, conditioning, correlation, kinds, time_series, names, missing, n_threads, progress
        As in `edge_tests`. ``"auto"`` goes by the smaller group.
    constant : {None, "drop"}
        Whether to leave out the columns that are constant in either group.

    Returns
    -------
    Comparison
        Its differences are a less b.

    Examples
    --------
    >>> import graphopt as go
    >>> a = go.datasets.sample(go.datasets.band_precision(8), 1000)
    >>> b = a[::-1] * [-1, 1, 1, 1, 1, 1, 1, 1]
    >>> [edge[:2] for edge in go.compare_networks(a, b).network(fdr=0.01).edges()]
    [(0, 1)]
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
    a, b = reading.read_groups(data_a, data_b, as_flag(paired, "paired"), _MOST_COMPLETE)
    options = _options(level, conditioning, a.names)
    options.paired = bool(paired)
    warn_of_assumptions(a.observations, b.observations)
    with controlled(n_threads, progress) as options.control:
        found = _core.compare_networks(a.observations, b.observations, options)
    sides = {"estimate_a": found.estimate_a, "estimate_b": found.estimate_b}
    return Comparison(
        **_shared_fields(found, options.level, a),
        _columns={"difference": found.estimate, **_sureness(found), **sides},
        n_samples=(a.n_rows, b.n_rows),
        dropped_b=b.dropped,
    )
