"""From a table of data to a network."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import Floats, as_choice, as_count, as_flag, as_generator, as_number
from graphopt._base.control import ProgressOption, listening
from graphopt._base.errors import UnboundedError, holding_warnings, warn
from graphopt._base.jobs import Jobs
from graphopt._base.stopping import stopped
from graphopt._inputs.tables import Table
from graphopt._networks.advice import warn_unless_converged
from graphopt._networks.correlations import KINDS, Correlations
from graphopt._networks.fitting import Fitter
from graphopt._networks.isee import fit_isee
from graphopt._networks.likelihood import as_alphas
from graphopt._networks.methods import METHODS
from graphopt._networks.network import Network, Selection, rescaled
from graphopt._networks.selection import (
    by_cross_validation,
    by_information,
    by_size,
    by_stability,
    strongest_edges,
)

_CRITERIA = ("ebic", "bic", "cv", "stars", "banerjee")


def _check_pairing(
    method: str, alpha: Any, n_edges: Any, standardize: bool, correlation: str, gaps: bool
) -> None:
    is_isee, is_gaussian = not METHODS[method].has_alpha, correlation == "pearson"
    refusals = {
        "give either alpha or n_edges": n_edges is not None and alpha != "ebic",
        "ISEE sets its own penalty and cross-validates its threshold, so leave alpha out; "
        "threshold= fixes that threshold": is_isee and alpha not in ("ebic", "cv"),
        "ISEE works on rows of data, so it needs complete rows and correlation 'pearson' or "
        "'nonparanormal'": is_isee and (gaps or correlation in ("spearman", "kendall")),
        f"alpha='banerjee' is a guarantee about the graphical lasso, not about {method!r}; "
        "use 'ebic'": alpha == "banerjee" and method != "glasso",
        f"{method!r} with correlation {correlation!r} is free of units, so standardize must be "
        "True": not standardize and (METHODS[method].solve is None or not is_gaussian),
    }
    for message, applies in refusals.items():
        if applies:
            raise ValueError(message)


def _grid(fitter: Fitter, alphas: Any, n_alphas: int) -> Floats:
    if alphas is not None:
        if not (values := as_alphas(alphas)):
            raise ValueError("alphas is empty; give at least one value")
        return np.sort(values)[::-1]
    largest, least = fitter.alpha_range()
    return np.geomspace(largest, least, as_count(n_alphas, "n_alphas")) if largest else np.ones(1)


def _isee_network(fitter: Fitter, n_edges: int | None, rng: np.random.Generator) -> Network:
    source, options = fitter.source, fitter.options
    threshold = options.get("threshold")
    if (
        n_edges is not None and threshold is None
    ):  # low enough that noise alone would fill the quota
        share = min(4 * (n_edges + source.size) / source.size**2, 1)
        threshold = math.sqrt(-math.log(share) / math.log(max(source.size, 2)))
    network = fit_isee(
        source.factor(), threshold, options.get("n_permutations", 5), rng, fitter.jobs
    )
    return network if n_edges is None else strongest_edges(network, n_edges)


def _refitted(fitter: Fitter, network: Network) -> Network:
    try:
        fit = fitter.refit(network, tol=fitter.options.get("tol", 1e-6))
    except UnboundedError:
        raise UnboundedError(
            "the unpenalised fit on these edges is unbounded: some connected variables are "
            "collinear, or outnumber the rows. Raise alpha, or leave refit off"
        ) from None
    return replace(
        network,
        gap=fit.gap,
        **stopped(network.stop_reason, fit.stop_reason),
        history=None,
        _precision=fit.precision,
        _scores=None,
        _trace_and_penalty=fit._trace_and_penalty,
    )


def learn_network(
    data: Any,
    *,
    method: str = "glasso",
    alpha: float | str = "ebic",
    standardize: bool = True,
    n_edges: int | None = None,
    correlation: str = "pearson",
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    refit: bool = False,
    alphas: Any = None,
    n_alphas: int = 20,
    gamma: float = 0.5,
    cv: int = 5,
    n_subsamples: int = 20,
    random_state: Any = 0,
    n_jobs: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
    **options: Any,
) -> Network:
    """Learn which columns of a table depend on each other directly.

    Parameters
    ----------
    data : (n, p) array, pandas, Polars or Arrow table, AnnData or xarray
        A row for each observation. Column names are kept.
    method : {"glasso", "scale_free", "reweighted", "isee", "neighborhood"}
    alpha : float or {"ebic", "bic", "cv", "stars", "banerjee"}
        The penalty, or how to choose it. ISEE has no such choice: it cross-validates a threshold.
    standardize : bool
        Whether `alpha` applies to correlations rather than covariances. Either way, the precision
        matrix is in the data's units.
    n_edges : int, optional
        In place of `alpha`, ask for this many edges, or as near as the method comes.
    correlation : {"pearson", "spearman", "kendall", "nonparanormal"}
        The last three use only ranks, so they suit skewed data, outliers and ordered categories.
    names : sequence, optional
        For the columns, in place of any that `data` has.
    missing : {None, "drop", "pairwise"}
        ``"drop"`` leaves out each row that has a gap. With ``"pairwise"``, each correlation uses
        the rows in which both columns are present.
    constant : {None, "drop"}
        Whether to leave out constant columns. A warning and the result's `dropped` say what went.
    refit : bool
        Return the unpenalised estimate on the chosen edges.
    alphas : sequence of float, optional
        The values to choose from. By default, `n_alphas` run down from where edges begin.
    n_alphas : int
    gamma : float
        The extended BIC's extra price of an edge, in units of ``4 * log(p)``.
    cv, n_subsamples : int
        The number of folds for ``"cv"``, and of subsamples for ``"stars"``.
    random_state : int, Generator or None
        For folds, subsamples and ISEE's pairings.
    n_jobs : int, optional
        Run folds, subsamples, components and blocks of regressions through joblib, on whatever
        backend ``joblib.parallel_config`` has set. The answer is the same.
    n_threads : int, optional
        For each job. The default is every core that its process may use.
    progress : bool or callable, optional
        True shows bars. A function receives a `Progress` at each step.
    **options
        For the method's own function, such as ``tol``, ``prior`` or ``rule``.

    Returns
    -------
    Network
        Its `selection` keeps the path and the scores behind the choice.

    Examples
    --------
    >>> import graphopt as go
    >>> truth = go.datasets.band_precision(30)
    >>> network = go.learn_network(go.datasets.sample(truth, 500))
    >>> go.metrics.edge_scores(network, truth).f1 > 0.9
    True
    """
    allowed = METHODS[as_choice(method, "method", METHODS)].options
    for name in options.keys() - allowed:
        raise TypeError(f"method {method!r} has no option {name!r}; it takes {', '.join(allowed)}")
    alpha = (
        as_choice(alpha, "alpha", _CRITERIA)
        if isinstance(alpha, str)
        else as_number(alpha, "alpha")
    )
    table = Table.of(
        data,
        names=names,
        missing=missing,
        constant=constant,
        takes_gaps=True,
        takes_ranks=as_choice(correlation, "correlation", KINDS) != "pearson",
    )
    values, size, rng = table.values, table.values.shape[1], as_generator(random_state)
    standardize, kind = (
        as_flag(standardize, "standardize"),
        as_choice(correlation, "correlation", KINDS),
    )
    _check_pairing(method, alpha, n_edges, standardize, kind, bool(np.isnan(values).any()))
    if n_edges is not None and as_count(n_edges, "n_edges", 0) > size * (size - 1) // 2:
        raise ValueError(f"n_edges is {n_edges}, more than the pairs of {size} variables")
    if not 0 <= as_number(gamma, "gamma") < math.inf:
        raise ValueError(f"gamma must be finite and not negative, but is {gamma}")

    deviations = np.nanstd(values, axis=0)
    scales, units = (np.ones(size), deviations) if standardize else (deviations, np.ones(size))
    source = Correlations.of(values, kind, scales, n_threads)
    selection: Selection | None = None
    with listening(progress) as listener, holding_warnings():  # only the chosen fit's matter
        fitter = Fitter(source, METHODS[method], options, Jobs(n_jobs, n_threads, listener))
        if not fitter.method.has_alpha:
            network = _isee_network(fitter, n_edges, rng)
            selection = network.selection
        elif alpha == "banerjee":
            network = fitter.fit(_core.banerjee_alpha(scales**2, source.n_rows, 0.05))
        elif not isinstance(alpha, str):
            network = fitter.fit(alpha)
        else:
            if n_edges is not None:
                selection = by_size(fitter, n_edges)
            elif alpha == "cv":
                selection = by_cross_validation(
                    fitter, values, _grid(fitter, alphas, n_alphas), as_count(cv, "cv", 2), rng
                )
            elif alpha == "stars":
                count = as_count(n_subsamples, "n_subsamples", 2)
                selection = by_stability(
                    fitter, values, _grid(fitter, alphas, n_alphas), count, rng
                )
            else:
                selection = by_information(
                    fitter, _grid(fitter, alphas, n_alphas), alpha, gamma if alpha == "ebic" else 0
                )
            network = selection.path[selection.chosen]
            selection = selection._replace(
                path=tuple(rescaled(step, units, table.names) for step in selection.path)
            )
        if as_flag(refit, "refit"):
            network = _refitted(fitter, network)

    warn_unless_converged(network, variances=scales**2, solver=options.get("solver", "auto"))
    if n_edges is not None and abs(network.n_edges - n_edges) > 2 + 0.1 * n_edges:
        warn(f"the nearest to n_edges={n_edges} that was found is {network.n_edges}", UserWarning)
    return replace(
        rescaled(network, units, table.names), selection=selection, dropped=table.dropped
    )
