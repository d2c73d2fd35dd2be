"""The sentences from which results describe themselves, for a methods section."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from graphopt._data.data_model import DataModel
from graphopt._inputs.tables import Dropped

if TYPE_CHECKING:
    from graphopt._precision.results.network import Network
    from graphopt._statistics.results.lagged import LaggedNetwork

CONDITIONING = {
    "all": "given all other variables",
    "neighbors": "given the neighbours of both in an estimate of the graph",
}
_CORRELATIONS = {
    "pearson": "Correlations were Pearson's",
    "spearman": "Latent correlations were estimated from Spearman's rank correlations",
    "kendall": "Latent correlations were estimated from Kendall's tau",
    "nonparanormal": "Correlations were those of normal scores (the nonparanormal model)",
    "polychoric": "Correlations were polychoric, polyserial or Pearson's",
    "auto": "Latent correlations were estimated under a Gaussian copula",
    "counts": "Latent correlations were estimated under a Poisson log-normal model",
    "compositional": "Latent correlations were estimated under a log-normal compositional model",
}
_MISSING = {
    "em": "Missing values were handled by full-information maximum likelihood (EM).",
    "pairwise": "Each correlation used the rows that have both variables (pairwise deletion).",
}
_LASSO = "the graphical lasso (Friedman, Hastie and Tibshirani, 2008)"
_METHODS = {
    "glasso": _LASSO,
    "stepwise": "stepwise selection of edges, which were fitted by maximum likelihood",
    "scale_free": "penalised likelihood with a scale-free prior (Defazio and Caetano, 2012)",
    "reweighted": "reweighted l1 penalties (Liu and Ihler, 2011)",
    "isee": "innovated scalable efficient estimation (Fan and Lv, 2016)",
    "neighborhood": "neighbourhood selection (Meinshausen and Bühlmann, 2006)",
    "latent": "the latent-variable graphical lasso (Chandrasekaran, Parrilo and Willsky, 2012)",
    "joint": "the joint graphical lasso (Danaher, Wang and Witten, 2014)",
    "quadratic": "a quadratic approximation to the graphical lasso",
    "edge_tests": "testing each partial correlation",
}
_CRITERIA = {
    "ebic": "the extended BIC (Foygel and Drton, 2010) with gamma = {gamma:g}",
    "bic": "the BIC",
    "cv": "{cv}-fold cross-validation",
    "stars": "StARS (Liu, Roeder and Wasserman, 2010)",
    "banerjee": "the bound of Banerjee, El Ghaoui and d'Aspremont (2008)",
    "n_edges": "the number of edges that was asked for",
}


def paragraph(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def joined(items: Sequence[Any]) -> str:
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: Any, noun: str) -> str:
    return f"{count:,.0f} {noun}{'s' * bool(count != 1)}"


def p_value(value: float) -> str:
    return f"p = {value:.3f}" if value >= 0.0005 else "p < 0.001"


def _of_model(model: DataModel) -> list[str]:
    reading = _CORRELATIONS[model.correlation]
    if model.correlation in ("auto", "polychoric"):
        kinds = Counter(kind.replace("_", "-") for kind in model.kinds.values())
        reading += ", for " + joined([counted(n, f"{kind} variable") for kind, n in kinds.items()])
    if math.isfinite(model.tail_freedom):
        reading += f", with Student's t tails of {model.tail_freedom:.1f} degrees of freedom"
    sentences = [reading + ".", _MISSING.get(model.missing or "", "")]
    if model.covariates:
        sentences.append(f"The effects of {joined(model.covariates)} were removed.")
    if model.n_subjects:
        sentences.append(f"Each of {counted(model.n_subjects, 'subject')} had its own means.")
    if model.differenced:
        sentences.append(f"For {counted(len(model.differenced), 'variable')}, changes were used.")
    if model.time_series:
        how = "removed by prewhitening" if model.prewhitened else "allowed for in the variances"
        sentences.append(f"Autocorrelation was {how}.")
    return sentences


def of_data(size: int, rows: float | None, model: DataModel | None, dropped: Dropped | None) -> str:
    data = f"The data had {counted(size, 'variable')}"
    data += f" and {counted(rows, 'observation')}" if rows else ""
    if dropped:
        gone = [(dropped.rows, "incomplete row"), (dropped.columns, "column")]
        parts = [counted(len(labels), noun) for labels, noun in gone if labels]
        data += f", after {joined(parts)} had been left out" if parts else ""
    sentences = [data + ".", *(_of_model(model) if model else ())]
    if model and rows and model.effective_rows and model.effective_rows < 0.95 * rows:
        sentences.append(f"The effective sample size was about {model.effective_rows:,.0f}.")
    return paragraph(*sentences)


def of_method(network: Network) -> str:
    """All that does not depend on the data."""
    settings = network._settings or {}
    if network.method not in _METHODS:
        return f"The edges came from {network.method}."
    sentences = [f"A Gaussian graphical model was estimated by {_METHODS[network.method]}."]
    criterion = settings.get("criterion", network.selection and network.selection.criterion)
    if criterion in _CRITERIA and network.method not in ("stepwise", "isee"):
        rule = _CRITERIA[criterion].format(**settings) if settings else repr(criterion)
        if criterion in ("ebic", "bic") and settings and network.method != "latent":
            is_literal = settings["score"] == "penalized" and network.method != "neighborhood"
            rule += f", computed on {'the penalised fits' if is_literal else 'unpenalised refits'}"
        sentences.append(f"The penalty was chosen by {rule}.")
    if settings.get("knowledge"):
        sentences.append("Some edges were required or ruled out in advance.")
    if settings.get("refit") and network.method != "stepwise":
        sentences.append("The chosen edges were refitted without a penalty.")
    return paragraph(*sentences)


def of_solution(gap: float | None, converged: bool) -> str:
    if gap is None:
        return "" if converged else "The solver did not converge."
    verb = "converged, to" if converged else "did not converge, and stopped at"
    return f"The solver {verb} a duality gap of {gap:.1e} per variable."


def of_fit(network: Network) -> str:
    size = network.n_variables
    pairs = size * (size - 1) // (1 if network.directed else 2)
    edges = f"has {counted(network.n_edges, 'edge')} of {pairs:,} possible."
    if isinstance(network.alpha, float) and network.method != "stepwise":
        scaled = ", scaled by each correlation's standard error" * (
            network.penalty_weights is not None
        )
        edges = f"At a penalty of {network.alpha:.3g}{scaled}, the network {edges}"
    else:
        edges = f"The network {edges}"
    rank = getattr(network, "rank", None)
    hidden = "" if rank is None else f"It allows for {counted(rank, 'latent variable')}."
    return paragraph(edges, hidden, of_solution(network.gap, network.converged))


def of_software(version: str | None, cautions: tuple[str, ...]) -> str:
    return paragraph(
        f"The software was graphopt{f' {version}' if version else ''}.",
        *(f"Caution: {caution}." for caution in cautions),
    )


def of_network(network: Network, *more: str) -> str:
    return paragraph(
        of_data(network.n_variables, network.n_samples, network.model, network.dropped),
        of_method(network),
        of_fit(network),
        *more,
        of_software(network.version, network.cautions),
    )


def of_lagged(result: LaggedNetwork) -> str:
    residuals, settings = result.contemporaneous, result._settings
    model, size = residuals.model, result.n_variables
    assert model is not None
    errors = "Standard errors allowed for unequal variances and autocorrelation"
    if model.n_subjects and model.n_subjects > 1:
        errors += (
            f". Each of {counted(model.n_subjects, 'subject')} had its own means, and the bias "
            "from estimating those (Nickell, 1981) was corrected"
        )
    scores = f"The series were replaced by scores under the {settings['correlation']!r} model."
    return paragraph(
        of_data(size, settings["rows"], None, result.dropped),
        scores * (settings["correlation"] != "pearson"),
        f"The effects of {joined(model.covariates)} were removed." * bool(model.covariates),
        f"A vector autoregression of order {result.lags} was fitted to the "
        f"{counted(result.n_samples, 'observation')} with a complete past. Effects were chosen by "
        f"stepwise regression under {_CRITERIA['ebic'].format(**settings)}, and estimated by least "
        f"squares. {errors}.",
        f"The temporal network has {counted(result.n_effects, 'effect')} between variables, of "
        f"{result.lags * size * (size - 1):,} possible.",
        "The contemporaneous network is that of the residuals.",
        of_method(residuals),
        of_fit(residuals),
        of_software(result.version, result.cautions),
    )
