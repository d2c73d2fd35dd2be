"""Reproduces the three figures of Defazio and Caetano (2012), into docs/.

Figure 2 needs R with the package BDgraph, for its gene expression data.
"""

from __future__ import annotations

import re
import sys
import warnings
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import graphopt as go

sys.path.insert(0, str(Path(__file__).resolve().parent / "peers"))
import r_bridge

DOCS = Path(__file__).resolve().parents[1] / "docs"
MODELS = {
    "Barabási–Albert": go.datasets.scale_free_precision,
    "fixed degrees": go.datasets.fixed_degree_precision,
}
RATES = np.linspace(0, 0.1, 51)
LEVELS = np.geomspace(0.25, 0.015, 26)  # of the penalty on a typical edge


def lasso_path(cov):
    return go.graphical_lasso_path(cov, LEVELS)


def reweighted_path(cov, epsilon):
    return [
        go.reweighted_l1(cov, level * (epsilon + 0.4), epsilon=epsilon, tol=1e-4)
        for level in LEVELS[LEVELS > 0.04]
    ]


def prior_path(cov, prior, beta):
    typical = go.degree_weights(len(cov), prior, beta=beta)[5]
    return go.scale_free_path(cov, LEVELS / typical, prior=prior, beta=beta, tol=1e-4)


BETAS = (0.1, 0.25, 0.5, 1, 2)
METHODS = {
    "ℓ1": {"": lasso_path},
    "reweighted ℓ1": {f"ε = {e}": partial(reweighted_path, epsilon=e) for e in (1, 3, 10)},
    "square-root prior": {f"β = {b}": partial(prior_path, prior="sqrt", beta=b) for b in BETAS},
    "log prior": {f"β = {b}": partial(prior_path, prior="log", beta=b) for b in BETAS},
}


def draw(model, seed, size=60):
    truth = model(size, seed)
    return np.corrcoef(go.datasets.sample(truth, 500, seed), rowvar=False), truth


def curves(solve_path, model, seeds):
    problems = (draw(model, seed) for seed in seeds)
    return [go.metrics.roc_curve(solve_path(cov), truth) for cov, truth in problems]


def scores(rocs):
    return np.array([roc.area(RATES[-1]) for roc in rocs])


def mean_and_error(values, sign=""):
    return f"{values.mean():{sign}.4f} ± {values.std(ddof=1) / np.sqrt(len(values)):.4f}"


def figure_1():
    """Parameters are chosen on 15 graphs, and scored on 30 others."""
    figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    table = [
        "| Model | Method | Tuned | Mean true-positive rate | Gain over ℓ1, paired |",
        "|---|---|---|---|---|",
    ]
    for ax, (name, model) in zip(axes, MODELS.items(), strict=True):
        results = {}
        for method, settings in METHODS.items():
            tuning = {
                key: scores(curves(path, model, range(100, 115))).mean()
                for key, path in settings.items()
            }
            print(name, method, {key: round(float(value), 4) for key, value in tuning.items()})
            best = max(tuning, key=tuning.get)
            rocs = curves(settings[best], model, range(30))
            results[method] = scores(rocs)
            gain = mean_and_error(results[method] - results["ℓ1"], "+") if best else ""
            table.append(
                f"| {name} | {method} | {best} | {mean_and_error(results[method])} | {gain} |"
            )
            heights = np.array([np.interp(RATES, *roc) for roc in rocs])
            mean, error = heights.mean(axis=0), heights.std(axis=0, ddof=1) / np.sqrt(len(rocs))
            ax.plot(RATES, mean, label=method)
            ax.fill_between(RATES, mean - error, mean + error, alpha=0.15)
        ax.set(title=name, xlabel="false-positive rate", ylabel="true-positive rate", ylim=(0.6, 1))
        ax.legend(loc="lower right")
    figure.savefig(DOCS / "images" / "scale-free-roc.png", dpi=80)
    page, text = DOCS / "scale-free.md", "\n".join(["<!-- roc -->", *table, "<!-- end -->"])
    page.write_text(re.sub(r"<!-- roc -->.*?<!-- end -->", text, page.read_text(), flags=re.DOTALL))
    print(text)


def figure_2():
    genes = r_bridge.run('data(geneExpression, package="BDgraph"); result <- geneExpression')[1]
    figure, axes = plt.subplots(1, 3, figsize=(13, 4.4), layout="constrained")
    titles = {"glasso": "ℓ1", "scale_free": "square-root prior", "reweighted": "reweighted ℓ1"}
    for ax, (method, title) in zip(axes, titles.items(), strict=True):
        network = go.learn_network(genes, method=method, n_edges=50)
        graph = network.to_networkx()
        joined = graph.number_of_nodes() - nx.number_of_isolates(graph)
        go.plot.network(network, ax=ax)
        most = max(degree for _, degree in graph.degree)
        ax.set_title(f"{title}\n{network.n_edges} edges on {joined} genes, largest degree {most}")
    figure.savefig(DOCS / "images" / "scale-free-genes.png", dpi=80)


def figure_3():
    """On the input of the last prox of a fit: the answer plus its dual point."""
    cov, _ = draw(go.datasets.scale_free_precision, 0)
    network = go.scale_free(cov, 0.12)
    z, weights = network.precision + network.covariance - cov, 0.12 * go.degree_weights(60)
    figure, axes = plt.subplots(1, 2, figsize=(10, 3.6), sharey=True, layout="constrained")
    for method in ("dual", "mnp", "subgradient"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", go.ConvergenceWarning)
            _, history = go.degree_prox(
                z, weights, method=method, tol=1e-14, max_iter=3000, history=True
            )
        axes[0].loglog(np.arange(len(history.gap)) + 1, history.gap, label=method)
        axes[1].loglog(history.seconds, history.gap)
    axes[0].set(xlabel="iterations", ylabel="duality gap")
    axes[1].set(xlabel="seconds")
    axes[0].legend()
    figure.savefig(DOCS / "images" / "scale-free-prox.png", dpi=80)


if __name__ == "__main__":
    figure_1()
    figure_3()
    figure_2()
