"""Tests of edges."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import Floats, Names, name_strings
from graphopt._base.control import controlled_by
from graphopt._base.errors import warn
from graphopt._base.keywords import RunKeywords
from graphopt._base.options import Unpack, assigned, defaults_of, with_keywords
from graphopt._data.assumptions import warn_of_assumptions
from graphopt._data.keywords import DataKeywords
from graphopt._data.observations import DataOptions, Source
from graphopt._statistics.keywords import (
    DEFAULTS,
)
from graphopt._statistics.results.tested_pairs import EdgeTests

TEST_DEFAULTS: dict[str, Any] = defaults_of(_core.EdgeTestOptions, _core.PermutationOptions)


class _Keywords(DataKeywords, RunKeywords):
    pass


def pair_test_options(names: Names, **given: Any) -> _core.EdgeTestOptions:
    options = assigned(_core.EdgeTestOptions(), given)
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


@with_keywords(DEFAULTS)
def edge_tests(
    data: Any = None,
    *,
    level: float = TEST_DEFAULTS["level"],
    conditioning: str = TEST_DEFAULTS["conditioning"],
    cov: Any = None,
    n_samples: float | None = None,
    **keywords: Unpack[_Keywords],
) -> EdgeTests:
    """Give each pair an unshrunk partial correlation, a confidence interval and a test.

    The variances fit the observation model, and allow for rows that are not Gaussian. Beyond
    2,000 variables, only the pairs with small p-values are kept, and a warning says so.

    Parameters
    ----------
    conditioning : {"auto", "all", "neighbors"}
        What each pair is regressed on. ``"all"`` other variables give the exact classical test,
        and ``"auto"`` chooses that when n > 3p. The ``"neighbors"`` of its two ends serve with
        any number of rows, if the network is sparse.

    Returns
    -------
    EdgeTests

    Raises
    ------
    ValueError
    TypeError

    See Also
    --------
    compare_networks : Tests of differences between groups.
    bootstrap_network : The variability of a penalised estimate.

    References
    ----------
    Ren, Sun, Zhang and Zhou (2015). Asymptotic normality and optimalities in estimation of large
    Gaussian graphical models.

    Benjamini and Hochberg (1995).

    Examples
    --------
    >>> import graphopt as go
    >>> truth = go.datasets.band_precision(200)
    >>> tests = go.edge_tests(go.datasets.sample(truth, 150))
    >>> go.metrics.edge_scores(tests.network(fdr=0.05), truth).f1 > 0.9
    True
    """
    source = DataOptions.of(keywords).read(data, cov, n_samples)
    options = pair_test_options(source.names, level=level, conditioning=conditioning)
    cautions = warn_of_assumptions(source.observations)
    with controlled_by(keywords) as options.control:
        found = _core.edge_tests(source.observations, options)
    return EdgeTests(
        **shared_fields(found, options.level, source),
        n_samples=source.n_samples,
        cautions=cautions,
        _columns={"estimate": found.estimate, **sureness(found)},
        _inverse_variances=1 / found.unexplained / source.deviations**2,
    )
