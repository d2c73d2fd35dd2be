"""Tests of edges, and of the differences between two groups' edges."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import Names, as_choice, as_number, name_strings
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import warn
from graphopt._inputs.table_sets import aligned_tables
from graphopt._networks.observations import KINDS, Source
from graphopt._networks.results.tested_pairs import Comparison, EdgeTests

_CONDITIONINGS = ("auto", "all", "neighbors")  # in the order of the C++ enumeration
_MOST_COMPLETE = 2000


def _settings(level: float, conditioning: str, correlation: str, names: Names) -> dict[str, Any]:
    return {
        "level": as_number(level, "level"),
        "conditioning": _CONDITIONINGS.index(
            as_choice(conditioning, "conditioning", _CONDITIONINGS)
        ),
        "correlation": KINDS.index(correlation),
        "scales": np.empty(0),
        "most_held": _MOST_COMPLETE,
        "names": name_strings(names),
    }


def _check_testable(correlation: str, missing: str | None) -> None:
    if missing == "pairwise" or as_choice(correlation, "correlation", KINDS) not in (
        "pearson",
        "nonparanormal",
    ):
        raise ValueError(
            "the tests hold for correlation 'pearson' or 'nonparanormal' of complete rows; use "
            "those, with missing='drop' if need be, or get intervals from bootstrap_network"
        )


def _shared_fields(found: dict[str, Any], settings: dict[str, Any], size: int) -> dict[str, Any]:
    if found["kept_below"] < 1:
        warn(
            f"with {size} variables, only the {len(found['first']):,} pairs that could matter are "
            f"kept: those with p-values below {found['kept_below']:.2g}. The rest have an estimate "
            "of NaN and a p-value of 1. The q-values allow for all pairs",
            UserWarning,
        )
    return {
        "n_variables": size,
        "level": settings["level"],
        "conditioning": _CONDITIONINGS[found["conditioning"]],
        "kept_below": found["kept_below"],
        "_first": found["first"],
        "_second": found["second"],
        "_columns": found["columns"],
    }


def edge_tests(
    data: Any = None,
    *,
    level: float = 0.95,
    conditioning: str = "auto",
    correlation: str = "pearson",
    cov: Any = None,
    n_samples: float | None = None,
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> EdgeTests:
    """Give each pair an unshrunk partial correlation, an interval, a p-value and a q-value.

    The error rates assume independent rows that are roughly Gaussian. Beyond 2,000 variables,
    only the pairs with small p-values are kept, and a warning says so.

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
    correlation : {"pearson", "nonparanormal"}
        The second uses only ranks, so it suits skewed data.
    missing : {None, "drop"}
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
    _check_testable(correlation, missing)
    source = Source.of(data, cov, n_samples, correlation, True, names, missing, constant)
    settings = _settings(level, conditioning, correlation, source.names)
    with controlled(n_threads, progress) as control:
        found = _core.edge_tests(
            source.values,
            None if source.is_table else source.n_samples,
            {**settings, "control": control},
        )
    return EdgeTests(
        **_shared_fields(found, settings, source.size),
        names=source.names,
        dropped=source.dropped,
        _inverse_variances=1 / found["unexplained"] / source.deviations**2,
    )


def compare_networks(
    data_a: Any,
    data_b: Any,
    *,
    level: float = 0.95,
    conditioning: str = "auto",
    correlation: str = "pearson",
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Comparison:
    """Test whether each pair's partial correlation differs between two independent groups.

    Parameters
    ----------
    data_a, data_b : (n, p) array or table
        The same variables, matched by name if they have names, in different people or samples.
    level, conditioning, correlation, names, missing, n_threads, progress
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
    _check_testable(correlation, missing)
    a, b = aligned_tables(
        {"data_a": data_a, "data_b": data_b},
        names=names,
        missing=missing,
        constant=constant,
        takes_ranks=correlation != "pearson",
    )
    settings = _settings(level, conditioning, correlation, a.names)
    with controlled(n_threads, progress) as control:
        found = _core.compare_networks(a.values, b.values, {**settings, "control": control})
    return Comparison(
        **_shared_fields(found, settings, a.values.shape[1]),
        names=a.names,
        n_samples=(len(a.values), len(b.values)),
        dropped=a.dropped,
        dropped_b=b.dropped,
    )
