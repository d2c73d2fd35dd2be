"""From a table of data to a network."""

from __future__ import annotations

from typing import Any

from graphopt._base.control import ProgressOption
from graphopt._data.observations import DataOptions
from graphopt._precision.results.network import Network
from graphopt._statistics.learn.learnt import learn
from graphopt._statistics.learn.recipe import Recipe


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
    kinds: Any = None,
    covariates: Any = None,
    subjects: Any = None,
    time_series: bool = False,
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    allowed: Any = None,
    required: Any = None,
    refit: bool = False,
    alphas: Any = None,
    n_alphas: int = 20,
    min_ratio: float | None = None,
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
    """Estimate a Gaussian graphical model: which columns depend on each other directly.

    A missing edge means conditional independence given all the other columns, and an edge's weight
    is the partial correlation.

    Parameters
    ----------
    data : (n, p) array, pandas, Polars or Arrow table, AnnData or xarray
        A row for each observation. Column names are kept.
    cov, n_samples : (p, p) matrix, and number
        In place of `data`: a covariance or correlation matrix, and the rows that it came from.
    method : {"glasso", "stepwise", "scale_free", "reweighted", "isee", "neighborhood", "latent"}
        ``"stepwise"`` adds and drops single edges, and does not shrink their weights.
        ``"latent"`` allows for hidden variables, and chooses its ``rank_penalty`` too.
    alpha : float or {"ebic", "bic", "cv", "stars", "banerjee"}
        The regularization strength, or how to choose it: by the extended or the plain BIC, by
        cross-validation, by stability selection (StARS), or by Banerjee's bound. The stepwise
        method and ISEE have no such choice.
    standardize : bool
        Whether `alpha` applies to correlations rather than covariances. Either way, the precision
        matrix is in the data's units.
    n_edges : int, optional
        In place of `alpha`, ask for this many edges, or as near as the method comes.
    correlation : str
        The observation model, which says how the columns came from an underlying Gaussian.

        - ``"pearson"``: they are that Gaussian.
        - ``"auto"``: a Gaussian copula over binary, ordinal, zero-inflated and skewed columns,
          which also allows for heavy-tailed rows.
        - ``"counts"``: Poisson log-normal counts with unequal depths, as of single cells.
        - ``"compositional"``: counts, shares or log-ratios, of which only a row's ratios mean
          anything, as in a microbiome.
        - ``"spearman"``, ``"kendall"``, ``"nonparanormal"``: increasing functions of it.
        - ``"polychoric"``: ordered categories, and columns with at most seven values, are cut from
          it at thresholds. Any other column is Gaussian.
    kinds : mapping, optional
        From a column's name to ``"continuous"``, ``"ordinal"`` or ``"zero_inflated"``, in place of
        what ``"auto"`` or ``"polychoric"`` would decide.
    covariates : names of columns, or a table, optional
        Numbers or categories, such as age or batch, whose effects are removed. They are not nodes.
    subjects : name of a column, or a label for each row, optional
        For repeated measures or separate recordings. The network is the one within subjects.
    time_series : bool
        Whether each subject's rows are in order of time. Prices are then taken as their changes,
        and autocorrelation is removed or allowed for. The network is the contemporaneous one.
    names : sequence, optional
        For the columns, in place of any that `data` has.
    missing : {None, "drop", "pairwise", "em"}
        ``"em"`` is full-information maximum likelihood, which is right if values are missing at
        random. ``"drop"`` leaves out each row that has a missing value. With ``"pairwise"``, each
        correlation uses the rows in which both columns are present.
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
        The size of the first grid of penalties.
    min_ratio : float, optional
        Compare exactly `n_alphas` values, evenly spaced in their logarithms, from where edges begin
        down to this fraction of it. qgraph's grid is ``n_alphas=100, min_ratio=0.01``.
    gamma : float
        The extended BIC's extra penalty for an edge, in units of ``4 * log(p)``.
    score : {"refit", "penalized"}
        Whether the BIC is of each graph's unpenalised fit, or of the penalised fit itself. The
        second is the literal formula, as in qgraph, which takes every correlation for Pearson's.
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
        Its `selection` keeps the path and the scores behind the choice, and its `model` says how
        each column was read.

    Raises
    ------
    ValueError
        If a column is constant or infinite, or has missing values and `missing` is not set.
    TypeError
        If a column is not numeric.

    Warns
    -----
    DataWarning
        If autocorrelation, heavy tails, sparse counts or a constant sum would give false edges.

    See Also
    --------
    edge_tests : Confidence intervals and p-values for the edges.
    check_network : The same call, with a negative control.
    graphical_lasso : For a covariance matrix and a given penalty.

    References
    ----------
    Friedman, Hastie and Tibshirani (2008). Sparse inverse covariance estimation with the graphical
    lasso.

    Foygel and Drton (2010). Extended Bayesian information criteria for Gaussian graphical models.

    Liu, Roeder and Wasserman (2010). Stability approach to regularization selection (StARS) for
    high dimensional graphical models.

    Fan, Liu, Ning and Zou (2017). High dimensional semiparametric latent graphical model for mixed
    data.

    Examples
    --------
    >>> import graphopt as go
    >>> truth = go.datasets.band_precision(30)
    >>> network = go.learn_network(go.datasets.sample(truth, 500))
    >>> go.metrics.edge_scores(network, truth).f1 > 0.9
    True
    """
    recipe = Recipe(
        method=method,
        alpha=alpha,
        n_edges=n_edges,
        allowed=allowed,
        required=required,
        refit=refit,
        alphas=alphas,
        n_alphas=n_alphas,
        min_ratio=min_ratio,
        gamma=gamma,
        score=score,
        cv=cv,
        n_subsamples=n_subsamples,
        instability=instability,
        options=options,
    )
    source = DataOptions(
        correlation=correlation,
        kinds=kinds,
        covariates=covariates,
        subjects=subjects,
        time_series=time_series,
        standardize=standardize,
        names=names,
        missing=missing,
        constant=constant,
    ).read(data, cov, n_samples)
    return learn(source, recipe, random_state, n_jobs, n_threads, progress)
