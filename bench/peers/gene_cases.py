"""Gene networks with a known answer, and GENIE3 as a peer."""

from __future__ import annotations

import numpy as np
from sklearn.ensemble import RandomForestRegressor
from sklearn.metrics import average_precision_score


def regulations(size: int, hubbiness: float, rng: np.random.Generator) -> np.ndarray:
    """True where a row regulates a column: about two regulators a gene, with feed-forward loops."""
    appeal = np.arange(1, size + 1) ** -hubbiness * (np.arange(size) < 0.45 * size)
    gold = np.zeros((size, size), bool)
    for gene in range(size):
        chance = appeal * np.where(np.arange(size) < gene, 1, 0.1)  # few loops run back
        chance[gene] = 0
        for _ in range(rng.choice([0, 1, 2, 3, 4, 6], p=[0.08, 0.33, 0.3, 0.16, 0.09, 0.04])):
            related = gold[:, gold[:, gene]].any(axis=1) | gold[gold[:, gene]].any(axis=0)
            odds = chance * ~gold[:, gene] * np.where(related, 3, 1)
            gold[rng.choice(size, p=odds / odds.sum()), gene] = True
    return gold


def expression(gold: np.ndarray, rows: int, rng: np.random.Generator) -> np.ndarray:
    """Noisy steady states of Hill kinetics, with every gene's basal rate perturbed in each row.

    It follows the outline of DREAM4's multifactorial data (Marbach et al., 2010).
    """
    size = len(gold)
    half, steepness = rng.uniform(0.05, 1, gold.shape), np.clip(rng.normal(2, 2, gold.shape), 1, 8)
    effect = gold * rng.choice([-1, 1], gold.shape) * rng.uniform(0.25, 1, gold.shape)
    raised, lowered = np.maximum(effect, 0).sum(axis=0), np.maximum(-effect, 0).sum(axis=0)
    basal = np.where(gold.any(axis=0), (lowered + 0.02) / (raised + lowered + 0.04), 0.7)
    effect /= np.maximum(raised + lowered, 1)
    source, target = np.nonzero(gold)
    perturbed = basal + rng.normal(0, rng.uniform(0.1, 0.25), (rows, size))
    level = np.full((rows, size), 0.5)
    for _ in range(60):
        bound = (level[:, source] / half[gold]) ** steepness[gold]
        drive = (effect[gold] * bound / (1 + bound)) @ np.eye(size)[target]
        level += 0.4 * (np.clip(np.clip(perturbed, 0, 1) + drive, 0, 1) - level)
    level += 0.05 * np.sqrt(level) * rng.normal(size=level.shape)
    return np.abs(level * rng.lognormal(0, 0.12, level.shape) + rng.normal(0, 0.02, level.shape))


def simulated(seed: int, size: int = 100, rows: int = 100) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(seed)
    gold, order = regulations(size, rng.uniform(0.3, 1.1), rng), rng.permutation(size)
    return expression(gold, rows, rng)[:, order], gold[np.ix_(order, order)]


def undirected_precision(scores: np.ndarray, gold: np.ndarray) -> float:
    pairs = np.triu_indices(len(gold), 1)
    return float(average_precision_score((gold + gold.T)[pairs] > 0, (scores + scores.T)[pairs]))


def genie3(data: np.ndarray, regulators: np.ndarray | None = None) -> np.ndarray:
    """Huynh-Thu et al. (2010): the importances in a random forest of 150 trees for each gene."""
    data, size = (data - data.mean(axis=0)) / data.std(axis=0), data.shape[1]
    scores = np.zeros((size, size))
    for gene in range(size):
        others = np.setdiff1d(range(size) if regulators is None else regulators, gene)
        forest = RandomForestRegressor(150, max_features="sqrt", random_state=0)
        scores[others, gene] = forest.fit(data[:, others], data[:, gene]).feature_importances_
    return scores


def confounded(
    seed: int, rows: int = 150, regulators: int = 40, genes: int = 300
) -> tuple[np.ndarray, np.ndarray]:
    """Logarithms that share hidden factors, and the effect of each of the first genes on each."""
    rng = np.random.default_rng(seed)
    effects = (rng.random((regulators, genes)) < 1.5 / regulators) * rng.choice([-0.7, 0.7], genes)
    effects[:, :regulators] = 0
    data = rng.normal(size=(rows, genes)) + rng.normal(size=(rows, 10)) @ rng.normal(
        0, 0.5, (10, genes)
    )
    return data + data[:, :regulators] @ effects, effects


def directed_precision(scores: np.ndarray, effects: np.ndarray) -> float:
    count = len(effects)
    is_true, ranked = effects[:, count:] != 0, scores[:count, count:]
    return float(average_precision_score(is_true.ravel(), ranked.ravel()))


def ridge(data: np.ndarray, regulators: np.ndarray, penalty: float = 1.5) -> np.ndarray:
    """The sizes of each gene's ridge coefficients on all other regulators."""
    correlations, scores = np.corrcoef(data.T), np.zeros((data.shape[1],) * 2)
    for gene in range(len(scores)):
        others = np.setdiff1d(regulators, gene)
        gram = correlations[np.ix_(others, others)] + penalty * np.eye(len(others))
        scores[others, gene] = abs(np.linalg.solve(gram, correlations[others, gene]))
    return scores
