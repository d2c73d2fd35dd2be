"""From a table of data to a network."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import as_choice, as_flag, as_generator, from_parts, to_parts
from graphopt._base.control import ProgressOption, controlled, listening
from graphopt._base.errors import warn
from graphopt._base.jobs import Jobs
from graphopt._base.stopping import stopped
from graphopt._inputs.pairs import as_pair_set
from graphopt._inputs.tables import Table
from graphopt._networks.advice import warn_unless_converged
from graphopt._networks.correlations import KINDS, Source
from graphopt._networks.fan_out import by_resamples
from graphopt._networks.likelihood import Covariance
from graphopt._networks.methods import METHODS
from graphopt._networks.network import Network, Selection, network_from, rescaled
from graphopt._networks.selection import Choice


def _check_pairing(name: str, choice: Choice, source: Source, has_knowledge: bool) -> None:
    method, criterion = METHODS[name], choice.criterion
    tolerated = ("ebic", "cv", "n_edges") if method.learn else ("ebic",)
    refusals = {
        f"{method.no_alpha}, so leave alpha and n_edges out": method.no_alpha
        and criterion not in tolerated,
        f"alpha='banerjee' is a guarantee about the graphical lasso, not about {name!r}; "
        "use 'ebic'": criterion == "banerjee" and name != "glasso",
        f"{name!r} with correlation {source.kind!r} is free of units, so standardize must be "
        "True": not source.standardize and (not method.has_units or source.kind != "pearson"),
        f"{name!r} takes no allowed or required edges; use 'glasso', 'stepwise', 'reweighted' or "
        "'neighborhood'": has_knowledge and not method.takes_knowledge,
    }
    for message, applies in refusals.items():
        if applies:
            raise ValueError(message)


def _refitted(network: Network, source: Source, settings: dict[str, Any], jobs: Jobs) -> Network:
    with controlled(jobs.n_threads, jobs.listener) as control:
        edges = to_parts(network.adjacency, "the edges")
        fields = _core.fit_on_graph(source.values, edges, {**settings, "control": control})
    fit = network_from(fields, network.method, None)
    return replace(
        network,
        gap=fit.gap,
        **stopped(network.stop_reason, fit.stop_reason),
        _precision=fit.precision,
        _scores=None,
        _trace_and_penalty=fit._trace_and_penalty,
    )


def _by_library(
    name: str, choice: Choice, source: Source, settings: dict[str, Any], jobs: Jobs
) -> Network:
    sender = None if jobs.n_jobs is None else by_resamples(source, settings, jobs)
    with controlled(jobs.n_threads, jobs.listener) as control:
        learnt = source.learn({**settings, "solve_resamples": sender, "control": control})
    network = network_from(learnt["network"], name, None)
    if thin := learnt["thin_pairs"]:
        warn(
            f"{thin} pairs of columns share too few rows, and count as uncorrelated",
            UserWarning,
        )
    if learnt["ridge"]:
        warn(
            "some joined variables are collinear, as a repeated column is, so their likelihood has "
            f"no maximum. The fit adds {learnt['ridge']:g} of each variance; drop the repeats",
            UserWarning,
        )
    choice.warn_of(network, learnt["at_end"])
    if not learnt["path"]:
        return network
    path = tuple(
        rescaled(network_from(step, name, None), source.units, source.names)
        for step in learnt["path"]
    )
    alphas = np.array([step.alpha for step in path])
    return replace(
        network,
        selection=Selection(
            choice.criterion, alphas, np.array(learnt["scores"]), learnt["chosen"], path
        ),
        frequency=from_parts(learnt["frequency"]) if choice.criterion == "stars" else None,
    )


def learn_network(
    data: Any = None,
    *,
    cov: Any = None,
    n_samples: float | None = None,
    method: str = "glasso",
    alpha: float | str = "ebic",
    standardize: bool = True,
    n_edges: int | None = None,
    correlation: str = "pearson",
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    allowed: Any = None,
    required: Any = None,
    refit: bool = False,
    alphas: Any = None,
    n_alphas: int = 20,
    gamma: float = 0.5,
    score: str = "refit",
    cv: int = 5,
    n_subsamples: int = 20,
    instability: float = 0.05,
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
    cov, n_samples : (p, p) matrix, and number
        In place of `data`: a covariance or correlation matrix, and the rows that it came from.
    method : {"glasso", "stepwise", "scale_free", "reweighted", "isee", "neighborhood"}
        ``"stepwise"`` finds the most accurate edges, and does not shrink their weights.
    alpha : float or {"ebic", "bic", "cv", "stars", "banerjee"}
        The penalty, or how to choose it. The stepwise method and ISEE have no such choice.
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
    allowed, required : pairs of names, or a boolean matrix, optional
        The only edges that there may be, and edges that there must be, which pay no penalty.
    refit : bool
        Return the unpenalised estimate on the chosen edges.
    alphas : sequence of float, optional
        The values to choose from. By default, a grid of `n_alphas` runs down from where edges
        begin, and is extended and refined around the best.
    n_alphas : int
    gamma : float
        The extended BIC's extra price of an edge, in units of ``4 * log(p)``.
    score : {"refit", "penalized"}
        Whether the BIC is of each graph's unpenalised fit, or of the penalised fit itself.
    cv, n_subsamples : int
        The number of folds for ``"cv"``, and of subsamples for ``"stars"``.
    instability : float
        The most that ``"stars"`` allows.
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
    entry = METHODS[as_choice(method, "method", METHODS)]
    for name in options.keys() - entry.options:
        raise TypeError(
            f"method {method!r} has no option {name!r}; it takes {', '.join(entry.options)}"
        )
    kind, standardize = (
        as_choice(correlation, "correlation", KINDS),
        as_flag(standardize, "standardize"),
    )
    if (data is None) == (cov is None) or (cov is None) != (n_samples is None):
        raise ValueError("give either data, or cov and n_samples")
    if cov is None:
        table = Table.of(
            data,
            names=names,
            missing=missing,
            constant=constant,
            takes_gaps=True,
            takes_ranks=kind != "pearson",
        )
        source = Source.of_table(table, kind, standardize)
    elif kind == "pearson" and missing is None and constant is None:
        source = Source.of_covariance(cov, n_samples, names, standardize)
    else:
        raise ValueError("correlation, missing and constant apply to data, not to cov")

    choice = Choice(alpha, n_edges, alphas, n_alphas, gamma, score, cv, n_subsamples, instability)
    has_knowledge, rng = allowed is not None or required is not None, as_generator(random_state)
    _check_pairing(method, choice, source, has_knowledge)
    solving = {
        k: v for k, v in options.items() if k in ("tol", "max_iter", "solver", "penalize_diagonal")
    }
    settings = {
        **Covariance(source.values, source.names).settings(
            None, **{"tol": 1e-6, "max_iter": None, **solving}
        ),
        **source.settings(),
        **entry.settings(options, source.size),
        **choice.settings(source, rng),
        "allowed": as_pair_set(allowed, source.names, source.size, "allowed"),
        "required": as_pair_set(required, source.names, source.size, "required"),
        "refit": False,
        "solve_resamples": None,
    }
    with listening(progress) as listener:
        jobs, network = Jobs(n_jobs, n_threads, listener), None
        if entry.learn is not None:
            network = entry.learn(source, options, n_edges, rng, jobs)
            choice.warn_of(network, 0)
        elif (
            entry.spread
            and n_jobs
            and choice.criterion in ("given", "banerjee")
            and not has_knowledge
        ):
            network = entry.spread(method, source, settings, jobs)
        if network is None:
            network = _by_library(
                method, choice, source, {**settings, "refit": as_flag(refit, "refit")}, jobs
            )
        elif as_flag(refit, "refit"):
            network = _refitted(network, source, settings, jobs)
    warn_unless_converged(network, variances=source.scales**2, solver=settings["solver"])
    return replace(rescaled(network, source.units, source.names), dropped=source.dropped)
